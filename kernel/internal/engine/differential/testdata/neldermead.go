// Nelder–Mead on Rosenbrock's function.
package main

import (
	"cmp"
	"fmt"
	"slices"
)

type Vertex struct {
	x [2]float64
	f float64
}

func nelderMead(f func([2]float64) float64, start [2]float64, steps int) Vertex {
	at := func(x [2]float64) Vertex { return Vertex{x, f(x)} }
	along := func(a, b [2]float64, t float64) Vertex {
		return at([2]float64{a[0] + t*(b[0]-a[0]), a[1] + t*(b[1]-a[1])})
	}
	v := [3]Vertex{at(start), at([2]float64{start[0] + 0.5, start[1]}), at([2]float64{start[0], start[1] + 0.5})}
	for range steps {
		slices.SortFunc(v[:], func(a, b Vertex) int { return cmp.Compare(a.f, b.f) })
		centre, worst := along(v[0].x, v[1].x, 0.5).x, &v[2]
		switch reflected := along(centre, worst.x, -1); {
		case reflected.f < v[0].f:
			if expanded := along(centre, worst.x, -2); expanded.f < reflected.f {
				*worst = expanded
				break
			}
			fallthrough
		case reflected.f < v[1].f:
			*worst = reflected
		default:
			if contracted := along(centre, worst.x, 0.5); contracted.f < worst.f {
				*worst = contracted
			} else {
				v[1], v[2] = along(v[0].x, v[1].x, 0.5), along(v[0].x, v[2].x, 0.5)
			}
		}
	}
	return v[0]
}

func main() {
	rosenbrock := func(x [2]float64) float64 {
		a, b := 1-x[0], x[1]-x[0]*x[0]
		return a*a + 100*b*b
	}
	// -- cell --
	fmt.Printf("%+v\n", nelderMead(rosenbrock, [2]float64{-1.2, 1}, 120))
}
