// Reverse-mode differentiation with a tape of closures.
package main

import (
	"fmt"
	"math"
)

type Var struct{ value, adjoint float64 }

type Tape []func()

func (t *Tape) record(value float64, back func(adjoint float64)) *Var {
	out := &Var{value: value}
	*t = append(*t, func() { back(out.adjoint) })
	return out
}

func (t *Tape) Sub(a, b *Var) *Var {
	return t.record(a.value-b.value, func(d float64) { a.adjoint += d; b.adjoint -= d })
}

func (t *Tape) Mul(a, b *Var) *Var {
	return t.record(a.value*b.value, func(d float64) { a.adjoint += d * b.value; b.adjoint += d * a.value })
}

func (t *Tape) Tanh(a *Var) *Var {
	y := math.Tanh(a.value)
	return t.record(y, func(d float64) { a.adjoint += d * (1 - y*y) })
}

// -- cell --

func (t Tape) Backward(from *Var) {
	for _, step := range t {
		defer step()
	}
	from.adjoint = 1
}

func main() {
	weights := [2]Var{{value: 0.3}, {value: -0.2}}
	for epoch := range 40 {
		var t Tape
		miss := t.Sub(t.Mul(&weights[1], t.Tanh(t.Mul(&weights[0], &Var{value: 2}))), &Var{value: 0.5})
		loss := t.Mul(miss, miss)
		t.Backward(loss)
		for i, w := range weights {
			weights[i] = Var{value: w.value - 0.2*w.adjoint}
		}
		if epoch%13 == 0 {
			fmt.Println(*loss, weights)
		}
	}
}
