package formula

import (
	"math"

	"github.com/entroprox/entroprox/solver/internal/linop"
)

// maxFilled is the most entries that arithmetic in a formula may give a matrix that was sparse.
const maxFilled = 1 << 26

// matrixProduct applies operator i of s, which is @.
func (l *lowering) matrixProduct(s *syntax, i int, left, right operand) operand {
	inner, outer := 0, 0
	if left.matrix != nil {
		inner = left.matrix.cols
	} else {
		inner = left.size
	}
	if right.matrix != nil {
		outer = right.matrix.rows
	} else {
		outer = right.size
	}
	if inner != outer {
		l.clash(s, i, left, right, inner-outer, "")
	}
	switch {
	case left.matrix != nil && right.matrix != nil:
		return operand{matrix: left.matrix.times(right.matrix, prefix(s, i+1))}
	case left.matrix != nil:
		return operand{node: l.matVec(left.matrix, right.node)}
	case right.matrix != nil:
		return operand{node: l.matVec(right.matrix.transposed(), left.node)}
	}
	return operand{node: l.dot(left.node, right.node)}
}

var arithmetic = map[byte]func(a, b float64) float64{
	'+': func(a, b float64) float64 { return a + b },
	'-': func(a, b float64) float64 { return a - b },
	'*': func(a, b float64) float64 { return a * b },
	'/': func(a, b float64) float64 { return a / b },
	'^': math.Pow,
}

// entryByEntry applies operator i of s where at least one side is a matrix.
func (l *lowering) entryByEntry(s *syntax, i int, left, right operand) operand {
	operator, source := s.operators[i], prefix(s, i+1)
	f := arithmetic[operator.kind]
	if a, b := left.matrix, right.matrix; a != nil && b != nil {
		if a.rows != b.rows || a.cols != b.cols {
			l.clash(s, i, left, right, 0, "")
		}
		return entrywise(a, b, f, source, operator)
	}
	m, other, swapped := left.matrix, right.node, left.matrix == nil
	if swapped {
		m, other = right.matrix, left.node
	}
	c, isNumber := other.number()
	switch {
	case !isNumber && (m.rows == 1 || m.cols == 1):
		return l.binary(s, i, operand{node: l.asVector(left, prefix(s, i))}, operand{node: l.asVector(right, s.args[i+1])})
	case !isNumber && other.size == 1:
		l.clash(s, i, left, right, 0, "; a matrix must be constant, so multiply it by a vector first, as in a*(A@x)")
	case !isNumber:
		l.clash(s, i, left, right, 0, "; the matrix product is written A@x")
	case operator.kind == '*':
		return operand{matrix: m.scaled(factor{c, 1}, source)}
	case operator.kind == '/' && !swapped && c != 0:
		return operand{matrix: m.scaled(factor{1, c}, source)}
	case swapped:
		return entrywise(m, m, func(v, _ float64) float64 { return f(c, v) }, source, operator)
	}
	return entrywise(m, m, func(v, _ float64) float64 { return f(v, c) }, source, operator)
}

func entrywise(a, b *matrix, f func(a, b float64) float64, source *syntax, operator token) operand {
	if a.entries().Sparse() && b.entries().Sparse() && f(0, 0) != 0 && a.rows*a.cols > maxFilled {
		fail(operator.offset, "%s would fill every entry of a sparse %d×%d matrix", brief(source), a.rows, a.cols)
	}
	entries := linop.Merge(a.entries(), b.entries(), f)
	if err := checkEntries(brief(source), entries); err != nil {
		fail(operator.offset, "%v", err)
	}
	return operand{matrix: storedMatrix(entries, source)}
}
