// Runge–Kutta on the Lorenz system, and leapfrog on a pendulum.
package main

import (
	"fmt"
	"iter"
	"math"
)

type State [3]float64

func (s State) Plus(h float64, d State) State {
	for i := range s {
		s[i] += h * d[i]
	}
	return s
}

type Field func(State) State

func (f Field) Step(y State, h float64) (next State) {
	k1 := f(y)
	k2 := f(y.Plus(h/2, k1))
	k3 := f(y.Plus(h/2, k2))
	k4 := f(y.Plus(h, k3))
	next = y.Plus(h/6, k1.Plus(2, k2).Plus(2, k3).Plus(1, k4))
	return
}

// -- cell --

func (f Field) Orbit(y State, h float64) iter.Seq2[float64, State] {
	return func(yield func(float64, State) bool) {
		for t := 0.0; yield(t, y); t += h {
			y = f.Step(y, h)
		}
	}
}

func main() {
	const sigma, rho, beta = 10, 28, 8.0 / 3
	lorenz := Field(func(s State) State {
		return State{sigma * (s[1] - s[0]), s[0]*(rho-s[2]) - s[1], s[0]*s[1] - beta*s[2]}
	})
	for t, y := range lorenz.Orbit(State{1, 1, 1}, 0.01) {
		if t > 3 {
			fmt.Println(t, y)
			break
		}
	}
	// -- cell --
	q, p, h := 1.0, 0.0, 0.05
	for range 400 {
		q, p = q+h*(p-h/2*math.Sin(q)), p-h/2*math.Sin(q)
		p -= h / 2 * math.Sin(q)
	}
	fmt.Println(q, p, p*p/2-math.Cos(q))
}
