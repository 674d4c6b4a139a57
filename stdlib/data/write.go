package data

import (
	"bufio"
	"errors"
	"fmt"
	"reflect"

	"gonum.org/v1/gonum/mat"
)

// WriteTable writes a table with its header. The extension gives the format:
// .csv, .tsv, .txt or .dat (space-separated) or .xlsx, and .gz after it packs
// the file. Text never becomes a formula in a spreadsheet.
func WriteTable(path string, t *Table) error {
	if t == nil || len(t.columns) == 0 {
		return fmt.Errorf("%s: the table is nil or has no columns", path)
	}
	return writeRecords(path, t.records())
}

// WriteMatrix writes a matrix without a header. The extension gives the format:
// .mtx, .csv, .tsv, .txt or .dat (space-separated) or .xlsx, and .gz after it
// packs the file. A sparse matrix stays sparse in .mtx.
func WriteMatrix(path string, m mat.Matrix) error {
	if v := reflect.ValueOf(m); m == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return fmt.Errorf("%s: the matrix is nil", path)
	}
	rows, cols := m.Dims()
	switch {
	case rows < 1 || cols < 1:
		return fmt.Errorf("%s: the matrix is empty", path)
	case extensionOf(path) == ".mtx":
		return save(path, func(w *bufio.Writer) error { return writeMarket(w, m) })
	case rows > maxCells/cols:
		return fmt.Errorf("%s: a %d×%d matrix has more cells than the limit of %d; write it as .mtx", path, rows, cols, maxCells)
	}
	return writeRecords(path, matrixRecords(m))
}

// WriteVector writes a vector as one column, in any format of WriteMatrix.
func WriteVector(path string, v []float64) error {
	if len(v) == 0 {
		return fmt.Errorf("%s: the vector is empty", path)
	}
	return WriteMatrix(path, mat.NewVecDense(len(v), v))
}

func save(path string, write func(w *bufio.Writer) error) error {
	if err := replaceFile(path, write); err != nil {
		return fmt.Errorf("%s: %w", path, withoutPath(err))
	}
	return nil
}

// records is what a writer is given: rows of cells, each a number in plain form or text.
type records struct {
	names      []string // nil for no header
	rows, cols int
	cell       func(i, j int) (text string, isNumber bool)
}

func writeRecords(path string, r records) error {
	return save(path, func(w *bufio.Writer) error {
		switch extensionOf(path) {
		case ".csv":
			return writeText(w, r, ',')
		case ".tsv", ".tab":
			return writeText(w, r, '\t')
		case ".txt", ".dat":
			return writeText(w, r, spaces)
		case ".xlsx":
			return writeWorkbook(w, r)
		case ".mtx":
			return errors.New("a Matrix Market file has no column names and no text; use .csv, or data.WriteMatrix")
		default:
			return errors.New("the extension must give the format: .csv, .tsv, .txt, .dat, .xlsx, or .mtx for a matrix or a vector")
		}
	})
}

// records rewrites numbers such as 1.234,5 plainly, and keeps the digits of all
// others, which may be identifiers.
func (t *Table) records() records {
	holdsText := make([]bool, len(t.columns))
	for j, c := range t.columns {
		holdsText[j] = t.holdsText(c)
	}
	return records{t.Names(), len(t.rows), len(t.columns), func(i, j int) (string, bool) {
		c := t.columns[j]
		text := t.grid.value(t.rows[i], c.index)
		if holdsText[j] {
			return t.Cell(i, j), false
		}
		if t.isMissing(text) && t.fill != nil {
			return formatNumber(*t.fill), true
		}
		if mark, err := t.markFor(text, c); err == nil {
			if plain, ok := toPlain(text, mark); ok {
				return plain, true
			}
		}
		return t.Cell(i, j), text == "NaN"
	}}
}

func matrixRecords(m mat.Matrix) records {
	rows, cols := m.Dims()
	first := make([]string, cols)
	for j := range first {
		first[j] = formatNumber(m.At(0, j))
	}
	if looksLikeLabels(first) {
		first[0] += ".0" // So that the row is not mistaken for a header.
	}
	return records{nil, rows, cols, func(i, j int) (string, bool) {
		if i == 0 {
			return first[j], true
		}
		return formatNumber(m.At(i, j)), true
	}}
}
