package solver_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver"
)

var allMethods = []solver.Method{nil, solver.Newton{}, solver.QuasiNewton{}, solver.ChenPan{}}

func TestGuarantees(t *testing.T) {
	g := solver.LeastSquares(mat.NewDense(3, 2, at(1, 0, 0, 1, 1, 1)), at(1, -4, 3))
	for _, c := range []struct {
		f    *solver.Function
		want solver.Level
	}{
		{g, solver.Global},
		{solver.MustParse("f(x) = -1/(1 + g(x))", solver.Data{"g": g}), solver.Global},
		{solver.Compose(solver.Increasing(math.Log1p), g), solver.GlobalIfDeclared},
		{solver.Compose(solver.Scalar(math.Log1p), g), solver.Stationary},
		{solver.Compose(solver.Increasing(math.Log1p), solver.Func(g.Eval)), solver.Stationary},
		{solver.MustParse("f(x) = g(x) + x[1]", solver.Data{"g": solver.Func(g.Eval)}), solver.Stationary},
		{solver.MustParse("f(x) = g(x) + x[1]", solver.Data{"g": solver.FuncGrad(g.Eval, g.Grad)}), solver.Stationary},
	} {
		r, err := solver.Minimize(c.f, at(5, 5))
		converged(t, r, err)
		wantPoint(t, r, at(2, 0), 1e-7)
		if r.Guarantee.Level != c.want || r.Guarantee.Reason == "" || r.X[1] != 0 || r.F != c.f.Eval(r.X) {
			t.Errorf("%v: got %v, want %v", c.f, r, c.want)
		}
	}
}

func TestMaximize(t *testing.T) {
	formula := solver.MustParse("f(a, b) = a^0.3*b^0.5/(2*a + b + 4)", nil)
	for _, f := range []*solver.Function{formula, solver.Func(formula.Eval), solver.FuncGrad(formula.Eval, formula.Grad)} {
		r, err := solver.Maximize(f, at(1, 1))
		converged(t, r, err)
		wantPoint(t, r, at(3, 10), 1e-6)
		if want := formula.Eval(at(3, 10)); !r.Maximized || math.Abs(r.F-want) > 1e-13 || math.Abs(r.History[0].F-1.0/7) > 1e-15 {
			t.Errorf("got %v from %v, want %v from 1/7", r, r.History[0].F, want)
		}
	}
	if r, err := solver.Maximize(solver.MustParse("sumsq(x)", nil), at(1, 1)); !errors.Is(err, solver.ErrUnbounded) {
		t.Errorf("got %v, want Unbounded", r)
	}
}

func TestNonSymmetricMatrix(t *testing.T) {
	f := solver.Quadratic(mat.NewDense(2, 2, at(2, -3, 1, 2)))
	r, err := solver.Minimize(f, at(5, 5), solver.Bounds(at(4, 0), nil))
	converged(t, r, err)
	wantPoint(t, r, at(4, 2), 1e-9)
}

func TestNothingIsChanged(t *testing.T) {
	a, b, x0, lower := mat.NewDense(2, 2, at(1, 0, 0, 1)), at(3, 4), at(-1, 9), at(0, 5)
	f, bounds := solver.LeastSquares(a, b), solver.Bounds(lower, nil)
	a.Set(0, 0, 7)
	b[0], lower[1] = 100, 0
	vandal := solver.FuncGrad(
		func(x []float64) float64 { defer clear(x); return f.Eval(x) },
		func(dst, x []float64) { f.Grad(dst, x); clear(x) })
	var wg sync.WaitGroup
	for _, f := range []*solver.Function{f, f, f, vandal} {
		wg.Go(func() {
			r, err := solver.Minimize(f, x0, bounds, solver.Observe(func(it solver.Iterate) { clear(it.X) }))
			if err != nil || math.Abs(r.X[0]-3) > 1e-9 || r.X[1] != 5 || r.History[0].X[1] != 9 {
				t.Errorf("got %v, %v", r, err)
			}
		})
	}
	wg.Wait()
	if !slices.Equal(x0, at(-1, 9)) {
		t.Errorf("x0 became %v", x0)
	}
}

func TestHistoryAndCounts(t *testing.T) {
	for _, method := range allMethods {
		calls := 0
		g := solver.Func(func(x []float64) float64 { calls++; return q(x) })
		var first, second []solver.Iterate
		r, err := solver.Minimize(solver.Compose(solver.Increasing(math.Log1p), g), at(8, 4, 6), solver.Using(method),
			solver.Observe(func(it solver.Iterate) { first = append(first, it) }),
			solver.Observe(func(it solver.Iterate) { second = append(second, it) }))
		if err != nil {
			t.Fatal(err)
		}
		if _, paper := method.(solver.ChenPan); calls > r.Evaluations || calls < r.Evaluations && !paper {
			t.Errorf("%v: %d calls, but Evaluations is %d", method, calls, r.Evaluations)
		}
		last := r.History[len(r.History)-1]
		if len(r.History) != r.Iterations+1 || len(first) < len(r.History) || len(second) != len(first) ||
			!slices.Equal(r.History[0].X, at(8, 4, 6)) || !slices.Equal(last.X, r.X) || last.F != r.F || last.Residual > 1e-3 {
			t.Errorf("%v: %d iterations, %d and %d observed, history %v", method, r.Iterations, len(first), len(second), r.History)
		}
		for k, it := range r.History {
			if it.Iteration != k || it.F != math.Log1p(q(it.X)) || k > 0 && it.F > r.History[k-1].F+1e-14 {
				t.Errorf("%v: iterate %d is %+v", method, k, it)
			}
		}
		if method != nil && r.Method != method.String() {
			t.Errorf("%v ran as %s", method, r.Method)
		}
	}
}

func TestHistoryKeepsToItsMemory(t *testing.T) {
	const n = 1 << 20
	r, _ := solver.Minimize(solver.MustParse("sum(x - 1e9*log(x))", nil), solver.Ones(n), solver.MaxIterations(4))
	for k, it := range r.History {
		if (it.X != nil) != (k < 4) {
			t.Errorf("iterate %d keeps %d values", k, len(it.X))
		}
	}
	if len(r.History) != 5 {
		t.Errorf("got %d iterates", len(r.History))
	}
}

// TestEveryStoppingPoint ends a solve at each of its evaluations in turn.
func TestEveryStoppingPoint(t *testing.T) {
	kinked := solver.MustParse("f(a, b, c) = abs(a - 3) + (b - a)^2 + c", nil)
	for _, method := range allMethods {
		for _, formula := range []*solver.Function{solver.Func(q), solver.FuncGrad(q, gradQ), kinked, solver.Func(kinked.Eval)} {
			for limit := 1; limit < 250; limit++ {
				r, err := solver.Minimize(formula, at(8, 4, 6), solver.Using(method), solver.MaxEvaluations(limit))
				if r.Evaluations > limit || r.F != formula.Eval(r.X) || r.F > formula.Eval(at(8, 4, 6)) || slices.Min(r.X) < 0 {
					t.Fatalf("%v with %d evaluations: %v", method, limit, r)
				}
				if err == nil {
					break
				}
				if !errors.Is(err, solver.ErrLimit) || r.Status != solver.LimitReached {
					t.Fatalf("%v with %d evaluations: %v", method, limit, err)
				}
			}
		}
	}
}

func TestAnyContextInterrupts(t *testing.T) {
	cause := errors.New("enough")
	for _, method := range allMethods {
		for _, stopAt := range []int{0, 40} {
			ctx, cancel := context.WithCancelCause(t.Context())
			calls := 0
			if stopAt == 0 {
				cancel(cause)
			}
			f := solver.Func(func(x []float64) float64 {
				if calls++; calls == stopAt {
					cancel(cause)
				}
				return q(x)
			})
			r, err := solver.Minimize(f, at(8, 4, 6), solver.Using(method), solver.Context(t.Context()), solver.Context(ctx), solver.Context(t.Context()))
			if r.Status != solver.Interrupted || !errors.Is(err, context.Canceled) || !errors.Is(err, cause) || calls != max(stopAt, 1) || r.F != q(r.X) {
				t.Errorf("%v: after %d calls got %v, %v", method, calls, r, err)
			}
			cancel(nil)
		}
	}
}

func TestToleranceTradesAccuracyForWork(t *testing.T) {
	f := solver.MustParse("(x - 2)^4", nil)
	evaluations := 0
	for _, tol := range []float64{1e-2, 1e-6, 1e-12} {
		r, err := solver.Minimize(f, at(2.7), solver.Tolerance(tol))
		converged(t, r, err)
		wantPoint(t, r, at(2), 10*tol)
		if r.Evaluations < evaluations {
			t.Errorf("tolerance %g took only %d evaluations", tol, r.Evaluations)
		}
		evaluations = r.Evaluations
	}
}

func TestShape(t *testing.T) {
	f := solver.MustParse("f(x) = x^3 - x", nil)
	if s := f.Shape(); !s.QuasiConvex || !s.Convex {
		t.Errorf("over x ≥ 0: %v", s)
	}
	s := f.Shape(solver.Bounds(at(-1), at(1)))
	if c := s.Counterexample; s.QuasiConvex || c == nil || f.Eval(c.Between) <= max(f.Eval(c.A), f.Eval(c.B)) {
		t.Errorf("over [−1, 1]: %v", s)
	}
	for _, s := range []solver.Shape{f.Shape(solver.Bounds(at(2), at(1))), solver.Func(nil).Shape(), solver.Func(q).Shape()} {
		if s.Verdict != "unknown" || s.Reason == "" {
			t.Errorf("got %v, want unknown with a reason", s)
		}
	}
}

func TestPrinting(t *testing.T) {
	r := &solver.Result{X: at(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11), F: 0.25, Status: solver.Converged, Method: "Newton",
		Guarantee: solver.Guarantee{Level: solver.Global, Reason: "it is convex"}, Iterations: 1, Evaluations: 7, Time: 1234567}
	got := fmt.Sprint(r, (*solver.Result)(nil), solver.Status(99), solver.Func(nil), solver.ChenPan{Distance: solver.Hellinger})
	for _, want := range []string{
		"Converged: f = 0.25", "[1 2 3 4 5 6 … 10 11] (11 values)", "global (proved): it is convex",
		"Newton, 1 iteration, 7 evaluations, 1.23ms", "no result", "Status(99)", "invalid function", "ChenPan (Hellinger)",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is not in %s", want, got)
		}
	}
}
