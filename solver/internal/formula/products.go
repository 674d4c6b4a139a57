package formula

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// product proves the curvature of the few products that have one.
func (p *prover) product(v *node, way float64) proof {
	if way < 0 {
		if p.concaveDegree(v, true) <= 1+1e-15 {
			return proved(full, func() string {
				return p.text(v) + " is a product of powers of concave expressions that are not negative, with exponents that add up to at most 1"
			})
		}
		return proof{}
	}
	if v.op != opMul {
		return proof{}
	}
	a, b := v.args[0], v.args[1]
	if p.relativeEntropy(a, b) || p.relativeEntropy(b, a) {
		return proved(full, func() string { return p.text(v) + " is a relative entropy of affine expressions" })
	}
	if u := p.source(v); u != nil && u.degree == 1 && p.sign(a) > 0 && p.sign(b) > 0 && p.has(a, 1) && p.has(b, 1) {
		if trend := p.slope(a, u).trend(); trend != 0 && trend == p.slope(b, u).trend() {
			return proved(full, func() string {
				return fmt.Sprintf("%s and %s are both convex, not negative and %s in %s", p.text(a), p.text(b), trendWord(trend), p.text(u))
			})
		}
	}
	return proof{}
}

// relativeEntropy reports whether a·b is a·log(c·a) for a constant c, or a·log(a/w) for a concave w.
func (p *prover) relativeEntropy(a, b *node) bool {
	if b.fn != logFn || a.degree != 1 || p.sign(a) <= 0 {
		return false
	}
	f, inside := multiple(b.args[0])
	if by, rest := inside.scaling(); f.sign() <= 0 || inside == a || by != nil && inside.op != opSum && rest == a {
		return f.sign() > 0 && (inside == a || p.sign(by) > 0)
	}
	return inside.op == opDiv && inside.args[0] == a && p.sign(inside.args[1]) > 0 && p.has(inside.args[1], -1)
}

// concaveDegree returns a d such that v is not negative and v^(1/d) is concave, or +Inf.
// Degrees add up in a product, because the geometric mean is concave. With apart set, v itself must be a product.
func (p *prover) concaveDegree(v *node, apart bool) float64 {
	key := claim{v, 0}
	degree, done := p.degrees[key]
	if !done {
		degree = p.degreeOfFactors(v)
		p.degrees[key] = degree
	}
	if !apart && degree > 1 && p.sign(v) > 0 && p.has(v, -1) {
		return 1
	}
	return degree
}

func (p *prover) degreeOfFactors(v *node) float64 {
	if v.constant() && p.sign(v) > 0 {
		return 0
	}
	if f, rest := multiple(v); rest != v && f.sign() > 0 {
		return p.concaveDegree(rest, false)
	}
	switch {
	case v.op == opMul:
		return p.concaveDegree(v.args[0], false) + p.concaveDegree(v.args[1], false)
	case v.fn == sqrtFn:
		return p.concaveDegree(v.args[0], false) / 2
	case v.fn == powerFn && floats.Min(v.parameters()) >= 0 && floats.Max(v.parameters()) > 0:
		return floats.Max(v.parameters()) * p.concaveDegree(v.args[0], false)
	case v.op == opProd:
		arg := v.args[0]
		if arg.fn == powerFn && len(arg.parameters()) > 1 && finite(p.concaveDegree(arg, true)) {
			return floats.Sum(arg.parameters()) * p.concaveDegree(arg.args[0], false)
		}
		return float64(arg.size) * p.concaveDegree(arg, false)
	}
	return inf
}

// logarithm returns log|v|, with the logarithm carried into products, powers and exponentials.
// It returns nil unless v keeps one sign and no factor is 0 throughout the box.
func (p *prover) logarithm(v *node) *node {
	result, done := p.logs[v]
	if done {
		return result
	}
	sign := p.sign(v)
	if sign != 0 && !slices.ContainsFunc(p.of(v), func(a interval) bool { return a == interval{} }) {
		if result = p.expandLogarithm(v); result == nil {
			result = p.apply(logFn, p.scale(factor{sign, 1}, v))
		}
	}
	p.logs[v] = result
	return result
}

// expandLogarithm returns log|v| from the logarithms of its factors, or nil.
func (p *prover) expandLogarithm(v *node) *node {
	if v.constant() || v.op == opVariable {
		return nil
	}
	arg := v.args[0]
	both := func(join func(u, v *node) *node, u, w *node) *node {
		if u == nil || w == nil {
			return nil
		}
		return join(u, w)
	}
	switch f, rest := multiple(v); {
	case rest != v && f.unit():
		return p.logarithm(rest)
	case rest != v:
		return both(p.add, p.logarithm(p.number(f.ratio())), p.logarithm(rest))
	case v.op == opMul:
		return both(p.add, p.logarithm(arg), p.logarithm(v.args[1]))
	case v.op == opDiv:
		return both(p.subtract, p.logarithm(arg), p.logarithm(v.args[1]))
	case v.fn == reciprocalFn:
		return both(p.subtract, p.logarithm(v.args[1]), p.logarithm(arg))
	case v.fn == powerFn && !slices.Contains(v.parameters(), 0):
		return both(p.mul, v.args[1], p.logarithm(arg))
	case v.fn == sqrtFn && p.sign(arg) > 0:
		return both(p.mul, p.number(0.5), p.logarithm(arg))
	case v.fn == exponentialFn && p.sign(v.args[1]) > 0:
		return both(p.mul, p.logarithm(v.args[1]), arg)
	case v.fn == expFn:
		return arg
	case v.fn == sigmoidFn:
		return p.scale(minus, p.apply(softplusFn, p.scale(minus, arg)))
	case v.op == opLinear && len(v.args) == 2 && arg == p.number(1) && v.factors[0] == plus && v.factors[1] == minus && v.args[1].fn == sigmoidFn:
		return p.scale(minus, p.apply(softplusFn, v.args[1].args[0]))
	case v.op == opProd && p.logarithm(arg) != nil:
		return p.sum(p.logarithm(arg))
	}
	return nil
}

// logCurved reports whether log|v| is convex or concave, by more than the rule for log of a concave expression.
func (p *prover) logCurved(v *node, way float64) bool {
	if p.logarithm(v) == nil {
		return false
	}
	if expanded := p.expandLogarithm(v); expanded != nil {
		return p.has(expanded, way)
	}
	// Sums of log-convex terms are log-convex.
	if way < 0 || v.op != opLinear && v.op != opSum && v.op != opMatVec || v.op == opMatVec && hullOf(v.matrix.entries().Values()).lo < 0 {
		return false
	}
	for i, arg := range v.args {
		if v.op == opLinear && v.factors[i].sign() < 0 || p.sign(arg) <= 0 {
			return false
		}
		if !arg.constant() && (p.logarithm(arg) == nil || !p.has(p.logarithm(arg), 1)) {
			return false
		}
	}
	return true
}

// isProduct reports whether v has two factors that vary, so that its logarithm says something new.
func isProduct(v *node) bool {
	by, _ := v.scaling()
	return v.op == opProd || (v.op == opMul || v.op == opDiv) && by == nil
}

// byLogarithm: what is log-convex is convex, and what is log-concave is quasi-concave.
func (p *prover) byLogarithm(v *node, way float64) proof {
	if !isProduct(v) && v.fn != powerFn && v.fn != reciprocalFn {
		return proof{}
	}
	sign := p.sign(v)
	if sign == 0 || !p.logCurved(v, way*sign) {
		return proof{}
	}
	result := proved(quasi, func() string {
		return fmt.Sprintf("the logarithm of %s, %s, is %s", either(sign, p.text(v), "its magnitude"), p.text(p.logarithm(v)), curvatureWord(way*sign))
	})
	if hull := p.hull(v); way*sign > 0 {
		result.strength = full
	} else if hull.lo > 0 || hull.hi < 0 {
		result.strength = pseudo
	}
	return result
}
