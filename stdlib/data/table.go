package data

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"golang.org/x/text/unicode/norm"
)

// A Table is a set of named columns of equal length, each of numbers or text.
// It does not change once made.
type Table struct {
	origin  string // what errors begin with: the path, and the sheet
	grid    *grid
	rows    []gridRow
	columns []column

	fill         *float64 // what stands for a missing number
	markers      []string
	stated       marks // the decimal mark that the user gave
	evident      marks // the decimal marks that the file's columns show
	quotedCommas bool  // some of the decimal commas stand in quotes, and so may be text
}

type column struct {
	name        string
	index       int   // in the grid
	unnamed     bool  // the name is only the position
	isText      bool  // given as []string, so never written as numbers
	evident     marks // the decimal marks that its cells show
	hasHundreds bool  // some cell is like 980, beside which 12.500 may be thousands
}

// Names returns the names of the columns. A column without a name is called by
// its position: "1", "2", and so on.
func (t *Table) Names() []string {
	names := make([]string, len(t.columns))
	for j, c := range t.columns {
		names[j] = c.name
	}
	return names
}

// Len returns the number of rows, without the header.
func (t *Table) Len() int { return len(t.rows) }

// Cell returns the text in row i and column j, both counted from 0. It panics
// if there is no such cell.
func (t *Table) Cell(i, j int) string {
	if i < 0 || i >= len(t.rows) || j < 0 || j >= len(t.columns) {
		panic(fmt.Sprintf("data: no cell (%d, %d) in a table of %s", i, j, t.size()))
	}
	return t.grid.cell(t.rows[i], t.columns[j].index)
}

// Text returns the named column as text.
func (t *Table) Text(name string) ([]string, error) {
	c, err := t.find(name)
	if err != nil {
		return nil, t.explain(err)
	}
	texts := make([]string, len(t.rows))
	for i, row := range t.rows {
		texts[i] = t.grid.cell(row, c.index)
	}
	return texts, nil
}

// String shows the table's size, and its first and last rows.
func (t *Table) String() string {
	const edgeRows, shownColumns, shownText = 5, 10, 24
	var out strings.Builder
	w := tabwriter.NewWriter(&out, 0, 0, 2, ' ', tabwriter.AlignRight)
	line := func(cell func(j int) string) {
		for j := range min(len(t.columns), shownColumns) {
			fmt.Fprint(w, strings.Join(strings.Fields(abbreviate(cell(j), shownText)), " "), "\t")
		}
		if len(t.columns) > shownColumns {
			fmt.Fprint(w, "…\t")
		}
		fmt.Fprintln(w)
	}
	line(func(j int) string { return t.columns[j].name })
	for i := 0; i < len(t.rows); i++ {
		if i == edgeRows && len(t.rows) > 2*edgeRows+1 {
			line(func(int) string { return "…" })
			i = len(t.rows) - edgeRows
		}
		line(func(j int) string { return t.Cell(i, j) })
	}
	_ = w.Flush() // A strings.Builder takes everything.
	return out.String() + t.size()
}

func (t *Table) size() string {
	return count(len(t.rows), "row") + " × " + count(len(t.columns), "column")
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

var errNilTable = errors.New("data: the table is nil; did ReadTable return an error?")

// explain says which file an error is about.
func (t *Table) explain(err error) error {
	if t == nil || t.origin == "" {
		return err
	}
	return fmt.Errorf("%s: %w", t.origin, err)
}

// find returns the column with exactly that name, or else the only one whose
// name differs just in case, spaces or the way accents are stored.
func (t *Table) find(name string) (column, error) {
	if t == nil {
		return column{}, errNilTable
	}
	if j := slices.IndexFunc(t.columns, func(c column) bool { return c.name == name }); j >= 0 {
		return t.columns[j], nil
	}
	key := looseName(name)
	var matches []column
	for _, c := range t.columns {
		if looseName(c.name) == key {
			matches = append(matches, c)
		}
	}
	switch len(matches) {
	case 0:
		return column{}, fmt.Errorf("no column is named %s; the columns are %s%s", quote(name), listNames(t.columns), t.headerAdvice(key))
	case 1:
		return matches[0], nil
	}
	return column{}, fmt.Errorf("%s could be any of the columns %s; give the name exactly", quote(name), listNames(matches))
}

// headerAdvice points to a row near the top that holds a name which the header lacks.
func (t *Table) headerAdvice(key string) string {
	for _, row := range t.rows[:min(len(t.rows), topRows)] {
		for j := range int(row.count) {
			if key != "" && looseName(t.grid.cell(row, j)) == key && t.mayBeHeader(row) {
				return fmt.Sprintf("; if row %d names the columns, pass data.Header(%d)", row.number, row.number)
			}
		}
	}
	return ""
}

func looseName(name string) string {
	return strings.ToLower(strings.Join(strings.Fields(norm.NFKC.String(trim(name))), " "))
}

func (t *Table) findAll(names []string) ([]column, error) {
	if t == nil {
		return nil, errNilTable
	}
	columns := make([]column, len(names))
	for j, name := range names {
		var err error
		if columns[j], err = t.find(name); err != nil {
			return nil, err
		}
	}
	return columns, nil
}

func listNames(columns []column) string {
	const shown = 20
	var names []string
	for _, c := range columns[:min(len(columns), shown)] {
		names = append(names, quote(c.name))
	}
	if len(columns) > shown {
		names = append(names, fmt.Sprintf("and %d more", len(columns)-shown))
	}
	return strings.Join(names, ", ")
}

// NewTable makes a table with one name for each column. A column is a
// []float64, []int or []string, and is copied.
func NewTable(names []string, columns ...any) (*Table, error) {
	if len(names) != len(columns) || len(names) == 0 {
		return nil, fmt.Errorf("a table needs at least one column, and a name for each: got %s and %s",
			count(len(names), "name"), count(len(columns), "column"))
	}
	t := &Table{grid: &grid{}, stated: point}
	cells := make([]func(i int) string, len(columns))
	seen := map[string]bool{}
	length := 0
	for j, values := range columns {
		name := trim(names[j])
		if name == "" || seen[name] {
			return nil, fmt.Errorf("column %d needs a name of its own, not %s", j+1, quote(name))
		}
		seen[name] = true
		n, cell, err := cellsOf(values)
		if err != nil {
			return nil, fmt.Errorf("column %s: %w", quote(name), err)
		}
		if j > 0 && n != length {
			return nil, fmt.Errorf("column %s has %s, but column %s has %d", quote(name), count(n, "value"), quote(names[0]), length)
		}
		_, isText := values.([]string)
		cells[j], length = cell, n
		t.columns = append(t.columns, column{name: name, index: j, isText: isText})
	}
	fields := make([]field, len(cells))
	for i := range length {
		for j, cell := range cells {
			fields[j].text = cell(i)
		}
		if err := t.grid.addRow(i+1, fields); err != nil {
			return nil, err
		}
	}
	t.rows = t.grid.rows
	return t, nil
}

func cellsOf(values any) (n int, cell func(i int) string, err error) {
	switch v := values.(type) {
	case []float64:
		return len(v), func(i int) string { return formatNumber(v[i]) }, nil
	case []int:
		return len(v), func(i int) string { return strconv.Itoa(v[i]) }, nil
	case []string:
		return len(v), func(i int) string { return v[i] }, nil
	case nil:
		return 0, nil, errors.New("it is nil")
	}
	return 0, nil, fmt.Errorf("it is a %T, not a []float64, []int or []string", values)
}
