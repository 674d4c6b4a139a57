package data

import (
	"fmt"
	"slices"
	"strconv"
)

// assemble makes a table of a file's cells.
func assemble(g *grid, s *settings) (*Table, error) {
	l, err := findLayout(g, s)
	if err != nil {
		return nil, err
	}
	t := &Table{grid: g, rows: l.body, fill: s.fill, markers: s.markers, stated: marksOf(s.decimal)}
	used := t.usedColumns(len(l.names))
	if len(t.rows) > 0 && len(used) > maxCells/len(t.rows) {
		return nil, errTooManyCells
	}
	if g.separator != 0 {
		if err := l.checkWidths(s); err != nil {
			return nil, err
		}
	}
	t.nameColumns(l.names, used)
	if len(t.columns) == 0 {
		return nil, errEmpty
	}
	t.surveyMarks()
	if s.columns != nil {
		if t.columns, err = t.findAll(s.columns); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// usedColumns reports for each of at least width columns whether it holds a value.
func (t *Table) usedColumns(width int) []bool {
	used := make([]bool, width)
	for _, row := range t.rows {
		extent := t.grid.extent(row)
		if extent > len(used) {
			used = append(used, make([]bool, extent-len(used))...)
		}
		for j := range extent {
			used[j] = used[j] || t.grid.value(row, j) != ""
		}
	}
	return used
}

// nameColumns keeps the columns that have a name or a value. Without a header,
// an empty column between others is kept too, since its values are missing.
func (t *Table) nameColumns(names []string, used []bool) {
	uses := map[string]int{}
	for _, name := range names {
		uses[name]++
	}
	for j := range used {
		c := column{index: j}
		if j < len(names) {
			c.name = names[j]
		}
		position := strconv.Itoa(len(t.columns) + 1)
		switch {
		case c.name == "" && !used[j] && (names != nil || len(t.columns) == 0):
			continue
		case c.name == "" && uses[position] == 0:
			c.name, c.unnamed = position, true
		case c.name == "":
			c.name, c.unnamed = "("+position+")", true
		case uses[c.name] > 1:
			c.name += " (" + position + ")"
		}
		t.columns = append(t.columns, c)
	}
}

// checkWidths refuses a row of text with too many or too few fields, since its
// values may stand in the wrong columns.
func (l *layout) checkWidths(s *settings) error {
	widths := map[int]int{}
	for _, row := range l.body[:min(len(l.body), layoutRows)] {
		widths[int(row.count)]++
	}
	width, measure := mode(widths), "most rows have"
	if l.names != nil {
		width, measure = max(len(l.names), l.headerCells), "the header has"
	}
	needed := min(width, l.width)
	if l.separator != spaces {
		needed = 0 // Empty text at the end of a row is often left off.
		if len(l.numeric) > 0 && s.fill == nil {
			needed = min(width, slices.Max(l.numeric)+1)
		}
	}
	for _, row := range l.body {
		n := int(row.count)
		switch {
		case n > width && l.extent(row) > width:
			advice := "put text that holds the separator in quotes, or name the separator with data.Separator"
			if l.separator == ',' {
				advice = "put text and numbers that hold a comma in quotes, or name another separator with data.Separator"
			}
			other := fmt.Sprintf("data.SkipRows(%d) leaves the row out", row.number)
			if l.headerRow > 0 && row == l.body[0] {
				other = fmt.Sprintf("if row %d is no header, leave it out with data.SkipRows(%d)", l.headerRow, l.headerRow)
			}
			return fmt.Errorf("row %d, column %d: the row has %d fields, but %s %d; %s; %s",
				row.number, width+1, l.extent(row), measure, width, advice, other)
		case n < needed:
			advice := "fill it up with data.Missing(math.NaN())"
			if l.separator == spaces {
				advice = "choose the table's rows with data.Rows"
			}
			return fmt.Errorf("row %d, column %d: a value is missing, as the row has %s and %s %d; leave the row out with data.SkipRows(%d), or %s",
				row.number, n+1, count(n, "field"), measure, width, row.number, advice)
		}
	}
	return nil
}
