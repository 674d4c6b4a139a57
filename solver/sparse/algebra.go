package sparse

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver/internal/linop"
)

// Scale returns c·A. Entries that are zero stay zero, whatever c is.
func Scale(c float64, a mat.Matrix) *CSR {
	return (*CSR)(FromDense(a).raw().Map(func(v float64) float64 {
		if v == 0 {
			return 0
		}
		return c * v
	}))
}

// Add returns A + B. It panics if their sizes differ.
func Add(a, b mat.Matrix) *CSR {
	p, q := FromDense(a), FromDense(b)
	if p.size() != q.size() {
		panic(fmt.Sprintf("sparse: cannot add a %s matrix and a %s matrix", p.size(), q.size()))
	}
	return (*CSR)(linop.Merge(p.raw(), q.raw(), func(u, v float64) float64 { return u + v }))
}

// Mul returns the matrix product AB. It panics unless A has as many columns as B has rows.
func Mul(a, b mat.Matrix) *CSR {
	p, q := FromDense(a), FromDense(b)
	_, cols := p.Dims()
	if rows, _ := q.Dims(); rows != cols {
		panic(fmt.Sprintf("sparse: cannot multiply a %s matrix by a %s matrix", p.size(), q.size()))
	}
	return (*CSR)(linop.Product(p.raw(), q.raw()))
}

// Kron returns the Kronecker product A ⊗ B, which turns operators on a line into operators on a grid.
func Kron(a, b mat.Matrix) *CSR {
	p, q := FromDense(a), FromDense(b)
	pRows, pCols := p.Dims()
	qRows, qCols := q.Dims()
	mustFit(pRows*qRows, pCols*qCols, p.NNZ()*q.NNZ())
	out := linop.NewRowBuilder(pRows*qRows, pCols*qCols, p.NNZ()*q.NNZ())
	for i := range pRows * qRows {
		p.raw().EachInRow(i/qRows, func(_, block int, u float64) {
			q.raw().EachInRow(i%qRows, func(_, j int, v float64) { out.Append(block*qCols+j, u*v) })
		})
		out.EndRow()
	}
	return (*CSR)(out.Matrix())
}
