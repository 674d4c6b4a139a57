package data

import (
	"fmt"
	"strings"
)

// A grid holds the cells of a file's non-empty rows, before anything is known of
// their meaning. The text of all cells is one string, so a cell costs 9 bytes more.
type grid struct {
	text   strings.Builder
	ends   []int  // where each cell's text ends
	quoted []bool // whether each cell stood in quotes
	rows   []gridRow

	separator rune         // 0 for a workbook or a table built in memory
	comment   string       // the last comment line above the first row, which may name the columns
	spaced    map[int]bool // by number, the first rows in which a space follows the separator, as in a sentence
}

// A gridRow is a run of a grid's cells.
type gridRow struct {
	first, count int32
	number       int // in the file, from 1
}

// cell returns the text in column j, which is empty past the end of a short row.
func (g *grid) cell(row gridRow, j int) string {
	if j >= int(row.count) {
		return ""
	}
	i, start := int(row.first)+j, 0
	if i > 0 {
		start = g.ends[i-1]
	}
	return g.text.String()[start:g.ends[i]]
}

// value returns a cell without the spaces around it.
func (g *grid) value(row gridRow, j int) string { return trim(g.cell(row, j)) }

func (g *grid) isQuoted(row gridRow, j int) bool {
	return j < int(row.count) && g.quoted[int(row.first)+j]
}

// extent returns the number of cells up to the last that holds something.
func (g *grid) extent(row gridRow) int {
	n := int(row.count)
	for n > 0 && g.value(row, n-1) == "" {
		n--
	}
	return n
}

// filled returns the number of cells that hold something.
func (g *grid) filled(row gridRow) int {
	n := 0
	for j := range int(row.count) {
		if g.value(row, j) != "" {
			n++
		}
	}
	return n
}

func (g *grid) hasNumber(row gridRow) bool {
	for j := range int(row.count) {
		if isNumber(g.value(row, j)) {
			return true
		}
	}
	return false
}

// A field is one cell on its way into a grid.
type field struct {
	text   string
	quoted bool
}

func (g *grid) addRow(number int, fields []field) error {
	if len(g.ends)+len(fields) > maxCells {
		return errTooManyCells
	}
	g.rows = append(g.rows, gridRow{int32(len(g.ends)), int32(len(fields)), number})
	for _, f := range fields {
		g.text.WriteString(f.text)
		g.ends = append(g.ends, g.text.Len())
		g.quoted = append(g.quoted, f.quoted)
	}
	return nil
}

var errTooManyCells = fmt.Errorf("the table has more cells than the limit of %d", maxCells)

// isBlank reports whether a row holds nothing. A lone pair of quotes is how
// CSV writers keep a row of empty values, so that row is not blank.
func isBlank(fields []field) bool {
	quotes := 0
	for _, f := range fields {
		if trim(f.text) != "" {
			return false
		}
		if f.quoted {
			quotes++
		}
	}
	return quotes != 1
}

// mode returns the most frequent key, and of equally frequent ones the largest.
func mode(counts map[int]int) int {
	best := 0
	for key, count := range counts {
		if count > counts[best] || count == counts[best] && key > best {
			best = key
		}
	}
	return best
}
