package formula

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/entroprox/entroprox/solver/internal/linop"
)

var formulas = flag.Int("formulas", 4000, "how many random formulas each property test draws")

func (g generator) box() Box {
	sides := []interval{{0, inf}, {0, inf}, anything, {0.5, 3}, {-inf, 0}, {-1, 1}, {1, inf}, {0, 1}, {-3, -0.5}, {1, 1}, {0, 0}}
	var box Box
	side := sides[g.IntN(len(sides)-2)]
	for mixed := g.IntN(3) == 0; len(box.Lower) < 3; {
		if mixed {
			side = sides[g.IntN(len(sides))]
		}
		box.Lower, box.Upper = append(box.Lower, side.lo), append(box.Upper, side.hi)
	}
	return box
}

// point is in the box, and now and then on a bound.
func (g generator) point(box Box) []float64 {
	x, scale := make([]float64, 3), []float64{0.3, 1, 4}[g.IntN(3)]
	for i := range x {
		side := interval{box.Lower[i], box.Upper[i]}
		lo, hi := side.clamp(side.clamp(0)-scale), side.clamp(side.clamp(0)+scale)
		x[i] = side.clamp(lo + (hi-lo)*(1.1*g.Float64()-0.05))
	}
	return x
}

func mix(a, b []float64, share float64) []float64 {
	x := make([]float64, len(a))
	for i := range x {
		x[i] = interval{min(a[i], b[i]), max(a[i], b[i])}.clamp(a[i] + share*(b[i]-a[i]))
	}
	return x
}

// measure returns the value at x, and how much rounding may have changed it. It is not ok where
// anything on the way overflows or is undefined.
func measure(tape *Tape, x []float64) (value, noise float64, ok bool) {
	value = tape.Value(x)
	for _, s := range tape.slots {
		if !(floats.Norm(s.value, inf) < 1e100) || floats.HasNaN(s.value) {
			return value, 0, false
		}
	}
	return value, 100*tape.noise() + 1e-7, finite(value)
}

func TestSamplingNeverContradictsAProof(t *testing.T) {
	g, proofs := generator{rand.New(rand.NewPCG(5, 5))}, map[strength]int{}
	for range *formulas {
		e, box := g.expr(t), g.box()
		p, root, err := e.prover(3, box, linop.Quick)
		if err != nil {
			t.Fatal(err)
		}
		tape, hull := mustCompile(t, e, 3), p.hull(root)
		for _, way := range []float64{1, -1} {
			found := p.prove(root, way)
			proofs[found.strength]++
			for range 40 {
				a, b, share := g.point(box), g.point(box), 0.05+0.9*g.Float64()
				fa, noiseA, okA := measure(tape, a)
				fb, noiseB, okB := measure(tape, b)
				if okA && math.Abs(hull.clamp(fa)-fa) > noiseA {
					t.Fatalf("%s over %v has the range %v, but is %v at %v", e, box, hull, fa, a)
				}
				if !okA || !okB || found.strength == unproved {
					continue
				}
				middle, noise, ok := measure(tape, mix(a, b, share))
				limit := max(way*fa, way*fb)
				if found.strength == full {
					limit = way * (fa + share*(fb-fa))
				}
				if ok && way*middle > limit+noise+noiseA+noiseB {
					t.Fatalf("%s over %v is proved %s (%s), but is %v at %v, %v at %v, and %v at %v of the way",
						e, box, p.adjective(root, way), found.why(), fa, a, fb, b, middle, share)
				}
			}
			if found.strength != unproved && found.why() == "" {
				t.Errorf("%s over %v has no reason", e, box)
			}
		}
	}
	if proofs[full] < *formulas/2 || proofs[pseudo] < *formulas/50 || proofs[quasi] < *formulas/50 {
		t.Errorf("too few proofs were put to the test: %v", proofs)
	}
}

// TestPeelingKeepsTheOptima checks that Inner orders points as the objective does, that Outer undoes the
// peeling, and that Global is deserved: wherever another point is better, the gradient says so.
func TestPeelingKeepsTheOptima(t *testing.T) {
	g, peeled, global := generator{rand.New(rand.NewPCG(6, 6))}, 0, 0
	for range *formulas {
		e, box, way := g.expr(t), g.box(), float64(1-2*g.IntN(2))
		analysis, err := e.Analyze(3, box, way < 0)
		if err != nil {
			t.Fatal(err)
		}
		whole, inner := mustCompile(t, e, 3), mustCompile(t, analysis.Inner, 3)
		if analysis.Peeled {
			peeled++
		}
		if analysis.Global {
			global++
		}
		for range 20 {
			a, b := g.point(box), g.point(box)
			fa, noiseA, okA := measure(whole, a)
			fb, noiseB, okB := measure(whole, b)
			ga, innerNoiseA, innerOkA := measure(inner, a)
			gb, innerNoiseB, innerOkB := measure(inner, b)
			if !okA || !okB || !innerOkA || !innerOkB {
				continue
			}
			if back := analysis.Outer(ga); !(math.Abs(back-fa) <= noiseA) || ga < analysis.Floor-innerNoiseA {
				t.Fatalf("%s over %v, peeled to %s, at %v: Outer(%v) = %v, want %v; Floor is %v", e, box, analysis.Inner, a, ga, back, fa, analysis.Floor)
			}
			if way*(fa-fb) > noiseA+noiseB && ga <= gb {
				t.Fatalf("%s over %v is better at %v than at %v, but %s is not", e, box, b, a, analysis.Inner)
			}
			slope := floats.Dot(gradientAt(inner, a), floats.SubTo(make([]float64, 3), b, a))
			onBound := slices.ContainsFunc([]int{0, 1, 2}, func(i int) bool { return box.Lower[i] < box.Upper[i] && (a[i] == box.Lower[i] || a[i] == box.Upper[i]) })
			if analysis.Global && ga-gb > innerNoiseA+innerNoiseB && (slope > 1e-9 || slope == 0 && (!onBound || !analysis.NonSmooth)) {
				t.Fatalf("%s over %v is said to have only global stationary points (%s), but has the slope %v from %v to the better %v", analysis.Inner, box, analysis.Reason, slope, a, b)
			}
		}
	}
	if peeled < *formulas/4 || global < *formulas/4 {
		t.Errorf("only %d formulas were peeled, and %d global", peeled, global)
	}
}

func TestCounterexamplesAreReal(t *testing.T) {
	g, found := generator{rand.New(rand.NewPCG(7, 7))}, 0
	for range *formulas / 10 {
		e, box := g.expr(t), g.box()
		s, err := e.Shape(3, box)
		if err != nil {
			t.Fatal(err)
		}
		c := s.Counterexample
		if c == nil {
			continue
		}
		found++
		tape := mustCompile(t, e, 3)
		share := floats.Distance(c.A, c.Between, 2) / floats.Distance(c.A, c.B, 2)
		if !agree(mix(c.A, c.B, share), c.Between, 1e-9) || !(tape.Value(c.Between) > max(tape.Value(c.A), tape.Value(c.B))) {
			t.Errorf("%s over %v: %v", e, box, s)
		}
		for i := range 3 {
			if min(c.A[i], c.B[i]) < box.Lower[i] || max(c.A[i], c.B[i]) > box.Upper[i] {
				t.Errorf("%s: %v leaves the box %v", e, s, box)
			}
		}
	}
	if found < *formulas/200 {
		t.Errorf("only %d counterexamples were found", found)
	}
}

func TestStringParsesBack(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(8, 8))}
	for range *formulas / 4 {
		e, x := g.expr(t), g.point(Box{[]float64{0, 0, 0}, []float64{2, 2, 2}})
		again := mustParse(t, e.String())
		want, _ := e.Eval(x)
		if got, _ := again.Eval(x); again.String() != e.String() || got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
			t.Errorf("%s is %v, but parses back to %s, which is %v", e, want, again, got)
		}
	}
}
