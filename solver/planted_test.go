package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver"
)

// planted is a convex problem with a known minimiser, hidden by an increasing
// function and by changes of units:
//
//	f(x) = h(c·g(x/units)),   g(z) = Σ loss(A(z − z*)) + pull·(z − z*) + offset.
type planted struct {
	a                 *mat.Dense
	best, pull, units []float64 // z*, the gradient there, and x/z
	lower, upper, x0  []float64
	c, offset         float64
	loss              curve
	h                 curve
}

// curve is a function of t in Go and as a formula.
type curve struct {
	text         string
	value, slope func(t float64) float64
}

var losses = []curve{
	{"t^2", sq, func(t float64) float64 { return 2 * t }},
	{"t^2 + t^4", func(t float64) float64 { return sq(t) + sq(sq(t)) }, func(t float64) float64 { return 2*t + 4*t*t*t }},
	{"sqrt(1 + t^2)", func(t float64) float64 { return math.Sqrt(1 + t*t) }, func(t float64) float64 { return t / math.Sqrt(1+t*t) }},
	{"softplus(t) + softplus(-t)", func(t float64) float64 { return math.Abs(t) + 2*math.Log1p(math.Exp(-math.Abs(t))) },
		func(t float64) float64 { return math.Tanh(t / 2) }},
	{"exp(t) - t", func(t float64) float64 { return math.Exp(t) - t }, math.Expm1},
}

var wrappers = []curve{
	{"t", func(t float64) float64 { return t }, func(float64) float64 { return 1 }},
	{"log1p(t)", math.Log1p, func(t float64) float64 { return 1 / (1 + t) }},
	{"log(1 + t)", func(t float64) float64 { return math.Log(1 + t) }, func(t float64) float64 { return 1 / (1 + t) }},
	{"sqrt(t) + 1", func(t float64) float64 { return math.Sqrt(t) + 1 }, func(t float64) float64 { return 0.5 / math.Sqrt(t) }},
	{"-1/(1 + t)", func(t float64) float64 { return -1 / (1 + t) }, func(t float64) float64 { return 1 / sq(1+t) }},
	{"atan(t) + t + 2", func(t float64) float64 { return math.Atan(t) + t + 2 }, func(t float64) float64 { return 1 + 1/(1+t*t) }},
	{"t^3", func(t float64) float64 { return t * t * t }, func(t float64) float64 { return 3 * t * t }},
}

func plant(seed, mostVariables int) planted {
	random := rand.New(rand.NewPCG(uint64(seed), 7))
	decades := func(d float64) float64 { return math.Pow(10, d*(2*random.Float64()-1)) }
	n := 1 + random.IntN(mostVariables)
	p := planted{
		a: mat.NewDense(n+2+random.IntN(n+1), n, nil), c: decades(8), offset: float64(random.IntN(2)),
		loss: losses[random.IntN(len(losses))], h: wrappers[random.IntN(len(wrappers))],
	}
	p.a.Apply(func(int, int, float64) float64 { return random.NormFloat64() / math.Sqrt(float64(n)) }, p.a)
	// A start of ones knows nothing of the units. exp would overflow there.
	ones := random.IntN(4) == 0 && p.loss.text != "exp(t) - t"
	for range n {
		best, pull, lower, upper := 0.2+3*random.Float64(), 0.0, 0.0, inf
		switch random.IntN(8) {
		case 0, 1:
			best, pull = 0, decades(1)
		case 2:
			best = 0
		case 3:
			upper, pull = best, -decades(1)
		case 4:
			lower, best = -inf, random.NormFloat64()
		case 5:
			lower, upper = best-random.Float64(), best+random.Float64()
		}
		unit := decades(8)
		start := min(max(4*random.Float64(), lower), upper) * unit
		if ones {
			start = 1
		}
		p.best, p.pull, p.units = append(p.best, best), append(p.pull, pull), append(p.units, unit)
		p.lower, p.upper, p.x0 = append(p.lower, lower*unit), append(p.upper, upper*unit), append(p.x0, start)
	}
	return p
}

// residual returns z − z* and A times it.
func (p planted) residual(x []float64) (d, r []float64) {
	d = floats.DivTo(make([]float64, len(x)), x, p.units)
	floats.Sub(d, p.best)
	r = make([]float64, p.a.RawMatrix().Rows)
	for i := range r {
		r[i] = floats.Dot(p.a.RawRowView(i), d)
	}
	return d, r
}

func (p planted) inner(x []float64) float64 {
	d, r := p.residual(x)
	g := max(0, floats.Dot(p.pull, d)) + p.offset
	for _, t := range r {
		g += p.loss.value(t)
	}
	return p.c * g
}

func (p planted) innerGradient(dst, x []float64) {
	_, r := p.residual(x)
	copy(dst, p.pull)
	for i, t := range r {
		floats.AddScaled(dst, p.loss.slope(t), p.a.RawRowView(i))
	}
	floats.Div(dst, p.units)
	floats.Scale(p.c, dst)
}

func (p planted) value(x []float64) float64 { return p.h.value(p.inner(x)) }

// forms are the ways in which a user can state a planted problem.
var forms = map[string]func(t *testing.T, p planted) *solver.Function{
	"formula": func(_ *testing.T, p planted) *solver.Function {
		g := solver.MustParse("g(x) = c*(sum(loss(A@(x/units - best))) + dot(pull, x/units - best) + offset)", solver.Data{
			"loss": solver.MustParse("loss(t) = "+p.loss.text, nil),
			"c":    p.c, "A": p.a, "units": p.units, "best": p.best, "pull": p.pull, "offset": p.offset + 1e-12,
		})
		return solver.Compose(solver.MustParse("h(t) = "+p.h.text, nil), g)
	},
	"declared": func(t *testing.T, p planted) *solver.Function {
		return solver.Compose(solver.Increasing(p.h.value), solver.Func(fenced(t, p.lower, p.upper, p.inner)))
	},
	"closure": func(t *testing.T, p planted) *solver.Function {
		return solver.Func(fenced(t, p.lower, p.upper, p.value))
	},
	"gradient": func(t *testing.T, p planted) *solver.Function {
		inner := fenced(t, p.lower, p.upper, p.inner)
		return solver.FuncGrad(fenced(t, p.lower, p.upper, p.value), func(dst, x []float64) {
			p.innerGradient(dst, x)
			floats.Scale(p.h.slope(inner(x)), dst)
		})
	},
}

// trials is how many seeds a property test runs. ENTROPROX_TRIALS multiplies it.
func trials(n int) int {
	if factor, err := strconv.Atoi(os.Getenv("ENTROPROX_TRIALS")); err == nil {
		return n * factor
	}
	return n
}

func TestPlantedOptima(t *testing.T) {
	for name, form := range forms {
		t.Run(name, func(t *testing.T) {
			// As a closure, log(1 + t) leaves t = 1e-8 only eight digits, and x fewer than four.
			accuracy := map[string]float64{"formula": 1e-6, "declared": 1e-4, "gradient": 1e-3, "closure": 1e-2}[name]
			count, solved := trials(500), 0
			for seed := range count {
				p, method := plant(seed, 8), solver.Method(nil)
				if seed%25 == 2 {
					p = plant(seed, 40)
				} else if seed%5 == 1 {
					method = solver.QuasiNewton{}
				}
				r, err := solver.Minimize(form(t, p), p.x0, solver.Bounds(p.lower, p.upper), solver.Using(method))
				if r == nil {
					t.Fatalf("seed %d: %v", seed, err)
				}
				d, _ := p.residual(r.X)
				distance := floats.Norm(d, inf)
				about := fmt.Sprintf("seed %d (n = %d, h = %s, loss = %s, c = %.1e, x0[0] = %.2g): distance %.2g after %d steps",
					seed, len(d), p.h.text, p.loss.text, p.c, p.x0[0], distance, r.Iterations)
				switch {
				case r.Status == solver.Failed || r.Status == solver.Unbounded:
					t.Errorf("%s: %v", about, err)
				case r.Status != solver.Converged:
					t.Logf("%s: %v", about, err)
				case !(distance <= accuracy):
					t.Errorf("%s: converged at a wrong point", about)
				default:
					solved++
				}
			}
			t.Logf("solved %d of %d", solved, count)
			if 100*solved < 99*count {
				t.Error("that is under 99%")
			}
		})
	}
}

// TestPlantedKinks puts every kink of a non-smooth formula at the optimum.
func TestPlantedKinks(t *testing.T) {
	for _, loss := range []string{"sum(abs(R))", "max(abs(R))", "norm(R)", "sum(max(R, -2*R)) + sumsq(R)"} {
		text := "g(x) = c*(" + strings.ReplaceAll(loss, "R", "(A@(x/units - best))") + " + dot(pull, x/units - best) + offset)"
		count, solved := trials(100), 0
		for seed := range count {
			p := plant(seed, 12)
			f := solver.MustParse(text, solver.Data{"c": p.c, "A": p.a, "units": p.units, "best": p.best, "pull": p.pull, "offset": p.offset})
			r, err := solver.Minimize(f, p.x0, solver.Bounds(p.lower, p.upper), solver.MaxIterations(3000))
			if d, _ := p.residual(r.X); err != nil {
				t.Logf("%s, seed %d: distance %.2g: %v", loss, seed, floats.Norm(d, inf), err)
			} else if solved++; !(floats.Norm(d, inf) <= 1e-5) {
				t.Errorf("%s, seed %d: converged at a distance of %.2g", loss, seed, floats.Norm(d, inf))
			}
		}
		if 100*solved < 99*count {
			t.Errorf("%s: solved only %d of %d", loss, solved, count)
		}
	}
}
