package problems_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver/problems"
)

func TestOptimaAreAttained(t *testing.T) {
	all := append(problems.Classic(), problems.Traps()...)
	for _, e := range problems.Experiments() {
		all = append(all, e.Instance(1))
	}
	for _, p := range all {
		if p.Solution == nil {
			continue
		}
		if got := p.F.Eval(p.Solution); math.Abs(got-p.Optimum) > 1e-14*max(1, math.Abs(p.Optimum)) {
			t.Errorf("%s: f is %v at the solution, but the optimum is %v", p.Name, got, p.Optimum)
		}
	}
}

func TestRandomMatrix(t *testing.T) {
	for _, density := range []float64{0.001, 0.1, 1} {
		m := problems.RandomMatrix(100, density, 1)
		if extra := float64(m.NNZ()) - 1e4*density; extra < 0 || extra > 20 {
			t.Errorf("density %v: %d non-zeros", density, m.NNZ())
		}
		var eigen mat.EigenSym
		if !mat.EqualApprox(m, m.T(), 1e-12) || !eigen.Factorize(mat.NewSymDense(100, m.Dense().RawMatrix().Data), false) || eigen.Values(nil)[0] < -1e-12 {
			t.Errorf("density %v: not symmetric positive semidefinite", density)
		}
		if !mat.Equal(m, problems.RandomMatrix(100, density, 1)) || mat.Equal(m, problems.RandomMatrix(100, density, 2)) {
			t.Errorf("density %v: the seed does not decide the matrix", density)
		}
	}
}

func TestExperiments(t *testing.T) {
	for _, e := range problems.Experiments() {
		low, x0 := 1.0, e.Instance(3).X0
		if e.String() == "A, 10%" {
			low = 0.5
		}
		if len(x0) != 100 || slices.Min(x0) < low || slices.Max(x0) > 2*low {
			t.Errorf("%v starts between %v and %v", e, slices.Min(x0), slices.Max(x0))
		}
		if len(e.PublishedNf) != 10 || len(e.PublishedObjective) != 10 {
			t.Errorf("%v does not have ten published rows", e)
		}
	}
}
