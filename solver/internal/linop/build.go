package linop

import (
	"cmp"
	"fmt"
	"slices"
)

// A RowBuilder assembles a sparse matrix row by row.
type RowBuilder struct{ m *Matrix }

// NewRowBuilder returns a builder with room for the given number of entries.
func NewRowBuilder(rows, cols, entries int) RowBuilder {
	return RowBuilder{&Matrix{
		rows: rows, cols: cols,
		start: make([]uint32, 1, rows+1),
		index: make([]uint32, 0, entries),
		value: make([]float64, 0, entries),
	}}
}

// Append adds an entry to the right of those in the current row. A zero is dropped.
func (b RowBuilder) Append(j int, v float64) {
	if uint(j) >= uint(b.m.cols) {
		panic(fmt.Sprintf("sparse: column %d is outside a matrix with %d columns", j, b.m.cols))
	}
	if v != 0 {
		b.m.index, b.m.value = append(b.m.index, uint32(j)), append(b.m.value, v)
	}
}

// EndRow moves on to the next row.
func (b RowBuilder) EndRow() {
	if len(b.m.value) > MaxIndex {
		panic(fmt.Sprintf("sparse: more than %d non-zeros", MaxIndex))
	}
	b.m.start = append(b.m.start, uint32(len(b.m.value)))
}

// Matrix returns the matrix, once every row has been ended.
func (b RowBuilder) Matrix() *Matrix { return b.m }

// FromTriplets returns the sparse matrix with v[k] at (i[k], j[k]). Entries at one place are added, in order.
func FromTriplets(rows, cols int, i, j []int, v []float64) *Matrix {
	end := make([]uint32, rows+1)
	for _, row := range i {
		end[row+1]++
	}
	for row := range rows {
		end[row+1] += end[row]
	}
	index, value := make([]uint32, len(v)), make([]float64, len(v))
	for k, row := range i {
		index[end[row]], value[end[row]] = uint32(j[k]), v[k]
		end[row]++
	}

	// The builder writes over the same arrays, never ahead of where they are read.
	b := NewRowBuilder(rows, cols, 0)
	b.m.index, b.m.value = index[:0], value[:0]
	var scratch []entry
	from := uint32(0)
	for _, to := range end[:rows] {
		scratch = sortRow(index[from:to], value[from:to], scratch)
		for from < to {
			column, sum := index[from], 0.0
			for ; from < to && index[from] == column; from++ {
				sum += value[from]
			}
			b.Append(int(column), sum)
		}
		b.EndRow()
	}
	return b.Matrix()
}

type entry struct {
	column uint32
	value  float64
}

// sortRow orders a row by column, stably, and returns scratch for reuse.
func sortRow(index []uint32, value []float64, scratch []entry) []entry {
	if slices.IsSorted(index) {
		return scratch
	}
	scratch = scratch[:0]
	for k, column := range index {
		scratch = append(scratch, entry{column, value[k]})
	}
	slices.SortStableFunc(scratch, func(a, b entry) int { return cmp.Compare(a.column, b.column) })
	for k, e := range scratch {
		index[k], value[k] = e.column, e.value
	}
	return scratch
}
