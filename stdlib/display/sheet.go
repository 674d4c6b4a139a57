package display

import (
	"fmt"
	"html"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Limits of a matrix or a table on the screen.
const (
	maxRows, edgeRows       = 24, 6
	maxColumns, edgeColumns = 12, 5
	maxCellRunes            = 60
)

// htmlOpen starts every HTML form. The classes keep MathJax 2 and 3 from
// typesetting a user's dollar signs. No form sets a text colour or a background,
// so each follows the notebook's theme.
const htmlOpen = `<div class="tex2jax_ignore mathjax_ignore">`

// A sheet is a matrix or a table, of which only the corners may be read.
type sheet struct {
	caption       string
	rows, columns int
	header        func(j int) string
	cell          func(i, j int) string
}

func (s sheet) bundle() Bundle {
	if s.columns == 0 {
		return Text(s.caption)
	}
	cells := s.corners()
	return Bundle{Data: map[string]any{
		mimePlain: s.caption + "\n" + alignedText(cells),
		mimeHTML:  htmlTable(s.caption, cells),
	}}
}

// corners returns the cells to show, under the header and right of the row numbers.
func (s sheet) corners() [][]string {
	columns := excerpt(s.columns, maxColumns, edgeColumns, edgeColumns)
	line := func(first, inGap string, cell func(j int) string) []string {
		cells := []string{first}
		for _, j := range columns {
			if j == gap {
				cells = append(cells, inGap)
			} else {
				cells = append(cells, oneLine(cell(j), maxCellRunes))
			}
		}
		return cells
	}
	lines := [][]string{line("", "…", s.header)}
	for _, i := range excerpt(s.rows, maxRows, edgeRows, edgeRows) {
		if i == gap {
			lines = append(lines, line("⋮", "⋱", func(int) string { return "⋮" }))
		} else {
			lines = append(lines, line(strconv.Itoa(i), "…", func(j int) string { return s.cell(i, j) }))
		}
	}
	return lines
}

// oneLine shortens text to limit characters, none of which controls a terminal.
func oneLine(text string, limit int) string {
	var runes []rune
	for _, r := range text {
		if len(runes) == limit {
			runes[limit-1] = '…'
			break
		}
		if unicode.IsControl(r) {
			r = ' '
		}
		runes = append(runes, r)
	}
	return string(runes)
}

func alignedText(lines [][]string) string {
	widths := make([]int, len(lines[0]))
	for _, line := range lines {
		for j, cell := range line {
			widths[j] = max(widths[j], utf8.RuneCountInString(cell))
		}
	}
	texts := make([]string, len(lines))
	for i, line := range lines {
		cells := make([]string, len(line))
		for j, cell := range line {
			cells[j] = fmt.Sprintf("%*s", widths[j], cell)
		}
		texts[i] = strings.Join(cells, "  ")
	}
	return strings.Join(texts, "\n")
}

func htmlTable(caption string, lines [][]string) string {
	var b strings.Builder
	b.WriteString(htmlOpen + `<table style="margin-left:0;margin-bottom:0.3em;font-variant-numeric:tabular-nums"><thead>`)
	for i, line := range lines {
		b.WriteString("<tr>")
		for j, cell := range line {
			tag := "td"
			if i == 0 || j == 0 {
				tag = "th"
			}
			fmt.Fprintf(&b, `<%s style="text-align:right">%s</%[1]s>`, tag, html.EscapeString(cell))
		}
		b.WriteString("</tr>")
		if i == 0 {
			b.WriteString("</thead><tbody>")
		}
		b.WriteString("\n")
	}
	fmt.Fprintf(&b, `</tbody></table><small style="opacity:0.75">%s</small></div>`, html.EscapeString(caption))
	return b.String()
}

// number formats v to six significant digits, and a whole number in full.
func number(v float64) string {
	if a := math.Abs(v); a >= 1e6 && a < 1e15 && v == math.Trunc(v) {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'g', 6, 64)
}

// count writes n with its noun, as in "1 row" and "2 rows".
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
