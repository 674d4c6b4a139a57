package display

import (
	"fmt"
	"strconv"

	"gonum.org/v1/gonum/mat"
)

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
	if sparse, ok := m.(interface{ NNZ() int }); ok {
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
