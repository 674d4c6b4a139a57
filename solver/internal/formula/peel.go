package formula

import (
	"fmt"
	"math"

	"github.com/entroprox/entroprox/solver/internal/linop"
)

// An Analysis tells a solver what to minimise, and what a stationary point of that is worth.
type Analysis struct {
	// Inner is to be minimised, whether the objective is to be minimised or maximised. It has the same optima,
	// without the monotone outer functions; a log-concave product becomes its logarithm. It is valid only in the
	// box, and its derivatives by fixed variables may be 0.
	Inner *Expr
	// Outer gives the objective from a value of Inner. It calls scalar closures that were peeled.
	Outer  func(inner float64) float64
	Peeled bool // Inner differs from the objective

	Global   bool    // a stationary point of Inner over the box is a global optimum
	Reason   string  // why Global holds, or ""
	Declared bool    // peeling or Global rests on the user's word that a closure is increasing
	Floor    float64 // Inner is never below this

	Convex       bool // Inner is convex
	Linear       bool // its Hessian is zero
	Quadratic    bool // its Hessian is constant
	SumOfSquares bool // Gauss-Newton applies to it
	NonSmooth    bool // it may have a kink in the box
	Opaque       bool // it calls a closure of a vector
	Differenced  bool // and one of those has no gradient
}

// A layer is a candidate for Inner: way·v, where v is under or log|under|, and the objective is monotone in under.
type layer struct {
	under, v *node
	way      float64
	trend    float64 // of the objective in under
	declared bool
}

// Analyze peels e for minimising, or maximising, over a box in n variables. It calls no closure of x.
func (e *Expr) Analyze(n int, box Box, maximize bool) (*Analysis, error) {
	p, root, err := e.prover(n, box, linop.Quick)
	if err != nil {
		return nil, err
	}
	way := 1.0
	if maximize {
		way = -1
	}
	l := p.peel(root, way)
	core, offset := p.withoutOffset(l.v, 0)
	inner := p.scale(factor{l.way, 1}, core)
	found := p.prove(l.v, l.way)
	a := &Analysis{
		Inner:        e.derived(inner, n),
		Outer:        p.outer(root, l, offset),
		Peeled:       inner != root,
		Global:       found.strength >= pseudo,
		Declared:     l.declared || found.declared && found.strength >= pseudo,
		Floor:        p.floor(inner),
		Convex:       found.strength == full,
		Linear:       inner.degree <= 1,
		Quadratic:    inner.degree <= 2,
		SumOfSquares: isSumOfSquares(inner),
	}
	if a.Global {
		a.Reason = p.peelingText(root, l)
	}
	for _, v := range ordered(inner) {
		a.NonSmooth = a.NonSmooth || p.kinked(v)
		a.Opaque = a.Opaque || v.op == opClosure
		a.Differenced = a.Differenced || v.op == opClosure && v.closure.grad == nil
	}
	return a, nil
}

func (e *Expr) derived(root *node, n int) *Expr {
	body := (&describer{params: e.params, budget: describedNodes}).syntax(root)
	return &Expr{name: e.name, params: e.params, body: body, graph: root, size: func() (int, bool) { return n, true }}
}

// peel descends from the root while each step is strictly monotone and defined for all that it is given.
// Of the layers that it passes, it takes the deepest about which the most is proved.
func (p *prover) peel(root *node, way float64) layer {
	l := layer{under: root, v: root, way: way, trend: 1}
	layers := []layer{l}
	for u := p.source(root); u != nil; u = p.source(u) {
		s := p.slope(l.under, u)
		if alone := l.under.op == opUnary && !l.under.fn.opaque; alone {
			s.pieced = false // abs and huber have no flat piece
		}
		if !s.strict() || s.partial {
			break
		}
		l = layer{under: u, v: u, way: l.way * s.trend(), trend: l.trend * s.trend(), declared: l.declared || s.declared}
		layers = append(layers, l)
	}
	if v := l.under; isProduct(v) && p.domain(v) == wholeBox && p.sign(v) != 0 {
		l.way *= p.sign(v)
		// A concave product is as well conditioned as its logarithm, and finite on the bounds.
		if p.logCurved(v, l.way) && (l.way > 0 || !p.has(v, l.way*p.sign(v))) {
			l.v = p.logarithm(v)
			return l
		}
	}
	worth := func(l layer) strength { return max(p.prove(l.v, l.way).strength, quasi) }
	best := layers[len(layers)-1]
	for i := len(layers) - 2; i >= 0 && worth(best) < full; i-- {
		if worth(layers[i]) > worth(best) {
			best = layers[i]
		}
	}
	return best
}

// withoutOffset takes the constant terms out of a sum of numbers, where they would drown its changes.
func (p *prover) withoutOffset(v *node, depth int) (core *node, offset float64) {
	const deepest = 8
	if v.op != opLinear || depth > deepest || len(v.args) > 1<<(deepest-depth) && depth > 1 {
		return v, 0
	}
	rest := &node{op: opLinear}
	for i, arg := range v.args {
		c, isNumber := arg.number()
		if !isNumber {
			arg, c = p.withoutOffset(arg, depth+1)
			rest.factors, rest.args = append(rest.factors, v.factors[i]), append(rest.args, arg)
		}
		offset += v.factors[i].apply(c)
	}
	if offset == 0 || !finite(offset) {
		return v, 0
	}
	return p.linear(rest.factors, rest.args), offset
}

// outer returns the objective as a function of Inner's value.
func (p *prover) outer(root *node, l layer, offset float64) func(float64) float64 {
	sign := 0.0
	if l.v != l.under {
		sign = p.sign(l.under)
	}
	b := newBuilder()
	e := &Expr{params: []string{"t"}, size: func() (int, bool) { return 1, true }}
	e.graph = b.copy(root, func(v *node) bool { return v == l.under }, b.variable(1))
	return func(inner float64) float64 {
		t := l.way*inner + offset
		if sign != 0 {
			t = sign * math.Exp(t)
		}
		value, _ := e.Eval([]float64{t}) // the length is right
		return value
	}
}

// floor bounds v from below, where that is cheap.
func (p *prover) floor(v *node) float64 {
	if p.n <= tightUpTo && v.degree != 2 || v.op == opQuad || isSumOfSquares(v) {
		return p.hull(v).lo
	}
	return -inf
}

func (p *prover) peelingText(root *node, l layer) string {
	core := p.justified(l.v, l.way)
	if l.v != l.under {
		core = fmt.Sprintf("the logarithm of %s, %s, is %s", p.text(p.scale(factor{p.sign(l.under), 1}, l.under)), p.text(l.v), p.adjective(l.v, l.way))
	} else if !p.has(l.v, l.way) {
		core = fmt.Sprintf("%s is pseudo-%s (%s)", p.text(l.v), curvatureWord(l.way), p.prove(l.v, l.way).why())
	}
	if l.under == root {
		return core
	}
	if rootWay := l.way * l.trend; l.v == l.under && p.onlyScales(root, l.under) && p.has(root, rootWay) {
		return p.stated(root, rootWay)
	}
	if l.v.op == opVariable {
		return p.monotoneText(root, l.under, l.trend)
	}
	if f, rest := multiple(root); rest == l.under && f == minus {
		return core
	}
	return p.monotoneText(root, l.under, l.trend) + ", and " + core
}

// onlyScales reports whether v comes from its source u by constant factors and offsets alone.
func (p *prover) onlyScales(v, u *node) bool {
	budget := 32
	_, _, ok := p.line(v, u, &budget)
	return ok
}
