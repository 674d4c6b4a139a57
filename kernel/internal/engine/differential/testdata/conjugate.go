// Conjugate gradients on a sparse Laplacian, behind an interface.
package main

import (
	"fmt"
	"math"
)

type Operator interface{ Apply(dst, x []float64) }

type CSR struct {
	starts, cols []int32
	values       []float64
}

func (a *CSR) Apply(dst, x []float64) {
	clear(dst)
	for i := range dst {
		for k := a.starts[i]; k < a.starts[i+1]; k++ {
			dst[i] += a.values[k] * x[a.cols[k]]
		}
	}
}

// -- cell --

func inner(x, y []float64) (sum float64) {
	for i := range x {
		sum += x[i] * y[i]
	}
	return sum
}

func conjugateGradients(a Operator, b []float64) (x []float64, steps int) {
	x, ap := make([]float64, len(b)), make([]float64, len(b))
	r, p := append([]float64{}, b...), append([]float64{}, b...)
	for rr := inner(r, r); math.Sqrt(rr) > 1e-12; steps++ {
		a.Apply(ap, p)
		alpha := rr / inner(p, ap)
		for i := range x {
			x[i], r[i] = x[i]+alpha*p[i], r[i]-alpha*ap[i]
		}
		old := rr
		rr = inner(r, r)
		for i := range p {
			p[i] = r[i] + rr/old*p[i]
		}
	}
	return
}

func main() {
	const n = 20
	a, b := CSR{starts: []int32{0}}, make([]float64, n)
	for i := range int32(n) {
		for j := max(i-1, 0); j <= min(i+1, n-1); j++ {
			a.cols, a.values = append(a.cols, j), append(a.values, map[bool]float64{true: 2, false: -1}[i == j])
		}
		a.starts, b[i] = append(a.starts, int32(len(a.cols))), math.Sqrt(float64(i))
	}
	// -- cell --
	fmt.Println(conjugateGradients(&a, b))
}
