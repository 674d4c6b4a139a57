package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/entroprox/entroprox/solver"
)

// convexWriter writes random convex formulas of a, b, c and d. In a pattern, N stands for
// a positive number, V for a variable, L for a linear function, P for a positive concave
// one, C for a convex one and Q for a positive convex one.
type convexWriter struct{ *rand.Rand }

var patterns = map[rune][]string{
	'V': {"a", "b", "c", "d"},
	'L': {"V", "(V - N)", "(N*V - V)", "(V + N*V - N)", "(N - N*V)"},
	'P': {"V", "V", "(V + N)", "(V + N*V)", "sqrt(V)", "log(1 + V)", "min(V, N*V)", "min(V, N)", "geomean([V, V])"},
	'Q': {"V", "L^2", "abs(L)", "exp(L)", "softplus(L)", "norm([L, L])", "N/P", "L^2/P", "max(V, Q)", "(Q + Q)"},
	'C': {
		"L^2", "L^4", "L", "abs(L)", "exp(L)", "softplus(L)", "huber(L)", "max(L, L)", "max(C, C)", "norm([L, L])", "logsumexp([L, L])",
		"L^2/P", "N/P", "-log(P)", "-sqrt(P)", "-N*P", "xlogx(V)", "V^1.5", "a*log(a/P)", "abs(L)^1.5", "(C + C)", "N*C", "max(L, 0)^2",
	},
}

func (w convexWriter) expand(pattern string) string {
	var text strings.Builder
	for _, r := range pattern {
		if choices := patterns[r]; choices != nil {
			text.WriteString("(" + w.expand(choices[w.IntN(len(choices))]) + ")")
		} else if r == 'N' {
			fmt.Fprintf(&text, "%.2g", math.Exp(w.NormFloat64()))
		} else {
			text.WriteRune(r)
		}
	}
	return text.String()
}

// TestStartsAgree solves convex and pseudo-convex formulas from several starts, in several
// forms. Every solve that claims success must match the best that any of them finds.
func TestStartsAgree(t *testing.T) {
	for name, pattern := range map[string]string{
		"sum":     "C + C + C + N*sumsq([a, b, c, d])/20",
		"ratio":   "(Q + Q + N + sumsq([a, b, c, d])/20)/(P + P)",
		"product": "-P^0.3*P^0.5/(Q + N*(a + b + c + d) + N)",
	} {
		t.Run(name, func(t *testing.T) { checkStartsAgree(t, pattern) })
	}
}

func checkStartsAgree(t *testing.T, pattern string) {
	w := convexWriter{rand.New(rand.NewPCG(3, 4))}
	solves, solved := 0, 0
	for range trials(80) {
		formula := solver.MustParse("f(a, b, c, d) = "+w.expand(pattern), nil)
		bounds := solver.Bounds(nil, at([]float64{inf, 10, 1}[w.IntN(3)]))
		forms := []*solver.Function{formula, formula, formula, solver.FuncGrad(formula.Eval, formula.Grad), solver.Func(formula.Eval)}
		results, best := make([]*solver.Result, len(forms)), inf
		for k, f := range forms {
			x0 := make([]float64, 4)
			for i := range x0 {
				x0[i] = math.Exp(w.NormFloat64())
			}
			if results[k], _ = solver.Minimize(f, x0, bounds, solver.MaxEvaluations(20_000)); results[k] == nil {
				t.Fatalf("%v has no result from %v", formula, x0)
			}
			best = min(best, results[k].F)
		}
		for k, r := range results {
			if solves++; r.Status != solver.Converged {
				t.Logf("form %d is %v: %v", k, r.Status, formula)
			} else if solved++; !(r.F <= best+1e-4*math.Abs(best)+1e-5) {
				t.Errorf("form %d of %v, from %v below %v: f = %v at %v, but %v is possible", k, formula, r.History[0].X, r.Upper[0], r.F, r.X, best)
			}
		}
	}
	if t.Logf("solved %d of %d", solved, solves); 100*solved < 95*solves {
		t.Error("too few are solved")
	}
}
