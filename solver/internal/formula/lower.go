package formula

import (
	"fmt"
	"math"

	"github.com/entroprox/entroprox/solver/internal/linop"
)

// An operand is what a piece of syntax stands for: a vector, or else a constant matrix.
type operand struct {
	*node
	matrix *matrix
}

// A lowering turns syntax into nodes for one number of variables, and checks the shapes as it goes.
// Its cost does not depend on that number.
type lowering struct {
	*builder
	n       int
	parsing bool // constants are still to be checked, and stored in the tree
	params  []*node
	results map[call]*node
	depth   int
	steps   int
}

type call struct {
	callee *Expr
	args   string
}

// lower returns the graph of e for n variables.
func (e *Expr) lower(b *builder, n int, parsing bool) (root *node, failed *failure) {
	l := &lowering{builder: b, n: n, parsing: parsing, results: map[call]*node{}}
	failed = attempt(func() {
		root = l.body(e, l.spread(e, b.variable(n)))
		if root.size != 1 {
			l.disagree(e.body, e.body.offset, root.size-1, "the formula gives %s, but must give one number; reduce it with sum, sumsq or norm", l.describe(operand{node: root}))
		}
	})
	return root, failed
}

// spread gives each parameter of e its part of x.
func (l *lowering) spread(e *Expr, x *node) []*node {
	if len(e.params) == 1 {
		return []*node{x}
	}
	params := make([]*node, len(e.params))
	for i := range params {
		params[i] = l.slice(x, i, 1, 1)
	}
	return params
}

func (l *lowering) body(e *Expr, params []*node) *node {
	if c := e.closure; c != nil && c.scalar != nil {
		return l.apply(c.scalar, params[0])
	} else if c != nil {
		return l.intern(&node{op: opClosure, closure: c, args: params})
	}
	if e.graph != nil {
		x := l.concat(params)
		if want, _ := e.size(); x.size != want {
			fail(0, "the function was analysed for %s", plural(want, "variable"))
		}
		return l.copy(e.graph, func(v *node) bool { return v.op == opVariable }, x)
	}
	defer func(outer []*node) { l.params = outer }(l.params)
	l.params = params
	return l.vector(e.body)
}

func (l *lowering) disagree(s *syntax, offset, gap int, format string, args ...any) {
	panic(&failure{offset: offset, message: fmt.Sprintf(format, args...), at: s, gap: gap})
}

func (l *lowering) describe(o operand) string {
	switch {
	case o.matrix != nil:
		return fmt.Sprintf("a %d×%d matrix", o.matrix.rows, o.matrix.cols)
	case o.size == 1:
		return "a number"
	}
	return "a vector of length " + lengthInWords(o, l.n)
}

// vector lowers s, which must not be a matrix unless it has a single row or column.
func (l *lowering) vector(s *syntax) *node { return l.asVector(l.lower(s), s) }

func (l *lowering) asVector(o operand, s *syntax) *node {
	if o.matrix == nil {
		return o.node
	}
	if o.matrix.rows > 1 && o.matrix.cols > 1 {
		fail(s.offset, "%s is %s, but a number or a vector is needed here; the matrix product is written A@x", brief(s), l.describe(o))
	}
	return l.constant(o.matrix.entries().DenseValues(), s)
}

func (l *lowering) lower(s *syntax) operand {
	if l.steps++; l.steps > 2*MaxOperations || l.count > MaxOperations {
		fail(s.offset, "the formula has more than %d operations; write repeated terms with vectors", MaxOperations)
	}
	if s.value != nil && s.value.matrix != nil {
		return operand{matrix: s.value.matrix}
	}
	if s.isNumber() {
		l.noteNumber(s.value.values[0], s)
	}
	if s.value != nil {
		return operand{node: l.constant(s.value.values, s)}
	}
	o := l.compute(s)
	if l.parsing && !s.varies {
		s.value = &constant{matrix: o.matrix}
		if o.matrix == nil {
			s.value.values = o.values
			l.name(o.node, s)
		}
	}
	return o
}

// name checks a constant that was just folded, and remembers how it was written.
func (l *lowering) name(v *node, s *syntax) {
	i := firstNonFinite(v.values)
	if i >= 0 && v.size == 1 {
		fail(s.offset, "%s is %v", brief(s), v.values[0])
	}
	if i >= 0 {
		fail(s.offset, "element %d of %s is %v", i, brief(s), v.values[i])
	}
	if v.source == nil {
		v.source = s
	}
}

func (l *lowering) compute(s *syntax) operand {
	switch s.kind {
	case nameSyntax:
		return operand{node: l.params[s.param]}
	case sumSyntax:
		return l.terms(s)
	case productSyntax, powerSyntax:
		o := l.lower(s.args[0])
		for i := range s.operators {
			o = l.binary(s, i, o, l.lower(s.args[i+1]))
		}
		return o
	case negateSyntax:
		o := l.lower(s.args[0])
		if o.matrix != nil {
			return operand{matrix: o.matrix.scaled(minus, s)}
		}
		return operand{node: l.scale(minus, o.node)}
	case transposeSyntax:
		o := l.lower(s.args[0])
		if o.matrix != nil {
			o.matrix = o.matrix.transposed()
		}
		return o
	case callSyntax:
		if s.atom != nil {
			return operand{node: s.atom.lower(l, s)}
		}
		return operand{node: l.call(s)}
	case listSyntax:
		return l.list(s)
	}
	return operand{node: l.subscript(s)}
}

// prefix returns the part of a chain to the left of operator i.
func prefix(s *syntax, i int) *syntax {
	if i == 0 {
		return s.args[0]
	}
	return &syntax{kind: s.kind, offset: s.offset, args: s.args[:i+1], operators: s.operators[:i]}
}

// clash fails because the two sides of operator i do not fit together.
func (l *lowering) clash(s *syntax, i int, left, right operand, gap int, hint string) {
	l.disagree(s.args[i+1], s.operators[i].offset, gap, "shapes disagree at %s: %s is %s, and %s is %s%s",
		s.operators[i].text, brief(prefix(s, i)), l.describe(left), brief(s.args[i+1]), l.describe(right), hint)
}

func broadcasts(a, b int) bool { return a == b || a == 1 || b == 1 }

func (l *lowering) terms(s *syntax) operand {
	widest := l.lower(s.args[0])
	factors, args := []factor{plus}, []*node{widest.node}
	for i, operator := range s.operators {
		term := l.lower(s.args[i+1])
		if widest.matrix != nil || term.matrix != nil {
			if widest.matrix == nil {
				widest.node = l.linear(factors, args)
			}
			widest = l.binary(s, i, widest, term)
			factors, args = []factor{plus}, []*node{widest.node}
			continue
		}
		if !broadcasts(widest.size, term.size) {
			l.clash(s, i, widest, term, widest.size-term.size, "")
		}
		if term.size > widest.size {
			widest = term
		}
		factors, args = append(factors, plus), append(args, term.node)
		if operator.kind == '-' {
			factors[len(factors)-1] = minus
		}
	}
	if widest.matrix != nil {
		return widest
	}
	return operand{node: l.linear(factors, args)}
}

// binary applies operator i of s.
func (l *lowering) binary(s *syntax, i int, left, right operand) operand {
	operator := s.operators[i].kind
	if left.matrix != nil && left.matrix.depth > MaxNesting {
		fail(s.operators[i].offset, "more than %d matrices and factors are multiplied", MaxNesting)
	}
	if operator == '@' {
		return l.matrixProduct(s, i, left, right)
	}
	if left.matrix != nil || right.matrix != nil {
		return l.entryByEntry(s, i, left, right)
	}
	u, v := left.node, right.node
	if !broadcasts(u.size, v.size) {
		l.clash(s, i, left, right, u.size-v.size, "")
	}
	switch operator {
	case '+':
		return operand{node: l.add(u, v)}
	case '-':
		return operand{node: l.subtract(u, v)}
	case '*':
		return operand{node: l.mul(u, v)}
	case '^':
		return operand{node: l.power(u, v)}
	}
	if divisor := s.args[i+1]; l.parsing && !divisor.varies {
		for k, c := range v.values {
			if c == 0 && v.size == 1 {
				fail(s.operators[i].offset, "division by zero")
			} else if c == 0 {
				fail(s.operators[i].offset, "division by zero: element %d of %s is 0", k, brief(divisor))
			}
		}
	}
	return operand{node: l.div(u, v)}
}

// wholeNumber lowers an index.
func (l *lowering) wholeNumber(s *syntax) int {
	c, ok := l.vector(s).number()
	if !ok || s.varies || c != math.Trunc(c) {
		fail(s.offset, "an index must be a constant whole number, which %s is not", brief(s))
	}
	if math.Abs(c) > linop.MaxIndex {
		fail(s.offset, "the index %g is too large", c)
	}
	return int(c)
}

// subscript follows Python, except that a slice may not reach past either end.
func (l *lowering) subscript(s *syntax) *node {
	v := l.vector(s.args[0])
	position := func(index *syntax, otherwise, last int) int {
		if index == nil {
			return otherwise
		}
		written := l.wholeNumber(index)
		i := written
		if i < 0 {
			i += v.size
		}
		if i < 0 || i > last {
			fail(index.offset, "index %d is outside %s, which is %s (indices start at 0)", written, brief(s.args[0]), l.describe(operand{node: v}))
		}
		return i
	}
	if s.kind == indexSyntax {
		return l.slice(v, position(s.args[1], 0, v.size-1), 1, 1)
	}
	step := 1
	if s.args[3] != nil {
		if step = l.wholeNumber(s.args[3]); step == 0 {
			fail(s.args[3].offset, "the step of a slice cannot be 0")
		}
	}
	var start, size int
	if step > 0 {
		start = position(s.args[1], 0, v.size)
		size = (position(s.args[2], v.size, v.size) - start + step - 1) / step
	} else {
		start = position(s.args[1], v.size-1, v.size-1)
		size = (start - position(s.args[2], -1, v.size-1) - step - 1) / -step
	}
	if size < 1 {
		fail(s.operators[0].offset, "%s is empty when %s is %s", brief(s), brief(s.args[0]), l.describe(operand{node: v}))
	}
	return l.slice(v, start, step, size)
}

// Limits on the length of a list, which nested calls could double again and again.
const maxJoined, maxCopies = 1 << 24, 256

// list joins numbers and vectors end to end. As in NumPy, a list of lists is a matrix.
func (l *lowering) list(s *syntax) operand {
	args, size, rows := make([]*node, len(s.args)), 0, true
	for i, arg := range s.args {
		args[i] = l.vector(arg)
		size, rows = size+args[i].size, rows && arg.kind == listSyntax
	}
	if limit := max(maxJoined, maxCopies*l.n); size > limit {
		fail(s.offset, "this list has too many elements: the limit is %d, or %d times as many as x", maxJoined, maxCopies)
	}
	if !rows {
		return operand{node: l.concat(args)}
	}
	for i, row := range args {
		if s.args[i].varies {
			fail(s.args[i].offset, "a matrix must be constant, but this row depends on a variable")
		}
		if row.size != args[0].size {
			fail(s.args[i].offset, "this row has length %d, but the first has length %d", row.size, args[0].size)
		}
	}
	return operand{matrix: storedMatrix(linop.NewDense(len(args), args[0].size, l.concat(args).values), s)}
}

// call writes out a call of another formula. One that gives a number for a number maps over a vector.
func (l *lowering) call(s *syntax) *node {
	args := make([]*node, len(s.args))
	for i, arg := range s.args {
		args[i] = l.vector(arg)
	}
	key := call{s.callee, (&node{args: args}).key().numbers}
	if result := l.results[key]; result != nil {
		return result
	}
	if want := len(s.callee.params); len(args) != want {
		if args[0].size != want {
			l.disagree(s, s.offset, args[0].size-want, "%s takes %d numbers or a vector of that length, but %s is %s",
				s.text, want, brief(s.args[0]), l.describe(operand{node: args[0]}))
		}
		args = l.spread(s.callee, args[0])
	}
	if l.depth++; l.depth > MaxNesting {
		fail(s.offset, "calls are nested more than %d deep", MaxNesting)
	}
	if failed := attempt(func() { l.results[key] = l.body(s.callee, args) }); failed != nil {
		if failed.offset = s.offset; len(failed.message) < 300 {
			failed.message = "in " + s.text + ": " + failed.message
		}
		panic(failed)
	}
	result := l.results[key]
	if l.depth--; l.depth == 0 && result.degree > 1 && l.calls[result] == nil {
		l.calls[result] = s
	}
	return result
}
