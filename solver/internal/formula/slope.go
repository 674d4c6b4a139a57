package formula

// A node's source is the nearest node through which alone it depends on x, element by element:
// g for atan(g) + g + 2. The node is then a function of one number, whose slope can be bounded.

// A lineage places a node in the tree of sources.
type lineage struct {
	source *node
	depth  int
}

func (p *prover) lineage(v *node) lineage {
	l, done := p.lineages[v]
	if done || !v.op.elementwise() {
		return l
	}
	first := true
	for _, arg := range v.args {
		switch {
		case arg.constant():
		case first:
			l.source, first = arg, false
		default:
			l.source = p.commonSource(l.source, arg)
		}
	}
	if l.source != nil {
		l.depth = p.lineage(l.source).depth + 1
	}
	p.lineages[v] = l
	return l
}

func (p *prover) source(v *node) *node { return p.lineage(v).source }

func (p *prover) commonSource(u, v *node) *node {
	for u != v && u != nil && v != nil {
		if p.lineage(u).depth < p.lineage(v).depth {
			u, v = v, u
		}
		u = p.source(u)
	}
	if u != v {
		return nil
	}
	return u
}

// A slope bounds the derivative of a node by one of its sources.
type slope struct {
	interval
	pieced   bool // the function may not be analytic, and so may be flat in places
	partial  bool // it is not defined over the whole range of the source
	declared bool // the bound rests on the user's word
}

// trend is 1 if the function never falls, -1 if it never rises, and otherwise 0.
func (s slope) trend() float64 { return s.sign() }

// steep reports whether the derivative stays away from 0.
func (s slope) steep() bool { return s.lo > 0 || s.hi < 0 }

// strict reports whether the function is strictly monotone. An analytic one that is monotone has no flat piece.
func (s slope) strict() bool {
	return s.steep() || s.trend() != 0 && !s.pieced && s.interval != (interval{})
}

func (p *prover) slope(v, by *node) slope {
	if v == by {
		return slope{interval: point(1)}
	}
	if v.constant() {
		return slope{}
	}
	key := [2]*node{v, by}
	s, done := p.slopes[key]
	if !done {
		s = p.computeSlope(v, by)
		p.slopes[key] = s
	}
	return s
}

func (p *prover) computeSlope(v, by *node) (s slope) {
	inner := make([]interval, len(v.args))
	for i, arg := range v.args {
		a := p.slope(arg, by)
		inner[i] = a.interval
		s.pieced, s.partial, s.declared = s.pieced || a.pieced, s.partial || a.partial, s.declared || a.declared
	}
	switch v.op {
	case opLinear:
		for i, f := range v.factors {
			s.interval = s.plus(inner[i].scaled(f))
		}
	case opUnary:
		own := p.profile(v)
		s.interval = own.slope.times(inner[0])
		s.pieced, s.partial, s.declared = s.pieced || own.pieced, s.partial || own.partial || own.broken, s.declared || v.fn.declared
	case opMul:
		s.interval = inner[0].times(p.hull(v.args[1])).plus(inner[1].times(p.hull(v.args[0])))
	case opDiv:
		a, b := p.hull(v.args[0]), p.hull(v.args[1])
		switch other := p.partialFractions(v); {
		case other != nil:
			return p.slope(other, by)
		case b.poleFree():
			s.interval = inner[0].times(b).minus(inner[1].times(a)).over(b.squared())
			s.partial = s.partial || b.lo == 0 && a.lo <= 0 && a.hi >= 0
		default:
			s.interval, s.partial = anything, true
		}
	case opMaxPair:
		s.interval, s.pieced = inner[0].join(inner[1]), true
	default:
		s.interval, s.partial = anything, true
	}
	return s
}

// line returns constants such that v = offset + rate·u, if there are such.
func (p *prover) line(v, u *node, budget *int) (offset, rate *node, ok bool) {
	by, rest := v.scaling()
	switch *budget--; {
	case v == u:
		return p.number(0), p.number(1), true
	case v.constant():
		return v, p.number(0), true
	case *budget < 0:
	case v.op == opLinear:
		offset, rate = p.number(0), p.number(0)
		for i, arg := range v.args {
			o, r, ok := p.line(arg, u, budget)
			if !ok {
				return nil, nil, false
			}
			offset, rate = p.add(offset, p.scale(v.factors[i], o)), p.add(rate, p.scale(v.factors[i], r))
		}
		return offset, rate, true
	case by != nil && v.op != opSum:
		if offset, rate, ok = p.line(rest, u, budget); ok {
			return p.node(v.op, offset, by), p.node(v.op, rate, by), true
		}
	}
	return nil, nil, false
}

// partialFractions returns a quotient of two lines in one source, such as t/(1 + t), in the form k + c/(1 + t).
// There the source appears once, so that ranges, slopes and curvature can be read off. Otherwise it returns nil.
func (p *prover) partialFractions(v *node) *node {
	other, done := p.fractions[v]
	u, denominator := p.source(v), v.args[1]
	if done || u == nil || denominator.constant() {
		return other
	}
	budget := 32
	a, b, isLine := p.line(v.args[0], u, &budget)
	if c, d, alsoLine := p.line(denominator, u, &budget); isLine && alsoLine {
		k := p.node(opDiv, b, d)
		if remainder := p.subtract(a, p.mul(k, c)); firstNonFinite(k.values) < 0 && firstNonFinite(remainder.values) < 0 {
			other = p.add(k, p.div(remainder, denominator))
		}
	}
	p.fractions[v] = other
	return other
}
