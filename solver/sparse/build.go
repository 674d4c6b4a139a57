package sparse

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver/internal/linop"
)

// FromTriplets returns the rows×cols matrix with v[k] in row i[k] and column j[k]. The triplets may come
// in any order; those at one place are added, and zeros are dropped. The slices are not kept or changed.
func FromTriplets(rows, cols int, i, j []int, v []float64) (*CSR, error) {
	if err := checkSize(rows, cols, len(v)); err != nil {
		return nil, err
	}
	if len(i) != len(v) || len(j) != len(v) {
		return nil, fmt.Errorf("sparse: %d row indices, %d column indices and %d values: there must be equally many", len(i), len(j), len(v))
	}
	for k := range v {
		if uint(i[k]) >= uint(rows) || uint(j[k]) >= uint(cols) {
			return nil, fmt.Errorf("sparse: entry %d is at (%d, %d), outside a %d×%d matrix (indices start at 0)", k, i[k], j[k], rows, cols)
		}
	}
	return (*CSR)(linop.FromTriplets(rows, cols, i, j, v)), nil
}

// FromRows returns the rows×cols matrix whose row r has the values v[start[r]:start[r+1]] in the columns
// j[start[r]:start[r+1]]. These are SciPy's indptr, indices and data. Otherwise it is like [FromTriplets].
func FromRows(rows, cols int, start, j []int, v []float64) (*CSR, error) {
	if err := checkSize(rows, cols, len(v)); err != nil {
		return nil, err
	}
	if len(j) != len(v) {
		return nil, fmt.Errorf("sparse: %d column indices and %d values: there must be equally many", len(j), len(v))
	}
	if len(start) != rows+1 || start[0] != 0 || start[rows] != len(v) || !slices.IsSorted(start) {
		return nil, fmt.Errorf("sparse: start must hold %d offsets, one more than there are rows, that rise from 0 to %d, the number of values", rows+1, len(v))
	}
	i := make([]int, len(v))
	for row := range rows {
		for k := start[row]; k < start[row+1]; k++ {
			i[k] = row
		}
	}
	return FromTriplets(rows, cols, i, j, v)
}

// FromDense returns the non-zero entries of any matrix as a sparse one.
func FromDense(m mat.Matrix) *CSR {
	if v := reflect.ValueOf(m); m == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		panic("sparse: the matrix is nil")
	}
	rows, cols := m.Dims()
	mustFit(rows, cols, 0)
	switch m := m.(type) {
	case *CSR:
		return m
	case mat.Untransposer:
		return FromDense(m.Untranspose()).Transposed()
	}
	return (*CSR)(linop.Copy(m).Compressed())
}

// Identity returns the n×n identity matrix. It panics unless n is positive.
func Identity(n int) *CSR { return diagonal(n, func(int) float64 { return 1 }) }

// Diagonal returns the square matrix with d on its diagonal. It panics if d is empty.
func Diagonal(d []float64) *CSR { return diagonal(len(d), func(i int) float64 { return d[i] }) }

func diagonal(n int, at func(i int) float64) *CSR {
	mustFit(n, n, n)
	b := linop.NewRowBuilder(n, n, n)
	for i := range n {
		b.Append(i, at(i))
		b.EndRow()
	}
	return (*CSR)(b.Matrix())
}

// Diagonals returns the rows×cols matrix with values[k] along the diagonal offsets[k]: 0 is the main
// diagonal, 1 the one above it and -1 the one below. A single value fills its whole diagonal, so
// second differences are
//
//	sparse.Diagonals(n, n, []int{-1, 0, 1}, [][]float64{{-1}, {2}, {-1}})
func Diagonals(rows, cols int, offsets []int, values [][]float64) (*CSR, error) {
	if err := checkSize(rows, cols, 0); err != nil {
		return nil, err
	}
	if len(offsets) != len(values) {
		return nil, fmt.Errorf("sparse: %d offsets, but values for %d diagonals", len(offsets), len(values))
	}
	order, entries := make([]int, len(offsets)), 0
	for k, offset := range offsets {
		if offset <= -rows || offset >= cols {
			return nil, fmt.Errorf("sparse: a %d×%d matrix has no diagonal %d", rows, cols, offset)
		}
		length := min(rows+min(offset, 0), cols-max(offset, 0))
		if got := len(values[k]); got != 1 && got != length {
			return nil, fmt.Errorf("sparse: diagonal %d of a %d×%d matrix takes %d values or a single one, not %d", offset, rows, cols, length, got)
		}
		order[k], entries = k, entries+length
	}
	if err := checkSize(rows, cols, entries); err != nil {
		return nil, err
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(offsets[a], offsets[b]) })
	for k := 1; k < len(order); k++ {
		if offset := offsets[order[k]]; offset == offsets[order[k-1]] {
			return nil, fmt.Errorf("sparse: diagonal %d is given twice", offset)
		}
	}
	b := linop.NewRowBuilder(rows, cols, entries)
	for i := range rows {
		for _, k := range order {
			if j := i + offsets[k]; j >= 0 && j < cols {
				b.Append(j, values[k][min(i, j, len(values[k])-1)])
			}
		}
		b.EndRow()
	}
	return (*CSR)(b.Matrix()), nil
}

func checkSize(rows, cols, entries int) error {
	if rows < 1 || cols < 1 {
		return fmt.Errorf("sparse: a matrix needs at least one row and one column, not %d×%d", rows, cols)
	}
	if max(rows, cols, entries) > linop.MaxIndex {
		return fmt.Errorf("sparse: a %d×%d matrix with %d entries is too large: the limit for each is %d", rows, cols, entries, linop.MaxIndex)
	}
	return nil
}

func mustFit(rows, cols, entries int) {
	if err := checkSize(rows, cols, entries); err != nil {
		panic(err.Error())
	}
}
