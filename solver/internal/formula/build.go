package formula

import "slices"

// A builder makes nodes. It folds constants, shares equal nodes, and puts each into the form in which
// the tape is fastest and the proofs strongest. Sizes must already agree.
type builder struct {
	nodes map[nodeKey][]*node
	count int
	sums  map[*node][]*node // sums of numbers that vary, by their first term
	spelling
	// If the box is known, fixed variables become constants and kinks outside it disappear.
	box *ranges
}

func newBuilder() *builder {
	return &builder{nodes: map[nodeKey][]*node{}, sums: map[*node][]*node{}, spelling: spelling{map[*node]*syntax{}, map[float64]*syntax{}}}
}

func (b *builder) intern(v *node) *node {
	varies := len(v.args) == 0
	for _, arg := range v.args {
		varies = varies || !arg.constant()
		if v.op.elementwise() {
			v.size = max(v.size, arg.size)
		}
	}
	if v.op.reduces() {
		v.size = 1
	}
	if !varies {
		return b.constant(evaluateConstant(v), nil)
	}
	key := v.key()
	for _, old := range b.nodes[key] {
		if sameValues(old.values, v.values) {
			return old
		}
	}
	b.count++
	v.id, v.degree = b.count, v.polynomialDegree()
	b.nodes[key] = append(b.nodes[key], v)
	return v
}

func (b *builder) node(o op, args ...*node) *node { return b.intern(&node{op: o, args: args}) }

func (b *builder) variable(n int) *node { return b.intern(&node{op: opVariable, size: n}) }

func (b *builder) constant(values []float64, source *syntax) *node {
	return b.intern(&node{op: opConstant, size: len(values), values: values, source: source})
}

func (b *builder) number(v float64) *node { return b.constant([]float64{v}, nil) }

// multiple splits v into a factor and the node that it multiplies.
func multiple(v *node) (factor, *node) {
	if v.op == opLinear && len(v.args) == 1 {
		return v.factors[0], v.args[0]
	}
	return plus, v
}

func (b *builder) scale(f factor, v *node) *node { return b.linear([]factor{f}, []*node{v}) }
func (b *builder) add(u, v *node) *node          { return b.linear([]factor{plus, plus}, []*node{u, v}) }
func (b *builder) subtract(u, v *node) *node     { return b.linear([]factor{plus, minus}, []*node{u, v}) }

// linear returns the sum of factors[i]·args[i], and keeps both slices. It never multiplies out a bracket,
// which would change how the formula rounds.
func (b *builder) linear(factors []factor, args []*node) *node {
	for i, arg := range args {
		if arg.size == 1 && b.calls[arg] != nil {
			continue // it stays whole, so that a reason can name it
		}
		if inner, rest := multiple(arg); inner.unit() || factors[i].unit() {
			factors[i], args[i] = factor{factors[i].mul * inner.mul, factors[i].div * inner.div}, rest
		}
	}
	if len(args) == 1 && factors[0] == plus {
		return args[0]
	}
	if len(args) > 1 && !slices.ContainsFunc(args, func(v *node) bool { return v.size > 1 }) {
		return b.sumOfNumbers(factors, args)
	}
	return b.intern(&node{op: opLinear, factors: factors, args: args})
}

// sumOfNumbers groups terms so that a + b is one node in each of log(1 + a + b) and atan(a + b) + a + b.
// Peeling and the proofs look for such a shared inner expression.
func (b *builder) sumOfNumbers(factors []factor, args []*node) *node {
	varying, whole := &node{op: opLinear}, &node{op: opLinear}
	place := -1
	for i := 0; i < len(args); i++ {
		f, arg := factors[i], args[i]
		if arg.constant() {
			whole.factors, whole.args = append(whole.factors, f), append(whole.args, arg)
			continue
		}
		if place < 0 {
			place = len(whole.args)
		}
		for _, sum := range b.sums[arg] {
			if end := i + len(sum.args); end <= len(args) && slices.Equal(sum.args, args[i:end]) && slices.Equal(sum.factors, factors[i:end]) {
				f, arg, i = plus, sum, end-1
				break
			}
		}
		varying.factors, varying.args = append(varying.factors, f), append(varying.args, arg)
	}
	if place < 0 {
		return b.intern(whole)
	}
	f, inner := varying.factors[0], varying.args[0]
	if len(varying.args) > 1 {
		const remembered = 8 // keeps the search linear in the length of the formula
		f, inner = plus, b.intern(varying)
		if first := inner.args[0]; inner == varying && len(b.sums[first]) < remembered {
			b.sums[first] = append(b.sums[first], inner)
		}
	}
	if len(whole.args) == 0 {
		return inner
	}
	whole.factors, whole.args = slices.Insert(whole.factors, place, f), slices.Insert(whole.args, place, inner)
	return b.intern(whole)
}

func (b *builder) mul(u, v *node) *node {
	for range 2 {
		if c, ok := u.number(); ok {
			if d, ok := v.number(); ok && min(c, d) == -inf && max(c, d) == 0 { // x*log(x), with x fixed at 0
				return b.number(0)
			}
			return b.scale(factor{c, 1}, v)
		}
		if v.fn == logFn && v.args[0] == u {
			return b.apply(xlogxFn, u)
		}
		u, v = v, u
	}
	if u == v {
		return b.power(u, b.number(2))
	}
	// With the factor outside, 2*x*x and -x*log(x) are recognised too.
	if f, rest := multiple(u); f.unit() && rest != u || rest != u && (rest == v || v.fn == logFn && v.args[0] == rest) {
		return b.scale(f, b.mul(rest, v))
	}
	return b.node(opMul, u, v)
}

func (b *builder) div(u, v *node) *node {
	if c, ok := v.number(); ok && c != 0 {
		return b.scale(factor{1, c}, u)
	}
	if u.constant() && !v.constant() {
		return b.apply(reciprocalFn, v, u)
	}
	return b.node(opDiv, u, v)
}

func (b *builder) power(base, exponent *node) *node {
	switch p, _ := exponent.number(); {
	case p == 1:
		return base
	case p == 2 && base.fn == absFn:
		return b.power(base.args[0], exponent)
	case p == 2 && base.fn == sqrtFn && base.args[0].op == opSumSq: // norm(x)^2 has no kink
		return base.args[0]
	case p == 0.5:
		return b.apply(sqrtFn, base)
	case exponent.constant():
		return b.apply(powerFn, base, exponent)
	case base.constant():
		return b.apply(exponentialFn, exponent, base)
	}
	return b.node(opPow, base, exponent)
}

func (b *builder) apply(fn *unary, args ...*node) *node {
	if arg := args[0]; fn == absFn && b.box != nil {
		if sign := b.box.sign(arg); sign != 0 {
			return b.scale(factor{sign, 1}, arg)
		}
	}
	return b.intern(&node{op: opUnary, fn: fn, args: args})
}

func (b *builder) maxPair(sign float64, u, v *node) *node {
	if u == v {
		return u
	}
	if b.box != nil {
		lead := b.box.sign(b.subtract(u, v)) * sign
		if lead > 0 && u.size >= v.size {
			return u
		}
		if lead < 0 && v.size >= u.size {
			return v
		}
	}
	return b.intern(&node{op: opMaxPair, sign: sign, args: []*node{u, v}})
}

func (b *builder) slice(v *node, start, step, size int) *node {
	if size == 1 {
		step = 1
	}
	if size == v.size && step == 1 {
		return v
	}
	if v.op == opSlice {
		return b.slice(v.args[0], v.start+start*v.step, step*v.step, size)
	}
	if v.op == opConcat && size == 1 && len(v.args) == v.size {
		return v.args[start]
	}
	if v.op == opVariable && size == 1 && b.box != nil {
		if r := at(b.box.of(v), start); r.lo == r.hi {
			return b.number(r.lo)
		}
	}
	return b.intern(&node{op: opSlice, args: []*node{v}, start: start, step: step, size: size})
}

func (b *builder) concat(args []*node) *node {
	if len(args) == 1 {
		return args[0]
	}
	size := 0
	for _, arg := range args {
		size += arg.size
	}
	return b.intern(&node{op: opConcat, args: args, size: size})
}

func (b *builder) matVec(m *matrix, v *node) *node {
	if m.base != nil {
		return b.scale(m.factor, b.matVec(m.base, v))
	}
	if m.left != nil {
		return b.matVec(m.left, b.matVec(m.right, v))
	}
	if f, rest := multiple(v); rest != v {
		return b.scale(f, b.matVec(m, rest))
	}
	return b.intern(&node{op: opMatVec, matrix: m, args: []*node{v}, size: m.rows})
}

func (b *builder) quad(v *node, m *matrix) *node {
	switch {
	case m.flipped != nil:
		return b.quad(v, m.flipped)
	case m.base != nil:
		return b.scale(m.factor, b.quad(v, m.base))
	case m.left != nil:
		return b.dot(b.matVec(m.left.transposed(), v), b.matVec(m.right, v))
	}
	return b.intern(&node{op: opQuad, matrix: m, args: []*node{v}})
}

func (b *builder) dot(u, v *node) *node { return b.sum(b.mul(u, v)) }

func (b *builder) sum(v *node) *node {
	if v.size == 1 {
		return v
	}
	if f, rest := multiple(v); rest != v {
		return b.scale(f, b.sum(rest))
	}
	if v.isSquare() {
		return b.sumSq(v.args[0])
	}
	if v.op != opMul {
		return b.node(opSum, v)
	}
	if weights, rest := v.scaling(); weights != nil && rest.size == v.size {
		return b.node(opSum, rest, weights)
	}
	if form := b.quadraticForm(v.args[0], v.args[1]); form != nil {
		return form
	}
	if form := b.quadraticForm(v.args[1], v.args[0]); form != nil {
		return form
	}
	return b.node(opSum, v)
}

// quadraticForm returns u·v if that is a multiple of wᵀMw, as in x@M@x or x@A.T@A@x, and otherwise nil.
func (b *builder) quadraticForm(u, v *node) *node {
	f, u := multiple(u)
	g, v := multiple(v)
	if u.op != opMatVec || u.size != v.size {
		return nil
	}
	switch w := u.args[0]; {
	case w == v:
		return b.scale(f, b.scale(g, b.quad(v, u.matrix)))
	case w.op == opMatVec && w.args[0] == v && w.matrix.mirrors(u.matrix):
		return b.scale(f, b.scale(g, b.sumSq(w)))
	}
	return nil
}

func (b *builder) sumSq(v *node) *node {
	if v.fn == absFn {
		v = v.args[0]
	}
	if v.size == 1 {
		return b.power(v, b.number(2))
	}
	return b.node(opSumSq, v)
}

// reduce returns a reduction that leaves a single number as it is.
func (b *builder) reduce(o op, sign float64, v *node) *node {
	if v.size == 1 && o != opGeomean {
		return v
	}
	return b.intern(&node{op: o, sign: sign, args: []*node{v}})
}

// copy makes the graph under root in b, with replacement in place of the nodes that replace picks.
func (b *builder) copy(root *node, replace func(*node) bool, replacement *node) *node {
	copies := map[*node]*node{}
	var visit func(*node) *node
	visit = func(v *node) *node {
		if replace(v) {
			return replacement
		}
		if copies[v] == nil {
			c := *v
			c.args = make([]*node, len(v.args))
			for i, arg := range v.args {
				c.args[i] = visit(arg)
			}
			copies[v] = b.intern(&c)
		}
		return copies[v]
	}
	return visit(root)
}
