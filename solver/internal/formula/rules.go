package formula

import (
	"fmt"
	"strings"

	"github.com/entroprox/entroprox/solver/internal/linop"
)

// byComposition applies the rules of disciplined convex and quasi-convex programming to the node's operation.
func (p *prover) byComposition(v *node, way float64) proof {
	arg := v.args[0]
	if by, rest := v.scaling(); by != nil {
		return p.weighted(rest, way*p.sign(by), func() string { return "the elements of " + p.text(by) + " are " + signWord(p.sign(by)) })
	}
	switch v.op {
	case opLinear:
		return p.sumOfTerms(v, way)
	case opUnary:
		return p.unaryOfCurved(v, way)
	case opMul, opProd:
		return p.product(v, way)
	case opDiv:
		return p.ratio(v, way)
	case opSlice:
		under := p.prove(arg, way)
		return proof{strength: under.strength, declared: under.declared, why: under.why}
	case opConcat:
		return p.weakest(v, way, "each element is")
	case opMax, opMaxPair:
		if v.sign == way {
			return p.weakest(v, way, "it is the "+either(way, "largest", "smallest")+" of expressions that are each")
		}
	case opMatVec:
		if sign := hullOf(v.matrix.entries().Values()).sign(); sign != 0 {
			return p.weighted(arg, way*sign, func() string { return "the entries of " + brief(v.matrix.source) + " are " + signWord(sign) })
		}
	case opSum:
		return p.weighted(arg, way, func() string { return "a sum keeps curvature" })
	case opLogSumExp:
		if way > 0 {
			return p.weighted(arg, way, func() string { return "logsumexp is convex and increasing" })
		}
	case opGeomean:
		if way < 0 {
			return p.weighted(arg, way, func() string { return "geomean is concave and increasing" })
		}
	case opSumSq:
		if way > 0 && p.convexMagnitude(arg) {
			return proved(full, func() string { return "sumsq is convex, and " + p.magnitudeText(arg) })
		}
	case opQuad:
		return p.quadraticOfAffine(v, way)
	}
	return proof{}
}

// weighted proves a node that is curved if arg is, for the reason given.
func (p *prover) weighted(arg *node, way float64, reason func() string) proof {
	if !p.has(arg, way) {
		return proof{}
	}
	return proved(full, func() string { return reason() + ", and " + p.stated(arg, way) })
}

// convexMagnitude reports whether |v| is convex.
func (p *prover) convexMagnitude(v *node) bool { return v.degree <= 1 || p.has(v, p.sign(v)) }

func (p *prover) magnitudeText(v *node) string {
	if v.degree <= 1 {
		return p.stated(v, 1)
	}
	return p.stated(v, p.sign(v)) + " and " + signWord(p.sign(v))
}

func signWord(sign float64) string { return either(sign, "not negative", "not positive") }

func (p *prover) weakest(v *node, way float64, lead string) proof {
	result := proof{strength: full}
	for _, arg := range v.args {
		under := p.prove(arg, way)
		result.strength, result.declared = min(result.strength, under.strength), result.declared || under.declared
	}
	result.why = func() string { return lead + " " + p.adjective(v, way) }
	return result
}

func (p *prover) sumOfTerms(v *node, way float64) proof {
	var curved []int
	quadratic := &node{op: opLinear}
	regroup := false
	for i, arg := range v.args {
		ok := p.has(arg, way*v.factors[i].sign()) || v.factors[i].sign() == 0
		if !ok && (arg.degree != 2 || v.size > 1 || v.degree == 2) {
			return proof{}
		}
		if regroup = regroup || !ok; arg.degree == 2 {
			quadratic.factors, quadratic.args = append(quadratic.factors, v.factors[i]), append(quadratic.args, arg)
		}
		if arg.degree > 1 && v.factors[i].sign() != 0 {
			curved = append(curved, i)
		}
	}
	if regroup {
		if quadratic = p.intern(quadratic); !p.has(quadratic, way) {
			return proof{}
		}
		return proved(full, func() string { return p.stated(quadratic, way) + ", and so is each other term" })
	}
	return proved(full, func() string {
		if len(curved) == 1 {
			arg, sign := v.args[curved[0]], v.factors[curved[0]].sign()
			if sign < 0 {
				return fmt.Sprintf("%s (%s), and has a negative factor", p.stated(arg, -way), p.prove(arg, -way).why())
			}
			return p.prove(arg, way).why()
		}
		const listed = 4
		var terms []string
		for _, i := range curved[:min(len(curved), listed)] {
			terms = append(terms, p.text(p.scale(v.factors[i], v.args[i])))
		}
		if len(curved) > listed || len(curved) == 0 {
			terms = append(terms, "…")
		}
		return fmt.Sprintf("it is a sum of %s terms (%s)", curvatureWord(way), strings.Join(terms, "; "))
	})
}

func (p *prover) unaryOfCurved(v *node, way float64) proof {
	arg := v.args[0]
	own := v.fn.profile(anything, v.parameters()[0])
	// The range of a long argument is dear, and often not needed.
	if len(v.parameters()) > 1 || own.partial || !own.curved(way) || arg.degree > 1 && own.slope.sign() == 0 {
		own = p.profile(v)
	}
	if trend := own.slope.sign(); own.curved(way) && p.has(arg, way*trend) {
		return proved(full, func() string {
			text := p.textOf(v, arg) + " is " + curvatureWord(way)
			if arg.degree > 1 {
				text += " and " + trendWord(trend)
			}
			if everywhere := v.fn.profile(anything, v.parameters()[0]); !everywhere.curved(way) || arg.degree > 1 && everywhere.slope.sign() == 0 {
				text += " within the bounds"
			}
			return text + ", and " + p.stated(arg, way*trend)
		})
	}
	if power, ok := v.exponent(); ok && way > 0 && 0 < power && power < 1 && p.convexRoot(arg, 1/power) {
		return proved(full, func() string { return p.text(v) + " is a norm of convex expressions, or a power of one" })
	}
	if v.fn == logFn || v.fn == log1pFn {
		if v.fn == log1pFn {
			arg = p.add(p.number(1), arg)
		}
		if p.sign(arg) > 0 && p.logCurved(arg, way) {
			return proved(full, func() string { return p.text(arg) + " is log-" + curvatureWord(way) })
		}
	}
	if _, isPower := v.exponent(); isPower {
		return p.product(v, way)
	}
	return proof{}
}

// convexRoot reports whether v is not negative and its root of the given order is convex, as in a norm.
func (p *prover) convexRoot(v *node, order float64) bool {
	key := claim{v, order}
	result, done := p.roots[key]
	if done {
		return result
	}
	const rounding = 1 - 1e-15 // of 1/(1/order)
	power, isPower := v.exponent()
	switch by, rest := v.scaling(); {
	case v.constant():
		result = p.sign(v) > 0
	case by != nil:
		result = p.sign(by) > 0 && p.convexRoot(rest, order)
	case v.op == opLinear:
		result = true
		for i, arg := range v.args {
			result = result && v.factors[i].sign() >= 0 && p.convexRoot(arg, order)
		}
	case v.op == opSum:
		result = p.convexRoot(v.args[0], order)
	case v.op == opSumSq:
		result = 2 >= order*rounding && p.convexMagnitude(v.args[0])
	case v.op == opQuad:
		result = 2 >= order*rounding && p.has(v, 1)
	case isPower:
		result = power >= order*rounding && p.sign(v) > 0 && p.convexMagnitude(v.args[0])
	}
	p.roots[key] = result
	return result
}

func wanted(way float64) linop.Definiteness {
	if way > 0 {
		return linop.Positive
	}
	return linop.Negative
}

func (p *prover) quadraticOfAffine(v *node, way float64) proof {
	if v.args[0].degree > 1 {
		return proof{}
	}
	switch v.matrix.symmetric().Definiteness(p.effort) {
	case linop.Unchecked:
		p.unchecked = v.matrix
	case wanted(way):
		return proved(full, func() string {
			return fmt.Sprintf("%s is %s semidefinite, and %s", brief(v.matrix.source), either(way, "positive", "negative"), p.stated(v.args[0], way))
		})
	}
	return proof{}
}

// ratio uses that a/b ≤ t is a − t·b ≤ 0 where b > 0. If a − t·b is convex for every value t that the ratio
// takes, the level sets are convex, and a stationary point of the ratio is one of a − t·b.
func (p *prover) ratio(v *node, way float64) proof {
	if other := p.partialFractions(v); other != nil && p.has(other, way) {
		return proved(full, func() string { return "it equals " + p.text(other) + ", and " + p.prove(other, way).why() })
	}
	a, b := v.args[0], v.args[1]
	side := p.sign(b)
	if side == 0 {
		return proof{}
	}
	if way == side && p.convexRoot(a, 2) && p.has(b, -side) {
		return proved(full, func() string {
			return fmt.Sprintf("it is the sum of squares %s divided by %s, which is %s and keeps its sign", p.text(a), p.text(b), p.adjective(b, -side))
		})
	}
	if !p.has(a, way*side) {
		return proof{}
	}
	bWay := 0.0
	if b.degree > 1 {
		bWay = -way * p.sign(a)
	}
	if !p.has(b, bWay) {
		return proof{}
	}
	return proved(pseudo, func() string {
		numerator := p.stated(a, way*side)
		if b.degree > 1 {
			numerator += " and " + signWord(p.sign(a))
		}
		return fmt.Sprintf("the numerator %s, and the denominator %s and %s", numerator, p.stated(b, bWay), either(side, "positive", "negative"))
	})
}
