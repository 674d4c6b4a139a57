package solver_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/entroprox/entroprox/solver"
)

// cones are convex, and have no derivative at the origin. From there f can rise
// along each variable alone, and fall along several together.
var cones = []string{
	"a^2/b", "a^2/b + b^2/c", "(a + c)^2/b", "a^3/b^2", "a*log(a/b)", "a*log(a/b) + b*log(b/c)", "b*exp(a/b)",
	"-sqrt(a*b)", "-a^0.3*b^0.5*c^0.2", "-a*b/(a + b)", "-b*log(1 + a/b)", "norm([a - b, b - 2*c, c/3])", "(a^3 + b^3)^(1/3)",
}

// TestCorners adds random linear and quadratic terms to each cone. Every solve that
// claims success must match the best that any start or form finds.
func TestCorners(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 8))
	vector := func(spread float64) []float64 {
		return at(math.Exp(spread*random.NormFloat64()), math.Exp(spread*random.NormFloat64()), math.Exp(spread*random.NormFloat64()))
	}
	solves, solved := 0, 0
	for _, cone := range cones {
		for range trials(12) {
			data := solver.Data{"p": at(2*random.NormFloat64(), random.NormFloat64(), random.NormFloat64()), "w": vector(2)}
			formula := solver.MustParse("f(a, b, c) = "+cone+" + dot(p, [a, b, c]) + dot(w, [a, b, c]^2)/10", data)
			forms := []*solver.Function{formula, formula, formula, solver.FuncGrad(formula.Eval, formula.Grad), solver.Func(formula.Eval)}
			results, best := make([]*solver.Result, len(forms)), 0.0
			for k, f := range forms {
				results[k], _ = solver.Minimize(f, vector(1.5), solver.MaxEvaluations(20_000))
				if results[k] != nil {
					best = min(best, results[k].F)
				}
			}
			for k, r := range results {
				if r == nil {
					continue // The cone overflows at the start.
				}
				if solves++; r.Status != solver.Converged {
					t.Logf("%s, form %d: %v", cone, k, r.Status)
				} else if solved++; r.F > best+1e-5*math.Abs(best)+1e-7 {
					t.Errorf("%s, form %d, %v, from %v: f = %v at %v, but %v is possible", cone, k, data, r.History[0].X, r.F, r.X, best)
				}
			}
		}
	}
	if t.Logf("solved %d of %d", solved, solves); 100*solved < 95*solves {
		t.Error("too few are solved")
	}
}
