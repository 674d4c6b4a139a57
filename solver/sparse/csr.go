// Package sparse provides matrices in compressed sparse row form, which work wherever a [mat.Matrix] does.
//
// A [CSR] never changes once it is built, so objectives share it without a copy. Indices start at 0.
// Functions that build a matrix from indices return an error for bad input; arithmetic on matrices
// whose sizes disagree panics, as in gonum, with a message that gives the sizes.
package sparse

import (
	"fmt"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver/internal/linop"
)

// CSR is an immutable sparse matrix. It takes 12 bytes for each non-zero and 4 for each row,
// and is safe for concurrent use.
type CSR linop.Matrix

var (
	_ mat.Matrix         = (*CSR)(nil)
	_ mat.NonZeroDoer    = (*CSR)(nil)
	_ mat.RowNonZeroDoer = (*CSR)(nil)
)

var multipliers = sync.Pool{New: func() any { return new(linop.Multiplier) }}

func (a *CSR) raw() *linop.Matrix { return (*linop.Matrix)(a) }

// Dims returns the numbers of rows and columns.
func (a *CSR) Dims() (rows, cols int) { return a.raw().Dims() }

// NNZ returns the number of non-zero entries.
func (a *CSR) NNZ() int { return len(a.raw().Values()) }

// At returns the entry in row i and column j. It panics if that is outside the matrix.
func (a *CSR) At(i, j int) float64 {
	if rows, cols := a.Dims(); uint(i) >= uint(rows) || uint(j) >= uint(cols) {
		panic(fmt.Sprintf("sparse: entry (%d, %d) is outside a %s matrix", i, j, a.size()))
	}
	return a.raw().At(i, j)
}

// T returns the transpose as a view, without copying. See also [CSR.Transposed].
func (a *CSR) T() mat.Matrix { return mat.Transpose{Matrix: a} }

// Transposed returns the transpose as a sparse matrix of its own.
func (a *CSR) Transposed() *CSR { return (*CSR)(a.raw().Transposed()) }

// DoNonZero calls fn for each non-zero entry, row by row and from left to right.
func (a *CSR) DoNonZero(fn func(i, j int, v float64)) { a.raw().Each(fn) }

// DoRowNonZero calls fn for each non-zero entry of row i, from left to right.
func (a *CSR) DoRowNonZero(i int, fn func(i, j int, v float64)) {
	if rows, _ := a.Dims(); uint(i) >= uint(rows) {
		panic(fmt.Sprintf("sparse: row %d is outside a %s matrix", i, a.size()))
	}
	a.raw().EachInRow(i, fn)
}

// Dense returns a dense copy.
func (a *CSR) Dense() *mat.Dense {
	rows, cols := a.Dims()
	return mat.NewDense(rows, cols, a.raw().DenseValues())
}

// MulVec returns the product Ax. A large product uses several cores.
func (a *CSR) MulVec(x []float64) []float64 {
	rows, _ := a.Dims()
	dst := make([]float64, rows)
	a.MulVecTo(dst, false, x)
	return dst
}

// MulVecTo sets dst to Ax, or to Aᵀx if trans is true. dst and x may be the same slice.
func (a *CSR) MulVecTo(dst []float64, trans bool, x []float64) {
	out, in := a.Dims()
	what := "a"
	if trans {
		out, in, what = in, out, "the transpose of a"
	}
	if len(x) != in {
		panic(fmt.Sprintf("sparse: cannot multiply %s %s matrix by a vector of length %d", what, a.size(), len(x)))
	}
	if len(dst) != out {
		panic(fmt.Sprintf("sparse: the product has length %d, but dst has length %d", out, len(dst)))
	}
	if linop.Overlap(dst, x) {
		x = append([]float64(nil), x...)
	}
	p := multipliers.Get().(*linop.Multiplier)
	defer multipliers.Put(p)
	if trans {
		p.MulT(dst, a.raw(), x)
	} else {
		p.Mul(dst, a.raw(), x)
	}
}

// String describes the matrix by its size and number of non-zeros.
func (a *CSR) String() string {
	return fmt.Sprintf("%s sparse matrix with %d non-zeros", a.size(), a.NNZ())
}

func (a *CSR) size() string {
	rows, cols := a.Dims()
	return fmt.Sprintf("%d×%d", rows, cols)
}
