package solver_test

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver"
)

func TestBadInput(t *testing.T) {
	nan, good, x0 := math.NaN(), solver.Func(q), at(1, 1, 1)
	a := mat.NewDense(2, 3, at(1, 2, 3, 4, 5, 6))
	for _, c := range []struct {
		f      *solver.Function
		x0     []float64
		option solver.Option
		want   string
	}{
		{f: nil, x0: x0, want: "function is nil"},
		{f: new(solver.Function), x0: x0, want: "function is empty"},
		{f: solver.Func(nil), x0: x0, want: "Func: the function is nil"},
		{f: solver.FuncGrad(q, nil), x0: x0, want: "gradient is nil"},
		{f: solver.Compose(solver.Increasing(nil), good), x0: x0, want: "Increasing: the function is nil"},
		{f: solver.Compose(solver.Scalar(math.Exp), nil), x0: x0, want: "g: solver: the function is nil"},
		{f: solver.Compose(solver.LeastSquares(a, at(1, 2)), good), x0: x0, want: "Compose"},
		{f: solver.LeastSquares(nil, at(1)), x0: x0, want: "nil"},
		{f: solver.LeastSquares((*mat.Dense)(nil), at(1)), x0: x0, want: "nil"},
		{f: solver.LeastSquares(a, at(1, 2, 3)), x0: x0, want: "b has length 3"},
		{f: solver.LeastSquares(a, at(1, nan)), x0: x0, want: "NaN"},
		{f: solver.LeastSquares(mat.NewDense(1, 3, at(1, inf, 1)), at(1)), x0: x0, want: "Inf"},
		{f: solver.LeastSquares(a, at(1, 2)), x0: at(1, 1), want: "has 2 elements, but the function takes 3"},
		{f: solver.Quadratic(a), x0: x0, want: "square"},
		{f: solver.MustParse("x[5]", nil), x0: x0, want: "5"},
		{f: solver.MustParse("x^2", nil), x0: x0, want: "3"},
		{f: good, x0: nil, want: "x0 is empty"},
		{f: good, x0: at(1, nan, 1), want: "x0[1] is NaN"},
		{f: good, x0: at(1, 1, inf), want: "x0[2] is +Inf"},
		{f: solver.MustParse("x - log(x - 5)", nil), x0: at(1), want: "at the start x = [1]"},
		{f: solver.Func(func([]float64) float64 { return nan }), x0: x0, want: "NaN at the start"},
		{f: solver.FuncGrad(q, func(dst, _ []float64) { dst[1] = nan }), x0: x0, want: "gradient is NaN in x[1]"},
		{good, x0, solver.Bounds(at(0, 2, 0), at(1)), "lower bound 2 of x[1] is above its upper bound 1"},
		{good, x0, solver.Bounds(nil, at(-1)), "default lower bound 0"},
		{good, x0, solver.Bounds(at(0, 0), nil), "2 lower bounds for 3 variables"},
		{good, x0, solver.Bounds(nil, at(nan)), "upper bound 0 is NaN"},
		{good, x0, solver.Bounds(at(inf), nil), "no finite number"},
		{good, x0, solver.Tolerance(0), "Tolerance(0)"},
		{good, x0, solver.Tolerance(nan), "Tolerance(NaN)"},
		{good, x0, solver.MaxEvaluations(0), "at least 1"},
		{good, x0, solver.MaxIterations(-1), "at least 1"},
		{good, x0, solver.Context(nil), "context is nil"}, //nolint:staticcheck // The mistake is the point.
		{good, x0, solver.Observe(nil), "Observe(nil)"},
		{good, x0, solver.Using(solver.QuasiNewton{Memory: -1}), "Memory"},
		{good, x0, solver.Using(solver.ChenPan{Beta: 1}), "ChenPan.Beta is 1"},
		{good, x0, solver.Using(solver.ChenPan{Mu: nan}), "ChenPan.Mu is NaN"},
		{good, x0, solver.Using(solver.ChenPan{Distance: 9}), "Distance(9)"},
		{good, x0, solver.Using(solver.ChenPan{Schedule: func(int) float64 { return -1 }}), "μ = -1"},
		{good, solver.Ones(5001), solver.Using(solver.ChenPan{}), "at most 5000"},
	} {
		if r, err := solver.Minimize(c.f, c.x0, c.option); r != nil || err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v and the error %q, want one with %q", r, err, c.want)
		}
	}
}

func TestFormulaError(t *testing.T) {
	_, err := solver.Parse("f(x) = sumsq(x) + lgo(x[0])", nil)
	if e, ok := errors.AsType[*solver.FormulaError](err); !ok || e.Line != 1 || e.Column != 19 || !strings.Contains(e.Message, "log") {
		t.Errorf("got %#v", err)
	}
	data := solver.Data{"bad": solver.Func(nil), "g": solver.Func(q)}
	if _, err := solver.Parse("f(x) = bad(x)", data); err == nil || !strings.Contains(err.Error(), "bad in the formula") {
		t.Errorf("calling a bad function gave %v", err)
	}
	if _, err := solver.Parse("f(x) = g(x)", data); err != nil {
		t.Errorf("an unused bad function gave %v", err)
	}
}

func TestPanicComesBack(t *testing.T) {
	for _, value := range []any{"oops", io.EOF, struct{ code int }{3}} {
		for _, method := range []solver.Method{nil, solver.QuasiNewton{}, solver.ChenPan{}} {
			calls := 0
			tick := func(limit int) {
				if calls++; calls > limit {
					panic(value)
				}
			}
			for name, solve := range map[string]func(solver.Option) (*solver.Result, error){
				"value": func(o solver.Option) (*solver.Result, error) {
					return solver.Minimize(solver.Func(func(x []float64) float64 { tick(30); return q(x) }), at(8, 4, 6), o)
				},
				"gradient": func(o solver.Option) (*solver.Result, error) {
					return solver.Minimize(solver.FuncGrad(q, func(dst, x []float64) { tick(9); gradQ(dst, x) }), at(8, 4, 6), o)
				},
				"h": func(o solver.Option) (*solver.Result, error) {
					h := solver.Increasing(func(t float64) float64 { tick(12); return t })
					return solver.Minimize(solver.Compose(h, solver.FuncGrad(q, gradQ)), at(8, 4, 6), o)
				},
				"observer": func(o solver.Option) (*solver.Result, error) {
					return solver.Minimize(solver.Func(q), at(8, 4, 6), o, solver.Observe(func(solver.Iterate) { tick(1) }))
				},
			} {
				calls = 0
				r, err := solve(solver.Using(method))
				p, ok := errors.AsType[*solver.PanicError](err)
				if !ok || p.Value != value || r.Status != solver.Failed || q(r.X) >= q(at(8, 4, 6)) {
					t.Errorf("%v, %s, %v: got %v\nerror: %v", method, name, value, r, err)
				}
			}
		}
	}
	r, err := solver.Minimize(solver.Func(q), at(1, 1))
	if r.Status != solver.Failed || !strings.Contains(err.Error(), "index out of range") {
		t.Errorf("a short start gave %v, %v", r, err)
	}
}

func TestWrongGradient(t *testing.T) {
	for name, spoil := range map[string]func(g, x float64) float64{
		"sign":              func(g, _ float64) float64 { return -g },
		"factor of 2":       func(g, _ float64) float64 { return g / 2 },
		"2% off":            func(g, _ float64) float64 { return 1.02 * g },
		"left out":          func(float64, float64) float64 { return 0 },
		"constant":          func(g, _ float64) float64 { return g + 0.5 },
		"right only at one": func(g, x float64) float64 { return g + 0.3*(x-1) },
	} {
		for _, n := range []int{1, 5, 60, 1000} {
			for _, scale := range []float64{1e-8, 1, 1e8} {
				wrong := rand.New(rand.NewPCG(uint64(n), 1)).IntN(n)
				f := solver.FuncGrad(func(x []float64) (sum float64) {
					for _, xi := range x {
						sum += scale * (sq(xi-3) + math.Log(1+xi))
					}
					return sum
				}, func(dst, x []float64) {
					for i, xi := range x {
						if dst[i] = 2*(xi-3) + 1/(1+xi); i == wrong {
							dst[i] = spoil(dst[i], xi)
						}
						dst[i] *= scale
					}
				})
				r, err := solver.Minimize(f, solver.Ones(n))
				if !errors.Is(err, solver.ErrGradient) || r.Status != solver.Failed || !strings.Contains(err.Error(), "x["+strconv.Itoa(wrong)+"]") {
					t.Errorf("%s, x[%d] of %d, scale %g: got %v, %v", name, wrong, n, scale, r.Status, err)
				}
			}
		}
	}
}

func TestWrongGradientInsideAFormula(t *testing.T) {
	g := solver.FuncGrad(q, func(dst, x []float64) { gradQ(dst, x); dst[2]++ })
	for _, method := range []solver.Method{nil, solver.ChenPan{}} {
		_, err := solver.Minimize(solver.MustParse("f(x) = g(x) + sum(x)", solver.Data{"g": g}), at(2, 2, 2), solver.Using(method))
		if !errors.Is(err, solver.ErrGradient) {
			t.Errorf("%v: got %v", method, err)
		}
	}
}

func TestFalseIncreasing(t *testing.T) {
	for name, h := range map[string]func(float64) float64{
		"decreasing":             func(t float64) float64 { return math.Exp(-t) },
		"wavy":                   func(t float64) float64 { return t + 3*math.Sin(t) },
		"turns near the optimum": func(t float64) float64 { return sq(t - 2.01) },
		"turns near the start":   func(t float64) float64 { return -sq(t - 90) },
		"undefined":              func(t float64) float64 { return math.Log(t - 5) },
	} {
		f := solver.Compose(solver.Increasing(h), solver.Func(q))
		r, err := solver.Minimize(f, at(8, 4, 6))
		if !errors.Is(err, solver.ErrNotIncreasing) || r.Status != solver.Failed || r.Guarantee.Level != solver.NoGuarantee {
			t.Errorf("%s: got %v, %v", name, r, err)
		}
		if _, err := solver.Maximize(f, at(3.001, 1e-5, 1.001), solver.Bounds(at(3, 0, 1), at(8, 4, 6))); !errors.Is(err, solver.ErrNotIncreasing) {
			t.Errorf("%s, maximised: got %v", name, err)
		}
	}
}

// TestNoise has closures whose values are far coarser than a float64.
func TestNoise(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for name, f := range map[string]func([]float64) float64{
		"float32":      func(x []float64) float64 { return float64(float32(q(x))) },
		"cancellation": func(x []float64) float64 { return (1e9 + q(x)) - 1e9 },
		"rounded":      func(x []float64) float64 { return math.Round(1e7*q(x)) / 1e7 },
		"random":       func(x []float64) float64 { return q(x) + 1e-8*random.NormFloat64() },
	} {
		t.Run(name, func(t *testing.T) {
			r, err := solver.Minimize(solver.Func(f), at(8, 4, 6))
			converged(t, r, err)
			wantPoint(t, r, at(3, 0, 1), 1e-3)
		})
	}
}

// TestSimulation maximises the range of a throw with drag. Its fixed time step
// leaves many tiny kinks in a curve that looks smooth.
func TestSimulation(t *testing.T) {
	for _, dt := range []float64{0.03, 0.01, 0.003, 0.001} {
		for _, start := range []float64{0.3, 0.7, 1.2} {
			reach := func(angle float64) float64 {
				x, y, vx, vy := 0.0, 0.0, 30*math.Cos(angle), 30*math.Sin(angle)
				for {
					drag := 0.02 * math.Hypot(vx, vy)
					vx, vy = vx-dt*drag*vx, vy-dt*(9.81+drag*vy)
					if y+dt*vy < 0 {
						return x - y*vx/vy
					}
					x, y = x+dt*vx, y+dt*vy
				}
			}
			r, err := solver.Maximize(solver.Scalar(reach), at(start), solver.Bounds(at(0.1), at(1.5)))
			if err != nil || max(reach(r.X[0]-1e-4), reach(r.X[0]+1e-4)) > r.F {
				t.Errorf("step %v from %v: %v", dt, start, r)
			}
		}
	}
}

func TestKinkInAScalarClosure(t *testing.T) {
	for _, n := range []int{2, 6} {
		f := solver.MustParse("f(x) = h(sum(x) - 1) + sumsq(x - c)", solver.Data{"h": solver.Scalar(func(t float64) float64 { return 50 * math.Abs(t) }), "c": floats.Span(make([]float64, n), 1, 1.1)})
		r, err := solver.Minimize(f, floats.Span(make([]float64, n), 3, 1))
		converged(t, r, err)
		shift := 1/float64(n) - 1.05
		wantPoint(t, r, floats.Span(make([]float64, n), 1+shift, 1.1+shift), 1e-3)
	}
}
