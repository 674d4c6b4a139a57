// Shortest paths, with a generic queue for container/heap.
package main

import (
	"container/heap"
	"fmt"
	"math"
)

type Entry[T any] struct {
	item     T
	priority float64
}

type Queue[T any] []Entry[T]

func (q Queue[T]) Len() int           { return len(q) }
func (q Queue[T]) Less(i, j int) bool { return q[i].priority < q[j].priority }
func (q Queue[T]) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *Queue[T]) Push(x any)        { *q = append(*q, x.(Entry[T])) }
func (q *Queue[T]) Pop() (x any) {
	x, *q = (*q)[len(*q)-1], (*q)[:len(*q)-1]
	return
}

// -- cell --

type Square struct{ row, col int }

func main() {
	distance := map[Square]float64{}
	queue := &Queue[Square]{{}}
	for queue.Len() > 0 {
		e := heap.Pop(queue).(Entry[Square])
		if _, settled := distance[e.item]; settled {
			continue
		}
		distance[e.item] = e.priority
		for _, d := range [...]Square{{0, 1}, {1, 0}, {0, -1}, {-1, 0}} {
			if to := (Square{e.item.row + d.row, e.item.col + d.col}); min(to.row, to.col) >= 0 && max(to.row, to.col) < 5 {
				heap.Push(queue, Entry[Square]{to, e.priority + 1.5 + math.Sin(float64(to.row*to.col))})
			}
		}
	}
	// -- cell --
	fmt.Printf("%v %T\n", distance, queue)
}
