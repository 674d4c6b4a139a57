package formula

import (
	"fmt"
	"slices"

	"github.com/entroprox/entroprox/solver/internal/linop"
)

// A strength is how much is proved, in one of two ways: towards convex (1) or towards concave (-1).
type strength int

const (
	unproved strength = iota
	quasi             // the level sets are convex
	pseudo            // and every stationary point is a global optimum
	full              // convex or concave
)

// A proof holds for every element of a node, at all points of the box where the node is defined.
type proof struct {
	strength strength
	declared bool          // it rests on the user's word
	why      func() string // the premises
	// For a monotone function of an inner node: that node, and the way in which it is curved.
	inner    *node
	innerWay float64
}

type claim struct {
	v   *node
	way float64
}

// A prover derives facts about the nodes of one builder over one box, on demand.
type prover struct {
	*builder
	*ranges
	n      int
	params []string

	proofs     map[claim]proof
	domains    map[*node]domain
	lineages   map[*node]lineage
	slopes     map[[2]*node]slope
	fractions  map[*node]*node
	logs       map[*node]*node
	degrees    map[claim]float64
	roots      map[claim]bool
	expansions map[*node]expansion
	unchecked  *matrix // one that was too large to check
}

// prover lowers e for a box, and returns its root.
func (e *Expr) prover(n int, box Box, effort linop.Effort) (*prover, *node, error) {
	r, err := newRanges(max(n, 1), box)
	if err != nil {
		return nil, nil, err
	}
	p := &prover{
		builder: newBuilder(), ranges: r, n: n, params: e.params,
		proofs: map[claim]proof{}, domains: map[*node]domain{}, lineages: map[*node]lineage{}, slopes: map[[2]*node]slope{},
		fractions: map[*node]*node{}, logs: map[*node]*node{}, degrees: map[claim]float64{}, roots: map[claim]bool{},
		expansions: map[*node]expansion{},
	}
	p.builder.box, r.effort, r.narrow = r, effort, p.refine
	root, err := e.graphFor(p.builder, n)
	return p, root, err
}

// A domain describes the part of the box on which a node is defined.
type domain int

const (
	wholeBox domain = iota + 1
	convexPart
	unruly // it may have gaps or poles, across which no rule holds
)

func (p *prover) domain(v *node) domain {
	if d := p.domains[v]; d != 0 {
		return d
	}
	d := wholeBox
	for _, arg := range v.args {
		d = max(d, p.domain(arg))
	}
	partial, broken := false, false
	switch {
	case v.op == opUnary:
		if p.dependsOnRange(v) {
			partial, broken = p.profile(v).partial, p.profile(v).broken
		}
	case v.op == opDiv && v.args[1].constant():
		broken = slices.Contains(v.args[1].values, 0)
	case v.op == opDiv:
		broken = slices.ContainsFunc(p.of(v.args[1]), func(b interval) bool { return !b.poleFree() })
	case v.op == opPow:
		broken = p.sign(v.args[0]) <= 0
	case v.op == opGeomean:
		partial = p.sign(v.args[0]) <= 0
	case v.constant():
		broken = firstNonFinite(v.values) >= 0
	}
	if broken || partial && p.prove(v.args[0], -1).strength == unproved {
		d = unruly
	} else if partial {
		d = max(d, convexPart)
	}
	p.domains[v] = d
	return d
}

// dependsOnRange reports whether a unary node is undefined for some arguments.
func (p *prover) dependsOnRange(v *node) bool {
	return slices.ContainsFunc(v.parameters(), func(param float64) bool {
		everywhere := v.fn.profile(anything, param)
		return everywhere.partial || everywhere.broken
	})
}

// has reports whether v is convex, for a way of 1, or concave, for -1. A way of 0 asks for affine.
func (p *prover) has(v *node, way float64) bool {
	return v.degree <= 1 || way != 0 && p.prove(v, way).strength == full
}

func (p *prover) prove(v *node, way float64) proof {
	key := claim{v, way}
	best, done := p.proofs[key]
	if done {
		return best
	}
	p.proofs[key] = proof{} // rewritten forms of v may lead back to it
	if p.domain(v) == unruly {
		return best
	}
	if v.degree <= 1 {
		best = proved(full, func() string { return p.text(v) + " is " + p.adjective(v, way) })
	}
	for _, rule := range [...]func(*node, float64) proof{p.byComposition, p.byHessian, p.byMonotonicity, p.byLogarithm} {
		if best.strength == full {
			break
		}
		if next := rule(v, way); next.strength > best.strength {
			best = next
		}
	}
	p.proofs[key] = best
	return best
}

func proved(s strength, why func() string) proof { return proof{strength: s, why: why} }

// byMonotonicity: a monotone function of an expression has the same level sets.
func (p *prover) byMonotonicity(v *node, way float64) proof {
	u := p.source(v)
	if u == nil {
		return proof{}
	}
	s := p.slope(v, u)
	if s.trend() == 0 {
		return proof{}
	}
	under := p.prove(u, way*s.trend())
	result := proof{strength: min(under.strength, quasi), declared: under.declared || s.declared, inner: u, innerWay: way * s.trend()}
	if s.steep() {
		result.strength = min(under.strength, pseudo)
	}
	if under.inner != nil {
		result.inner, result.innerWay = under.inner, under.innerWay
	}
	result.why = func() string {
		// Constant factors and offsets read better as part of the outer function.
		inner, innerWay := result.inner, result.innerWay
		for inner.op == opLinear && p.calls[inner] == nil {
			next := p.source(inner)
			if next == nil || !p.onlyScales(inner, next) || !p.has(next, innerWay*p.slope(inner, next).trend()) {
				break
			}
			inner, innerWay = next, innerWay*p.slope(inner, next).trend()
		}
		if inner.op == opVariable {
			return p.monotoneText(v, inner, way*innerWay)
		}
		return p.monotoneText(v, inner, way*innerWay) + ", and " + p.justified(inner, innerWay)
	}
	return result
}

func (p *prover) text(v *node) string {
	return brief((&describer{params: p.params, budget: describedNodes, spelling: p.spelling}).syntax(v))
}

// textOf prints v as a function of u, which it calls t, or s if t is taken.
func (p *prover) textOf(v, u *node) string {
	d := &describer{params: p.params, budget: describedNodes, hole: u, name: "t", spelling: spelling{numbers: p.numbers}}
	if u.op == opVariable {
		d.hole = nil
	} else if slices.Contains(p.params, "t") && p.text(u) != "t" {
		d.name = "s"
	}
	return brief(d.syntax(v))
}

func either(way float64, up, down string) string {
	if way > 0 {
		return up
	}
	return down
}

func curvatureWord(way float64) string { return either(way, "convex", "concave") }
func trendWord(trend float64) string   { return either(trend, "increasing", "decreasing") }

func (p *prover) monotoneText(v, u *node, trend float64) string {
	text := p.textOf(v, u) + " is " + trendWord(trend)
	for ; v != u && v != nil && p.source(v) != nil; v = p.source(v) {
		if p.slope(v, p.source(v)).declared {
			return text + " (on your word)"
		}
	}
	return text
}

func (p *prover) adjective(v *node, way float64) string {
	switch {
	case v.degree == 0:
		return "constant"
	case v.degree == 1:
		return "affine"
	case p.has(v, way):
		return curvatureWord(way)
	}
	return "quasi-" + curvatureWord(way)
}

// stated says what is proved about v.
func (p *prover) stated(v *node, way float64) string { return p.text(v) + " is " + p.adjective(v, way) }

// justified is stated, with the premises where the conclusion is less than plain.
func (p *prover) justified(v *node, way float64) string {
	if p.has(v, way) {
		return p.stated(v, way)
	}
	return fmt.Sprintf("%s (%s)", p.stated(v, way), p.prove(v, way).why())
}
