// Three bodies under gravity, in nested and embedded structs.
package main

import (
	"fmt"
	"math"
)

type Vec struct{ X, Y float64 }

func (v Vec) Minus(w Vec) Vec           { return Vec{v.X - w.X, v.Y - w.Y} }
func (v Vec) Norm() float64             { return math.Hypot(v.X, v.Y) }
func (v *Vec) Move(by Vec, far float64) { v.X, v.Y = v.X+far*by.X, v.Y+far*by.Y }

type Body struct {
	Vec
	velocity Vec
	mass     float64
}

// -- cell --

func advance(bodies []Body, h float64) {
	for i := range bodies {
		a := &bodies[i]
		for j := range bodies[:i] {
			b := &bodies[j]
			d := a.Minus(b.Vec)
			pull := h / math.Pow(d.Norm(), 3)
			a.velocity.Move(d, -b.mass*pull)
			b.velocity.Move(d, a.mass*pull)
		}
	}
	for i, b := range bodies {
		bodies[i].Move(b.velocity, h)
	}
}

func main() {
	bodies := []Body{{mass: 10}, {Vec{1, 0}, Vec{Y: 3}, 0.1}, {Vec: Vec{0, -2}, velocity: Vec{X: 2.1}, mass: 0.2}}
	// -- cell --
	for step := range 300 {
		if advance(bodies, 1e-2); step%100 == 99 {
			fmt.Printf("%+v\n", bodies)
		}
	}
}
