package solver_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/entroprox/entroprox/solver"
	"github.com/entroprox/entroprox/solver/sparse"
)

// plantedSparse returns ½‖A(x − x*)‖² + pull·x, and x*. A third of x* is 0, and
// pull holds it there.
func plantedSparse(a *sparse.CSR, units []float64) (*solver.Function, []float64) {
	random := rand.New(rand.NewPCG(1, 1))
	best, pull := make([]float64, len(units)), make([]float64, len(units))
	for i, unit := range units {
		if random.IntN(3) == 0 {
			pull[i] = (0.1 + random.Float64()) / unit
		} else {
			best[i] = (0.1 + random.Float64()) * unit
		}
	}
	a = sparse.Mul(a, sparse.Diagonal(floats.DivTo(make([]float64, len(units)), solver.Ones(len(units)), units)))
	return solver.MustParse("f(x) = sumsq(A@x - b)/2 + dot(pull, x)", solver.Data{"A": a, "b": a.MulVec(best), "pull": pull}), best
}

// TestLargeProblems reaches each way of solving the Newton equation: conjugate
// gradients, a band, a band that turns out not to be one, and L-BFGS.
func TestLargeProblems(t *testing.T) {
	const n = 3000
	diagonals := func(offsets []int, values ...float64) *sparse.CSR {
		var each [][]float64
		for _, v := range values {
			each = append(each, at(v))
		}
		a, err := sparse.Diagonals(n, n, offsets, each)
		if err != nil {
			t.Fatal(err)
		}
		return a
	}
	blur := diagonals([]int{-2, -1, 0, 1, 2}, 1, 4, 6.001, 4, 1)
	link, err := sparse.FromTriplets(n, n, []int{100}, []int{2800}, at(3))
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(2, 2))
	odd := make([]float64, n)
	for i := range odd {
		odd[i] = math.Pow(10, 16*random.Float64()-8)
	}
	for name, a := range map[string]*sparse.CSR{
		"scattered": diagonals([]int{-700, 0, 1, 1300}, 1, 4, -1, 1), "banded": blur, "nearly banded": sparse.Add(blur, link),
	} {
		for scaling, units := range map[string][]float64{"even": solver.Ones(n), "odd": odd} {
			formula, best := plantedSparse(a, units)
			ways := map[string]*solver.Function{"formula": formula}
			if name == "scattered" {
				ways["gradient"] = solver.FuncGrad(formula.Eval, formula.Grad)
			}
			for form, f := range ways {
				t.Run(name+"/"+scaling+"/"+form, func(t *testing.T) {
					r, err := solver.Minimize(f, units, solver.MaxEvaluations(20000))
					converged(t, r, err)
					wantPoint(t, r, best, 1e-4)
				})
			}
		}
	}
}

// TestHiddenCurvature has a slope that a far stiffer term hides from loose
// conjugate gradients.
func TestHiddenCurvature(t *testing.T) {
	const n = 3000
	best := floats.Span(make([]float64, n), 1, 2)
	f := solver.MustParse("f(x) = 1e10*(sum(x) - 4500)^2 + sumsq(x - best)", solver.Data{"best": best})
	for form, f := range map[string]*solver.Function{"formula": f, "gradient": solver.FuncGrad(f.Eval, f.Grad)} {
		t.Run(form, func(t *testing.T) {
			r, err := solver.Minimize(f, solver.Ones(n))
			converged(t, r, err)
			wantPoint(t, r, best, 1e-5)
		})
	}
}

// TestNonSmoothMedian fits a constant by least absolute deviations, in odd units.
func TestNonSmoothMedian(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 3))
	for _, unit := range []float64{1e-8, 1, 1e8} {
		y := make([]float64, 201)
		for i := range y {
			y[i] = unit * random.ExpFloat64()
		}
		formula := solver.MustParse("f(c) = sum(abs(c[0] - y))", solver.Data{"y": y})
		for _, f := range []*solver.Function{formula, solver.Func(formula.Eval), solver.FuncGrad(formula.Eval, formula.Grad)} {
			r, err := solver.Minimize(f, at(1))
			converged(t, r, err)
			wantPoint(t, r, at(median(y)), 1e-6)
		}
	}
}
