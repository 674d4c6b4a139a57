// Quicksort and merge sort, against the library's sorts.
package main

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
)

func quicksort[T cmp.Ordered](s []T) {
	if len(s) < 2 {
		return
	}
	pivot, i, j := s[len(s)/2], 0, len(s)-1
	for i <= j {
		switch {
		case s[i] < pivot:
			i++
		case s[j] > pivot:
			j--
		default:
			s[i], s[j], i, j = s[j], s[i], i+1, j-1
		}
	}
	quicksort(s[:j+1])
	quicksort(s[i:])
}

func mergeSort[S ~[]T, T any](s S, less func(a, b T) bool) (merged S) {
	if len(s) < 2 {
		return s
	}
	a, b := mergeSort(s[:len(s)/2], less), mergeSort(s[len(s)/2:], less)
	for len(a) > 0 && len(b) > 0 {
		from := &a
		if less(b[0], a[0]) {
			from = &b
		}
		merged, *from = append(merged, (*from)[0]), (*from)[1:]
	}
	return append(append(merged, a...), b...)
}

// -- cell --

type Trial struct {
	ID    int
	Score uint8
}

type ByScore []Trial

func (s ByScore) Len() int           { return len(s) }
func (s ByScore) Less(i, j int) bool { return s[i].Score < s[j].Score }
func (s ByScore) Swap(i, j int)      { s[i], s[j] = s[j], s[i] }

func main() {
	var trials ByScore
	var scores []uint8
	for i, x := 0, uint8(7); i < 30; i, x = i+1, x*37+11 {
		trials, scores = append(trials, Trial{i, x >> 4}), append(scores, x)
	}
	quicksort(scores)
	fmt.Println(scores, slices.IsSorted(scores))
	// -- cell --
	mine := mergeSort(trials, func(a, b Trial) bool { return a.Score < b.Score })
	sort.Stable(trials)
	fmt.Println(mine, slices.Equal(mine, trials))
	sort.Sort(sort.Reverse(trials))
	slices.SortFunc(mine, func(a, b Trial) int { return cmp.Compare(a.ID%4, b.ID%4) })
	fmt.Printf("%+v\n%v\n", trials, mine)
}
