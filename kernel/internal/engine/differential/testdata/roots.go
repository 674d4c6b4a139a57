// Root finders that report failure by errors and by panics.
package main

import (
	"errors"
	"fmt"
	"math"
)

type BracketError struct{ Low, High float64 }

func (e BracketError) Error() string { return fmt.Sprintf("no sign change in [%g, %g]", e.Low, e.High) }

func illinois(f func(float64) float64, a, b float64) (root float64, err error) {
	defer func() {
		if r := recover(); r != nil {
			root, err = math.NaN(), fmt.Errorf("evaluating near %g: %v", b, r)
		}
	}()
	fa, fb := f(a), f(b)
	if math.Signbit(fa) == math.Signbit(fb) {
		return 0, fmt.Errorf("illinois: %w", BracketError{a, b})
	}
	for math.Abs(fb) > 1e-14 {
		c := (a*fb - b*fa) / (fb - fa)
		if fc := f(c); fc*fb < 0 {
			a, fa, b, fb = b, fb, c, fc
		} else {
			fa, b, fb = fa/2, c, fc
		}
	}
	return b, nil
}

func main() {
	kepler := func(anomaly float64) float64 { return anomaly - 0.8*math.Sin(anomaly) - 1 }
	fmt.Println(illinois(kepler, 0, math.Pi))
	table := []float64{-1, 0.5, 2}
	fmt.Println(illinois(func(x float64) float64 { return table[int(x)] }, 0, 3))
	// -- cell --
	_, err := illinois(math.Cosh, -1, 1)
	if bracket, ok := errors.AsType[BracketError](err); ok {
		fmt.Printf("%v; %#v\n", err, bracket)
	}
}
