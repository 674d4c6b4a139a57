package linop

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// tile is the side of the blocks in which a dense matrix is read across its rows, to stay in cache.
const tile = 32

// Transposed returns mᵀ, stored as m is.
func (m *Matrix) Transposed() *Matrix {
	t := &Matrix{rows: m.cols, cols: m.rows, value: make([]float64, len(m.value))}
	if !m.Sparse() {
		for top := 0; top < m.rows; top += tile {
			for j := range m.cols {
				for i := top; i < min(top+tile, m.rows); i++ {
					t.value[j*m.rows+i] = m.value[i*m.cols+j]
				}
			}
		}
		return t
	}
	t.index = make([]uint32, len(m.index))
	next := make([]uint32, m.cols+2)
	for _, j := range m.index {
		next[j+2]++
	}
	for j := range m.cols {
		next[j+2] += next[j+1]
	}
	for i := range m.rows {
		columns, values := m.Row(i)
		for k, j := range columns {
			t.index[next[j+1]], t.value[next[j+1]] = uint32(i), values[k]
			next[j+1]++
		}
	}
	t.start = next[:m.cols+1]
	return t
}

// Map returns m with f applied to each entry. A sparse matrix stays sparse, so f(0) must be 0 for one.
func (m *Matrix) Map(f func(float64) float64) *Matrix {
	if m.Sparse() {
		return Merge(m, m, func(v, _ float64) float64 { return f(v) })
	}
	values := make([]float64, len(m.value))
	for k, v := range m.value {
		values[k] = f(v)
	}
	return NewDense(m.rows, m.cols, values)
}

// Merge returns f(a, b), entry by entry, for matrices of one size. It is sparse if both are and f(0, 0) is 0.
func Merge(a, b *Matrix, f func(a, b float64) float64) *Matrix {
	if !a.Sparse() || !b.Sparse() || f(0, 0) != 0 {
		values := a.DenseValues()
		for k, v := range b.DenseValues() {
			values[k] = f(values[k], v)
		}
		return NewDense(a.rows, a.cols, values)
	}
	out := NewRowBuilder(a.rows, a.cols, max(len(a.value), len(b.value)))
	for i := range a.rows {
		aj, av := a.Row(i)
		bj, bv := b.Row(i)
		for p, q := 0, 0; p < len(aj) || q < len(bj); {
			switch {
			case q == len(bj) || p < len(aj) && aj[p] < bj[q]:
				out.Append(int(aj[p]), f(av[p], 0))
				p++
			case p == len(aj) || bj[q] < aj[p]:
				out.Append(int(bj[q]), f(0, bv[q]))
				q++
			default:
				out.Append(int(aj[p]), f(av[p], bv[q]))
				p, q = p+1, q+1
			}
		}
		out.EndRow()
	}
	return out.Matrix()
}

// Product returns ab, which is sparse if both are. The inner sizes must agree.
func Product(a, b *Matrix) *Matrix {
	if a.Sparse() && b.Sparse() {
		return sparseProduct(a, b)
	}
	values := make([]float64, a.rows*b.cols)
	if !a.Sparse() && !b.Sparse() {
		mat.NewDense(a.rows, b.cols, values).Mul(mat.NewDense(a.rows, a.cols, a.value), mat.NewDense(b.rows, b.cols, b.value))
		return NewDense(a.rows, b.cols, values)
	}
	a.Each(func(i, k int, v float64) {
		dst := values[i*b.cols : (i+1)*b.cols]
		columns, row := b.Row(k)
		if !b.Sparse() {
			floats.AddScaled(dst, v, row)
		}
		for p, j := range columns {
			dst[j] += v * row[p]
		}
	})
	return NewDense(a.rows, b.cols, values)
}

// sparseProduct is Gustavson's algorithm.
func sparseProduct(a, b *Matrix) *Matrix {
	out := NewRowBuilder(a.rows, b.cols, len(a.value))
	sums, seen := make([]float64, b.cols), make([]bool, b.cols)
	var touched []uint32
	for i := range a.rows {
		a.EachInRow(i, func(_, k int, v float64) {
			columns, values := b.Row(k)
			for p, j := range columns {
				if !seen[j] {
					seen[j], touched = true, append(touched, j)
				}
				sums[j] += v * values[p]
			}
		})
		slices.Sort(touched)
		for _, j := range touched {
			out.Append(int(j), sums[j])
			sums[j], seen[j] = 0, false
		}
		touched = touched[:0]
		out.EndRow()
	}
	return out.Matrix()
}

// SymmetricPart returns (m + mᵀ)/2 for a square m, which is m itself if m is symmetric.
func (m *Matrix) SymmetricPart() *Matrix {
	if m.symmetric() {
		return m
	}
	return Merge(m, m.Transposed(), func(a, b float64) float64 { return a/2 + b/2 })
}

func (m *Matrix) symmetric() bool {
	n := m.rows
	if !m.Sparse() {
		for top := 0; top < n; top += tile {
			for j := top; j < n; j++ {
				for i := top; i < min(top+tile, j); i++ {
					if m.value[i*n+j] != m.value[j*n+i] {
						return false
					}
				}
			}
		}
		return true
	}
	// Reading by rows meets the entries of column j in the order in which row j stores their mirrors.
	next := slices.Clone(m.start[:n])
	for i := range n {
		columns, values := m.Row(i)
		for k, j := range columns {
			p := next[j]
			if p == m.start[j+1] || m.index[p] != uint32(i) || m.value[p] != values[k] {
				return false
			}
			next[j]++
		}
	}
	return true
}
