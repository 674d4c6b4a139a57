package data

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver/sparse"
)

// writeText puts names and text in quotes and digits not, which leaves a reader
// no doubt about the header or the separator.
func writeText(w io.Writer, r records, separator byte) error {
	var line []byte
	if separator != spaces && !r.isASCII() {
		line = []byte(byteOrderMark) // Excel takes a file without it for a legacy code page.
	}
	for i := -min(len(r.names), 1); i < r.rows; i++ {
		line = r.appendLine(line, i, separator)
		if _, err := w.Write(line); err != nil {
			return err
		}
		line = line[:0]
	}
	return nil
}

// appendLine appends row i, or the header for -1.
func (r records) appendLine(line []byte, i int, separator byte) []byte {
	isEmpty := true
	for j := range r.cols {
		if j > 0 {
			line = append(line, separator)
		}
		if i < 0 {
			line = append(line, quoteField(r.names[j])...)
			continue
		}
		switch text, isNumber := r.cell(i, j); {
		case isNumber || allDigits(text):
			line, isEmpty = append(line, text...), false
		case text != "" || separator == spaces || isEmpty && j == r.cols-1:
			line, isEmpty = append(line, quoteField(text)...), false
		}
	}
	return append(line, '\n')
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
			_, _ = w.Write(append(appendNumber(line, value), '\n')) // Flush reports the error.
		})
		return w.Flush()
	}
	if rows > maxCells/cols {
		return fmt.Errorf("a dense %d×%d matrix has more entries than the limit of %d", rows, cols, maxCells)
	}
	fmt.Fprintf(w, "%s matrix array real general\n%d %d\n", marketBanner, rows, cols)
	for j := range cols {
		for i := range rows {
			if _, err := w.Write(append(appendNumber(w.AvailableBuffer(), m.At(i, j)), '\n')); err != nil {
				return err
			}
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
