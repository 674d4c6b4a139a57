package formula

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// built returns a function that ends the test if a constructor failed.
func built(t *testing.T) func(*Expr, error) *Expr {
	return func(e *Expr, err error) *Expr {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return e
	}
}

func TestCompose(t *testing.T) {
	must := built(t)
	g := must(LeastSquares(mat.NewDense(2, 2, []float64{1, 0, 0, 2}), []float64{1, 1}))
	h := must(Parse("h(t) = log(b + t) + t", map[string]any{"b": 1}))
	f := must(Compose(h, g))
	if want := "f(x) = log(b2 + sumsq(A@x - b)/2) + sumsq(A@x - b)/2"; f.String() != want {
		t.Errorf("got %s, want %s", f, want)
	}
	want := 5.0
	for range 30 { // written out, the text would double each time
		want += math.Log1p(want)
		if got, _ := f.Eval([]float64{2, 2}); math.Abs(got-want) > 1e-12*want {
			t.Fatalf("got %v, want %v", got, want)
		}
		f = must(Compose(h, f))
	}
	if a, _ := f.Analyze(2, free, false); !a.Global || !a.SumOfSquares || a.Declared {
		t.Errorf("the analysis is %+v", a)
	}
}

func TestConstructorErrors(t *testing.T) {
	fails := func(_ *Expr, err error) error { return err }
	wide := mat.NewDense(1, 2, []float64{1, 2})
	for want, err := range map[string]error{
		"b has length 2, but A is 1×2": fails(LeastSquares(wide, []float64{1, 2})),
		"b[0] is NaN":                  fails(LeastSquares(wide, []float64{math.NaN()})),
		"A is nil":                     fails(LeastSquares(nil, []float64{1})),
		"M is empty":                   fails(Quadratic(&mat.Dense{})),
		"must be square":               fails(Quadratic(wide)),
		"function is nil":              fails(Scalar(nil, true)),
		"compose is nil":               fails(Compose(nil, nil)),
		"must take one number":         fails(Compose(mustParse(t, "sumsq(A@x)"), mustParse(t, "t^2"))),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOnlyTheUsersWordPeelsAClosure(t *testing.T) {
	must := built(t)
	for _, increasing := range []bool{true, false} {
		f := must(Compose(must(Scalar(math.Log1p, increasing)), mustParse(t, "sumsq(A@x - b)")))
		a, _ := f.Analyze(3, orthant, false)
		s, _ := f.Shape(0, orthant)
		for _, got := range []bool{a.Global, a.Declared, a.Quadratic, s.QuasiConvex, s.Declared, strings.Contains(s.Reason, "your word")} {
			if got != increasing || a.Opaque {
				t.Fatalf("increasing = %v: got %+v and %v", increasing, a, s)
			}
		}
		if increasing && a.Outer(3) != math.Log1p(3) {
			t.Errorf("Outer(3) = %v", a.Outer(3))
		}
	}
}

func TestScalarDifferencesFindTheScale(t *testing.T) {
	for name, c := range map[string]struct{ h, slope func(float64) float64 }{
		"sqrt":       {math.Sqrt, func(t float64) float64 { return 0.5 / math.Sqrt(t) }},
		"log":        {math.Log, func(t float64) float64 { return 1 / t }},
		"log(1 + t)": {func(t float64) float64 { return math.Log(1 + t) }, func(t float64) float64 { return 1 / (1 + t) }},
	} {
		tape := mustCompile(t, built(t)(Scalar(c.h, false)), 1)
		for x := 1e-14; x < 1e15; x *= 10 {
			if got := gradientAt(tape, []float64{x})[0]; !(math.Abs(got/c.slope(x)-1) < 1e-6) {
				t.Errorf("%s at %g: the slope is %v, want %v", name, x, got, c.slope(x))
			}
		}
	}
}

func TestClosuresAreCalledInsideTheBox(t *testing.T) {
	must, box := built(t), Box{[]float64{0, -1, 2}, []float64{1, 0, 2}}
	inside := func(x []float64) {
		for i, v := range x {
			if !(box.Lower[i] <= v && v <= box.Upper[i]) {
				t.Fatalf("called at %v", x)
			}
		}
	}
	value := func(x []float64) float64 {
		inside(x)
		defer clear(x) // a closure may write to its argument
		return math.Exp(x[0]*x[1]) + x[0]*x[2]
	}
	gradient := func(dst, x []float64) {
		inside(x)
		dst[0], dst[1] = x[1]*math.Exp(x[0]*x[1])+x[2], x[0]*math.Exp(x[0]*x[1])
	}
	exact := mustCompile(t, mustParse(t, "(exp(x[0]*x[1]) + 2*x[0])^2"), 3)
	for _, grad := range []func(dst, x []float64){gradient, nil} {
		f := must(Compose(mustParse(t, "t^2"), must(Vector(value, grad))))
		tape, err := f.Compile(3, box)
		if err != nil {
			t.Fatal(err)
		}
		for _, x := range [][]float64{{0, 0, 2}, {1, -1, 2}, {0, -1, 2}, {0.3, -0.6, 2}} {
			if got, want := gradientAt(tape, x), gradientAt(exact, x); !agree(got, want, 1e-8) {
				t.Errorf("at %v the gradient is %v, want %v", x, got, want)
			}
			got, want := make([]float64, 3), make([]float64, 3)
			tape.HessVec(got, []float64{1, 2, 0})
			if exact.HessVec(want, []float64{1, 2, 0}); !agree(got, want, 1e-3) {
				t.Errorf("at %v the product is %v, want %v", x, got, want)
			}
		}
		if a, _ := f.Analyze(3, box, false); !a.Opaque || a.Differenced != (grad == nil) || a.Global {
			t.Errorf("the analysis is %+v", a)
		}
		if _, err := f.Shape(3, box); err != nil {
			t.Error(err)
		}
	}
}

func TestClosureComesBackWithItsSign(t *testing.T) {
	must := built(t)
	g := must(Vector(func(x []float64) float64 { return 3 * x[0] }, func(dst, _ []float64) { dst[0] = 3 }))
	a, _ := must(Compose(mustParse(t, "exp(t)"), g)).Analyze(1, free, true)
	f, grad, ok := a.Inner.Closure()
	if !ok {
		t.Fatalf("%s is no closure", a.Inner)
	}
	slope := []float64{0}
	if grad(slope, []float64{2}); f([]float64{2}) != -6 || slope[0] != -3 {
		t.Errorf("got %v with the slope %v, want -6 and -3", f([]float64{2}), slope)
	}
}

func TestShapeOfAClosureSaysWhatWasSampled(t *testing.T) {
	for want, f := range map[string]func([]float64) float64{
		"with 2 variables stopped at a panic": func(x []float64) float64 { return x[2] },
		"no segment on which it is finite":    func([]float64) float64 { return math.NaN() },
		"segments found no":                   func(x []float64) float64 { return x[0] + x[1] },
		"not quasi-convex":                    func(x []float64) float64 { return x[0] * x[1] },
	} {
		if s, err := built(t)(Vector(f, nil)).Shape(2, orthant); err != nil || !strings.Contains(s.String(), want) {
			t.Errorf("got %v (%v), want %q", s, err, want)
		}
	}
}
