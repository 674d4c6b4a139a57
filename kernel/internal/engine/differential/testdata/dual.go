// Newton's method with derivatives from dual numbers.
package main

import (
	"fmt"
	"math"
)

type Dual struct{ Value, Slope float64 }

func (a Dual) Add(b Dual) Dual { return Dual{a.Value + b.Value, a.Slope + b.Slope} }
func (a Dual) Mul(b Dual) Dual { return Dual{a.Value * b.Value, a.Slope*b.Value + a.Value*b.Slope} }
func (a Dual) String() string  { return fmt.Sprintf("%g%+gε", a.Value, a.Slope) }

func lift(f, slope func(float64) float64) func(Dual) Dual {
	return func(a Dual) Dual { return Dual{f(a.Value), slope(a.Value) * a.Slope} }
}

// -- cell --

type Ring[T any] interface {
	Add(T) T
	Mul(T) T
}

func horner[T Ring[T]](x T, coefficients ...T) (y T) {
	for _, c := range coefficients {
		y = y.Mul(x).Add(c)
	}
	return y
}

func main() {
	sin, exp := lift(math.Sin, math.Cos), lift(math.Exp, math.Exp)
	f := func(x Dual) Dual { return horner(x, Dual{Value: 1}, Dual{}, Dual{Value: -3}).Add(sin(exp(x))) }
	// -- cell --
	var path []Dual
	for x := 1.6; len(path) < 6; {
		y := f(Dual{x, 1})
		path, x = append(path, y), x-y.Value/y.Slope
	}
	fmt.Printf("%v %#v\n", path, path[0])
}
