package solver_test

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver"
)

func Example() {
	A := mat.NewDense(3, 2, []float64{1, 0, 0, 1, 1, 1})
	g := solver.LeastSquares(A, []float64{1, -4, 3})
	h := solver.Increasing(func(t float64) float64 { return math.Log(1 + t) })

	r, err := solver.Minimize(solver.Compose(h, g), solver.Ones(2))
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Printf("%v at %.4f with f = %.4f\n%v\n", r.Status, r.X, r.F, r.Guarantee.Level)
	// Output:
	// Converged at [2.0000 0.0000] with f = 2.3026
	// global (if the user's word holds)
}

func ExampleParse() {
	f, err := solver.Parse("f(a, k) = sumsq(a*exp(-k*t) - y)", solver.Data{
		"t": []float64{0, 1, 2, 3},
		"y": []float64{8, 4, 2, 1},
	})
	if err != nil {
		fmt.Println(err)
		return
	}
	r, err := solver.Minimize(f, []float64{1, 1})
	fmt.Printf("%.4f %v\n", r.X, err)
	// Output: [8.0000 0.6931] <nil>
}

func ExampleFunc() {
	rosenbrock := solver.Func(func(x []float64) float64 {
		valley, along := x[1]-x[0]*x[0], 1-x[0]
		return 100*valley*valley + along*along
	})
	r, err := solver.Minimize(rosenbrock, []float64{-1.2, 1}, solver.Unconstrained())
	fmt.Printf("%.4f %v %v\n", r.X, r.Guarantee.Level, err)
	// Output: [1.0000 1.0000] stationary <nil>
}

func ExampleFuncGrad_wrongGradient() {
	f := solver.FuncGrad(
		func(x []float64) float64 { return (x[0] - 3) * (x[0] - 3) },
		func(dst, x []float64) { dst[0] = x[0] - 3 }, // The factor 2 is missing.
	)
	_, err := solver.Minimize(f, []float64{1})
	fmt.Println(err)
	// Output: solver: wrong gradient: it gives -2 for x[0] = 1, where differences of f give -4
}

func ExampleMaximize() {
	outputPerCost := solver.MustParse("f(labour, capital) = labour^0.3 * capital^0.5 / (2*labour + capital + 4)", nil)
	r, err := solver.Maximize(outputPerCost, []float64{1, 1})
	fmt.Printf("%.4f %v %v\n", r.X, r.Guarantee.Level, err)
	// Output: [3.0000 10.0000] global (proved) <nil>
}

func ExampleBounds() {
	f := solver.MustParse("sumsq(x - [-3, 7, 2])", nil)
	inf := math.Inf(1)
	// The first variable is free, the second lies in [0, 5], and the third is fixed.
	r, err := solver.Minimize(f, solver.Ones(3), solver.Bounds([]float64{-inf, 0, 1}, []float64{inf, 5, 1}))
	fmt.Printf("%.4f %v\n", r.X, err)
	// Output: [-3.0000 5.0000 1.0000] <nil>
}

func ExampleMinimize_unbounded() {
	r, err := solver.Minimize(solver.MustParse("-log(1 + x)", nil), []float64{1})
	fmt.Println(r.Status, errors.Is(err, solver.ErrUnbounded))
	// Output: Unbounded true
}

func ExampleChenPan() {
	// At this start ∇f·x = 0, so the paper's rule holds although the minimum is at (2, 0).
	f := solver.MustParse("f(a, b) = (a - 2)^2 + b^2", nil)
	for _, method := range []solver.Method{solver.ChenPan{}, solver.Newton{}} {
		r, err := solver.Minimize(f, []float64{1, 1}, solver.Using(method))
		fmt.Printf("%v: %v at %.4f %v\n", method, r.Status, r.X, err)
	}
	// Output:
	// ChenPan: RuleMet at [1.0000 1.0000] <nil>
	// Newton: Converged at [2.0000 0.0000] <nil>
}

func ExampleFunction_Shape() {
	fmt.Println(solver.MustParse("log(1 + sumsq(x - [1, 2]))", nil).Shape().Verdict)
	fmt.Println(solver.MustParse("sin(x)", nil).Shape(solver.Bounds(nil, []float64{10})).Verdict)
	// Output:
	// quasi-convex
	// not quasi-convex
}
