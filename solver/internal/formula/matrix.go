package formula

import (
	"sync"

	"github.com/entroprox/entroprox/solver/internal/linop"
)

// A matrix is a constant matrix whose entries are worked out only if they are needed,
// so that 2*A@x copies nothing and A@B@x is two products with a vector.
type matrix struct {
	rows, cols int
	source     *syntax // how to print it
	entries    func() *linop.Matrix
	symmetric  func() *linop.Matrix // the symmetric part
	transposed func() *matrix

	left, right *matrix // for a product
	base        *matrix // for factor times base
	factor      factor
	depth       int     // of the products and multiples under it
	flipped     *matrix // for a transpose, what it is the transpose of
}

func lazyMatrix(rows, cols int, source *syntax, entries func() *linop.Matrix) *matrix {
	m := &matrix{rows: rows, cols: cols, source: source, entries: sync.OnceValue(entries)}
	m.symmetric = sync.OnceValue(func() *linop.Matrix { return m.entries().SymmetricPart() })
	m.transposed = sync.OnceValue(m.transpose)
	return m
}

func storedMatrix(entries *linop.Matrix, source *syntax) *matrix {
	rows, cols := entries.Dims()
	return lazyMatrix(rows, cols, source, func() *linop.Matrix { return entries })
}

func (m *matrix) transpose() *matrix {
	source := &syntax{kind: transposeSyntax, args: []*syntax{m.source}}
	switch {
	case m.flipped != nil:
		return m.flipped
	case m.base != nil:
		return m.base.transposed().scaled(m.factor, source)
	case m.left != nil:
		return m.right.transposed().times(m.left.transposed(), source)
	}
	t := lazyMatrix(m.cols, m.rows, source, func() *linop.Matrix { return m.entries().Transposed() })
	t.flipped = m
	return t
}

func (m *matrix) scaled(f factor, source *syntax) *matrix {
	s := lazyMatrix(m.rows, m.cols, source, func() *linop.Matrix { return m.entries().Map(f.apply) })
	s.base, s.factor, s.depth = m, f, m.depth+1
	return s
}

func (m *matrix) times(right *matrix, source *syntax) *matrix {
	p := lazyMatrix(m.rows, right.cols, source, func() *linop.Matrix { return linop.Product(m.entries(), right.entries()) })
	p.left, p.right, p.depth = m, right, m.depth+right.depth+1
	return p
}

// mirrors reports whether m is known to be the transpose of other.
func (m *matrix) mirrors(other *matrix) bool { return m.flipped == other || other.flipped == m }
