package solver_test

import (
	"math"
	"testing"

	"github.com/entroprox/entroprox/solver"
)

var inf = math.Inf(1)

func at(x ...float64) []float64 { return x }

func sq(t float64) float64 { return t * t }

// q has the minimum 2 over x ≥ 0, at (3, 0, 1).
func q(x []float64) float64 { return sq(x[0]-3) + 2*sq(x[1]+1) + sq(x[2]-1) }

func gradQ(dst, x []float64) { dst[0], dst[1], dst[2] = 2*(x[0]-3), 4*(x[1]+1), 2*(x[2]-1) }

// fastMethods are the default and the two that it chooses between.
var fastMethods = map[string]solver.Method{"default": nil, "Newton": solver.Newton{}, "QuasiNewton": solver.QuasiNewton{}}

// converged fails the test unless the solve succeeded.
func converged(t *testing.T, r *solver.Result, err error) {
	t.Helper()
	if err != nil || r.Status != solver.Converged {
		t.Fatalf("got %v\nerror: %v", r, err)
	}
}

// wantPoint checks each element to tol, relative unless the wanted one is 0.
func wantPoint(t *testing.T, r *solver.Result, want []float64, tol float64) {
	t.Helper()
	for i, w := range want {
		scale := math.Abs(w)
		if w == 0 {
			scale = 1
		}
		if !(math.Abs(r.X[i]-w) <= tol*scale) {
			t.Fatalf("x[%d] = %.12g, want %.12g within %g\n%v", i, r.X[i], w, tol, r)
		}
	}
}

// fenced fails the test if f is called outside the box.
func fenced(t *testing.T, lower, upper []float64, f func([]float64) float64) func([]float64) float64 {
	bound := func(b []float64, i int, missing float64) float64 {
		if len(b) == 0 {
			return missing
		}
		return b[min(i, len(b)-1)]
	}
	return func(x []float64) float64 {
		for i, xi := range x {
			if !(xi >= bound(lower, i, 0) && xi <= bound(upper, i, inf)) || math.IsInf(xi, 0) {
				t.Errorf("called outside the box: x[%d] = %v", i, xi)
			}
		}
		return f(x)
	}
}
