package data

import (
	"bufio"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver/sparse"
)

// writeText puts names and text in quotes and digits not, which leaves a reader
// no doubt about the header or the separator.
func writeText(w *bufio.Writer, r records, separator byte) {
	if separator != spaces && !r.isASCII() {
		w.WriteString(byteOrderMark) // Excel takes a file without it for a legacy code page.
	}
	writeRow := func(cell func(j int) (string, bool)) {
		isEmpty := true
		for j := range r.cols {
			if j > 0 {
				w.WriteByte(separator)
			}
			text, isNumber := cell(j)
			switch {
			case isNumber:
				w.WriteString(text)
			case text != "" || separator == spaces || isEmpty && j == r.cols-1:
				w.WriteString(quoteField(text))
			}
			isEmpty = isEmpty && text == ""
		}
		w.WriteByte('\n')
	}
	if r.names != nil {
		writeRow(func(j int) (string, bool) { return r.names[j], false })
	}
	for i := range r.rows {
		writeRow(func(j int) (string, bool) {
			text, isNumber := r.cell(i, j)
			return text, isNumber || allDigits(text)
		})
	}
}

func quoteField(text string) string {
	if needsGuard(text) {
		text = "'" + text
	}
	return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
}

func (r records) isASCII() bool {
	isASCII := func(text string) bool { return utf8.RuneCountInString(text) == len(text) }
	for j, name := range r.names {
		if !isASCII(name) {
			return false
		}
		for i := range r.rows {
			if text, _ := r.cell(i, j); !isASCII(text) {
				return false
			}
		}
	}
	return true
}

// writeMarket writes coordinates for a sparse matrix, and an array for any other.
func writeMarket(w *bufio.Writer, m mat.Matrix) error {
	rows, cols := m.Dims()
	if each := nonZeros(m); each != nil {
		entries := 0
		each(func(int, int, float64) { entries++ })
		fmt.Fprintf(w, "%s matrix coordinate real general\n%d %d %d\n", marketBanner, rows, cols, entries)
		each(func(i, j int, value float64) {
			line := append(strconv.AppendInt(w.AvailableBuffer(), int64(i+1), 10), ' ')
			line = append(strconv.AppendInt(line, int64(j+1), 10), ' ')
			w.Write(append(appendNumber(line, value), '\n'))
		})
		return nil
	}
	if rows > maxCells/cols {
		return fmt.Errorf("a dense %d×%d matrix has more entries than the limit of %d", rows, cols, maxCells)
	}
	fmt.Fprintf(w, "%s matrix array real general\n%d %d\n", marketBanner, rows, cols)
	for j := range cols {
		for i := range rows {
			w.Write(append(appendNumber(w.AvailableBuffer(), m.At(i, j)), '\n'))
		}
	}
	return nil
}

// nonZeros returns a function that visits the non-zeros of a sparse matrix, or of its transpose, or nil.
func nonZeros(m mat.Matrix) func(visit func(i, j int, value float64)) {
	switch m := m.(type) {
	case *sparse.CSR:
		return m.DoNonZero
	case mat.Untransposer:
		if each := nonZeros(m.Untranspose()); each != nil {
			return func(visit func(i, j int, value float64)) {
				each(func(i, j int, value float64) { visit(j, i, value) })
			}
		}
	}
	return nil
}
