package display

import (
	"fmt"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/stdlib/data"
)

func renderTable(t *data.Table) Bundle {
	names := t.Names()
	return sheet{
		caption: count(t.Len(), "row") + " × " + count(len(names), "column"),
		rows:    t.Len(),
		columns: len(names),
		header:  func(j int) string { return names[j] },
		cell:    t.Cell,
	}.bundle()
}

func renderMatrix(m mat.Matrix) Bundle {
	rows, columns := m.Dims()
	s := sheet{
		caption: fmt.Sprintf("%d×%d matrix", rows, columns),
		rows:    rows,
		columns: columns,
		header:  strconv.Itoa,
		cell:    func(i, j int) string { return number(m.At(i, j)) },
	}
	if _, ok := m.(mat.Vector); ok {
		s.caption = fmt.Sprintf("%d×%d vector", rows, columns)
	}
	stored := m
	if transposed, ok := m.(mat.Untransposer); ok {
		stored = transposed.Untranspose()
	}
	if sparse, ok := stored.(interface{ NNZ() int }); ok {
		s.caption = fmt.Sprintf("%d×%d sparse matrix, %s", rows, columns, count(sparse.NNZ(), "stored value"))
		s.cell = func(i, j int) string {
			if v := m.At(i, j); v != 0 {
				return number(v)
			}
			return "·"
		}
	}
	return s.bundle()
}
