package formula

import (
	"fmt"

	"github.com/entroprox/entroprox/solver/internal/linop"
)

// A Shape is what is known about a function's curvature over a box.
type Shape struct {
	// What is proved. False means only that there is no proof.
	Convex, Concave, QuasiConvex, QuasiConcave bool
	// Verdict is "constant", "affine", "convex", "concave", "quasi-linear", "quasi-convex", "quasi-concave",
	// "not quasi-convex" or "unknown".
	Verdict string
	Reason  string
	// Declared says that the proof rests on the user's word that a closure is increasing.
	Declared bool
	// Counterexample, if not nil, shows that the function is not quasi-convex.
	Counterexample *Counterexample
}

// String returns the verdict and its reason.
func (s Shape) String() string { return s.Verdict + ": " + s.Reason }

// Shape proves what it can about e over a box in n variables; an n of 0 stands for [Expr.Size].
// Unless it proves quasi-convexity, it samples segments in the box for a counterexample.
func (e *Expr) Shape(n int, box Box) (Shape, error) {
	assumed := ""
	if n == 0 {
		var fixed bool
		if n, fixed = e.Size(); !fixed && max(len(box.Lower), len(box.Upper)) > 1 {
			n = max(len(box.Lower), len(box.Upper))
		} else if !fixed {
			assumed = " (for " + plural(n, "variable") + ")"
		}
	}
	p, root, err := e.prover(n, box, linop.Thorough)
	if err != nil {
		return Shape{}, err
	}
	up, down := p.prove(root, 1), p.prove(root, -1)
	s := Shape{Convex: up.strength == full, Concave: down.strength == full, QuasiConvex: up.strength > unproved, QuasiConcave: down.strength > unproved}
	shown := up
	switch {
	case s.Convex && root.degree == 0:
		s.Verdict = "constant"
	case s.Convex && s.Concave:
		s.Verdict = "affine"
	case s.Convex:
		s.Verdict = "convex"
	case s.Concave:
		s.Verdict, shown = "concave", down
	case s.QuasiConvex && s.QuasiConcave:
		s.Verdict = "quasi-linear"
	case s.QuasiConvex:
		s.Verdict = "quasi-convex"
	case s.QuasiConcave:
		s.Verdict, shown = "quasi-concave", down
	default:
		s = p.refute(root)
		s.Reason += assumed
		return s, nil
	}
	s.Reason, s.Declared = shown.why(), up.declared && s.QuasiConvex || down.declared && s.QuasiConcave
	// Someone who minimises wants to know about quasi-convexity, whatever else holds.
	switch trend := p.trendInX(root); {
	case trend != 0 && s.Convex != s.Concave:
		s.Reason = fmt.Sprintf("%s is %s, and so quasi-linear; %s", p.text(root), trendWord(trend), s.Reason)
	case s.Verdict == "concave" && s.QuasiConvex:
		s.Reason += "; it is also quasi-convex, since " + up.why()
	case !s.QuasiConvex:
		if s.Counterexample, _ = findCounterexample(root, n, p.ranges); s.Counterexample != nil {
			s.Reason += "; it is not quasi-convex"
		}
	}
	if p.domain(root) == convexPart {
		s.Reason += "; this holds where it is defined, which is a convex set that may not fill the bounds"
	}
	if assumed != "" && e.dependsOnSize(box, up, down) {
		s.Reason += assumed
	}
	return s, nil
}

// dependsOnSize reports whether less is proved for very few variables, or for many, than up and down say.
func (e *Expr) dependsOnSize(box Box, up, down proof) bool {
	for _, n := range [...]int{1, 2, 1200} {
		p, root, err := e.prover(n, box, linop.Quick)
		if err == nil && (p.prove(root, 1).strength < up.strength || p.prove(root, -1).strength < down.strength) {
			return true
		}
	}
	return false
}

// trendInX returns 1 or -1 if v is a function of one variable that never falls or never rises, and otherwise 0.
func (p *prover) trendInX(v *node) float64 {
	trend := 1.0
	for ; p.source(v) != nil; v = p.source(v) {
		trend *= p.slope(v, p.source(v)).trend()
	}
	if v.op != opVariable {
		return 0
	}
	return trend
}

func (p *prover) refute(root *node) Shape {
	c, tried := findCounterexample(root, p.n, p.ranges)
	if c != nil {
		return Shape{Verdict: "not quasi-convex", Reason: c.String(), Counterexample: c}
	}
	obstacle := "no rule applies"
	if p.unchecked != nil {
		obstacle = brief(p.unchecked.source) + " is too large to check for semidefiniteness"
	} else if v := p.obstacle(root); v.op == opClosure || v.fn != nil && v.fn.opaque {
		obstacle = "nothing can be proved about a Go function"
	} else if p.domain(v) == unruly {
		obstacle = p.text(v) + " may have a pole or be undefined within the bounds"
	} else {
		obstacle += " to " + p.text(v)
	}
	return Shape{Verdict: "unknown", Reason: obstacle + "; " + tried}
}

// obstacle returns a deepest node under v about which nothing is proved.
func (p *prover) obstacle(v *node) *node {
	for _, arg := range v.args {
		if !arg.constant() && p.prove(arg, 1).strength == unproved && p.prove(arg, -1).strength == unproved {
			return p.obstacle(arg)
		}
	}
	return v
}
