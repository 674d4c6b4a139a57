package formula

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// An Atom describes a built-in function.
type Atom struct {
	Name, Signature, Doc string
}

type atom struct {
	Atom
	least, most int // arguments
	lower       func(l *lowering, s *syntax) *node
}

var atoms = map[string]*atom{}

// Atoms lists the built-in functions by name.
func Atoms() []Atom {
	var list []Atom
	for _, a := range atoms {
		list = append(list, a.Atom)
	}
	slices.SortFunc(list, func(a, b Atom) int { return cmp.Compare(a.Name, b.Name) })
	return list
}

func init() {
	define := func(signature, doc string, least, most int, lower func(*lowering, *syntax) *node) {
		name, _, _ := strings.Cut(signature, "(")
		atoms[name] = &atom{Atom{name, signature, doc}, least, most, lower}
	}
	for fn, doc := range map[*unary]string{
		expFn:      "e to the power x",
		logFn:      "The natural logarithm",
		log1pFn:    "log(1 + x), accurate for small x",
		expm1Fn:    "exp(x) - 1, accurate for small x",
		sqrtFn:     "The square root",
		atanFn:     "The arctangent",
		tanhFn:     "The hyperbolic tangent",
		sinFn:      "The sine, in radians",
		cosFn:      "The cosine, in radians",
		sigmoidFn:  "1/(1 + exp(-x))",
		softplusFn: "log(1 + exp(x)), without overflow",
		xlogxFn:    "x*log(x), which is 0 at 0",
		absFn:      "The absolute value",
	} {
		define(fn.name+"(x)", doc+", element by element.", 1, 1, func(l *lowering, s *syntax) *node { return l.apply(fn, l.vector(s.args[0])) })
	}
	reduction := func(signature, doc string, build func(*builder, *node) *node) {
		define(signature, doc, 1, 1, func(l *lowering, s *syntax) *node { return build(l.builder, l.vector(s.args[0])) })
	}
	reduction("sum(x)", "The sum of the elements.", (*builder).sum)
	reduction("sumsq(x)", "The sum of the squares of the elements.", (*builder).sumSq)
	reduction("mean(x)", "The mean of the elements.", (*builder).mean)
	reduction("prod(x)", "The product of the elements.", func(b *builder, v *node) *node { return b.reduce(opProd, 0, v) })
	reduction("geomean(x)", "The geometric mean of the elements, which must not be negative.", func(b *builder, v *node) *node { return b.reduce(opGeomean, 0, v) })
	reduction("logsumexp(x)", "log(sum(exp(x))), without overflow.", func(b *builder, v *node) *node { return b.reduce(opLogSumExp, 0, v) })
	define("huber(x) or huber(x, d)", "x^2/2 where abs(x) <= d, and d*(abs(x) - d/2) beyond, element by element. d is 1 unless given.", 1, 2, lowerHuber)
	define("norm(x) or norm(x, p)", "The Euclidean norm, or the p-norm for p >= 1.", 1, 2, lowerNorm)
	define("dot(x, y)", "The inner product of two vectors of one length.", 2, 2, lowerDot)
	define("quad(x, M)", "The quadratic form x@M@x, for a constant square matrix M.", 2, 2, lowerQuad)
	define("max(x) or max(x, y, …)", "The largest element of one vector, or the largest of several arguments, element by element.", 1, math.MaxInt, lowerExtreme(1))
	define("min(x) or min(x, y, …)", "The smallest element of one vector, or the smallest of several arguments, element by element.", 1, math.MaxInt, lowerExtreme(-1))
}

func (b *builder) mean(v *node) *node { return b.scale(factor{1, float64(v.size)}, b.sum(v)) }

// setting lowers the optional second argument of an atom, which must be a constant number.
func (l *lowering) setting(s *syntax, otherwise float64, valid func(float64) bool, requirement string) float64 {
	if len(s.args) < 2 {
		return otherwise
	}
	c, ok := l.vector(s.args[1]).number()
	if !ok || !valid(c) {
		fail(s.args[1].offset, "the second argument of %s must be a constant number %s", s.text, requirement)
	}
	return c
}

func lowerHuber(l *lowering, s *syntax) *node {
	v := l.vector(s.args[0])
	return l.apply(huberFn, v, l.number(l.setting(s, 1, func(d float64) bool { return d > 0 }, "above 0")))
}

func lowerNorm(l *lowering, s *syntax) *node {
	v := l.vector(s.args[0])
	switch p := l.setting(s, 2, func(p float64) bool { return p >= 1 }, "of at least 1"); {
	case p == 1 || v.size == 1:
		return l.sum(l.apply(absFn, v))
	case p == 2:
		return l.apply(sqrtFn, l.sumSq(v))
	default:
		return l.power(l.sum(l.power(l.apply(absFn, v), l.number(p))), l.number(1/p))
	}
}

// argumentsClash fails because argument i of a call does not fit argument j.
func (l *lowering) argumentsClash(s *syntax, j, i int, earlier, later operand, gap int) {
	l.disagree(s.args[i], s.args[i].offset, gap, "shapes disagree in %s: %s is %s, and %s is %s",
		s.text, brief(s.args[j]), l.describe(earlier), brief(s.args[i]), l.describe(later))
}

func lowerDot(l *lowering, s *syntax) *node {
	u, v := l.vector(s.args[0]), l.vector(s.args[1])
	if u.size != v.size {
		l.argumentsClash(s, 0, 1, operand{node: u}, operand{node: v}, u.size-v.size)
	}
	return l.dot(u, v)
}

func lowerQuad(l *lowering, s *syntax) *node {
	first, m := l.lower(s.args[0]), l.lower(s.args[1])
	if m.matrix == nil || m.matrix.rows != m.matrix.cols {
		fail(s.args[1].offset, "the second argument of quad must be a square matrix, but %s is %s", brief(s.args[1]), l.describe(m))
	}
	v := l.asVector(first, s.args[0])
	if v.size != m.matrix.rows {
		l.argumentsClash(s, 0, 1, operand{node: v}, m, v.size-m.matrix.rows)
	}
	return l.quad(v, m.matrix)
}

func lowerExtreme(sign float64) func(*lowering, *syntax) *node {
	return func(l *lowering, s *syntax) *node {
		result, widest := l.vector(s.args[0]), 0
		if len(s.args) == 1 {
			return l.reduce(opMax, sign, result)
		}
		for i := 1; i < len(s.args); i++ {
			v := l.vector(s.args[i])
			if !broadcasts(result.size, v.size) {
				l.argumentsClash(s, widest, i, operand{node: result}, operand{node: v}, result.size-v.size)
			}
			if v.size > result.size {
				widest = i
			}
			result = l.maxPair(sign, result, v)
		}
		return result
	}
}
