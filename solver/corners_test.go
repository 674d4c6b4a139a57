package solver_test

import (
	"fmt"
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
	a := agreement{T: t, relative: 1e-5, absolute: 1e-7}
	for _, cone := range cones {
		for range trials(12) {
			data := solver.Data{"p": at(2*random.NormFloat64(), random.NormFloat64(), random.NormFloat64()), "w": logNormals(random, 3, 2)}
			formula := solver.MustParse("f(a, b, c) = "+cone+" + dot(p, [a, b, c]) + dot(w, [a, b, c]^2)/10", data)
			// A cone that overflows at the start has no result. f tends to 0 at the origin.
			results := solveEachForm(formula, func() []float64 { return logNormals(random, 3, 1.5) })
			a.check(fmt.Sprint(cone, ", ", data), results, 0)
		}
	}
	a.finish()
}
