package data

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// layoutRows is how many rows are looked at to find the header.
const layoutRows = 500

var errEmpty = errors.New("it holds no data")

// A layout tells a grid's header from its titles and its data.
type layout struct {
	*grid
	width   int   // the usual number of cells in a row of data
	numeric []int // the columns that hold numbers

	names       []string // nil without a header
	headerCells int      // the header's fields, empty ones at its end included
	headerRow   int      // its number in the file
	body        []gridRow
}

func findLayout(g *grid, s *settings) (*layout, error) {
	if len(g.rows) == 0 {
		if s.first > 0 || s.header > 0 || len(s.skip) > 0 {
			return nil, errors.New("the rows that the options choose hold no data")
		}
		return nil, errEmpty
	}
	l := &layout{grid: g, body: g.rows}
	l.surveyColumns()
	switch {
	case s.header > 0:
		if g.rows[0].number != s.header {
			return nil, fmt.Errorf("row %d, given as the header, is empty", s.header)
		}
		l.takeHeader(0)
	case s.header != noHeader:
		if err := l.findHeader(); err != nil {
			return nil, err
		}
		if err := l.checkTotals(s); err != nil {
			return nil, err
		}
	}
	return l, nil
}

// surveyColumns finds the table's width and its columns of numbers.
func (l *layout) surveyColumns() {
	rows := l.rows[:min(len(l.rows), layoutRows)]
	widths, numberWidths := map[int]int{}, map[int]int{}
	var balance []int // numbers less texts in each column, from its first number on
	var started []bool
	for _, row := range rows {
		extent := l.extent(row)
		widths[extent]++
		for len(balance) < extent {
			balance, started = append(balance, 0), append(started, false)
		}
		hasNumber := false
		for j := range extent {
			if text := l.value(row, j); isNumber(text) {
				balance[j], started[j], hasNumber = max(balance[j], 0)+1, true, true
			} else if started[j] && !isMissing(text) {
				balance[j]--
			}
		}
		if hasNumber {
			numberWidths[extent]++
		}
	}
	if l.width = mode(numberWidths); l.width == 0 {
		l.width = mode(widths)
	}
	for j := range l.width {
		if started[j] && balance[j] >= 0 {
			l.numeric = append(l.numeric, j)
		}
	}
}

// A tally counts what a row holds in the columns of numbers.
type tally struct{ numbers, names, filled int }

func (l *layout) tally(row gridRow) (t tally) {
	for _, j := range l.numeric {
		if j >= int(row.count) {
			break
		}
		switch text := l.value(row, j); {
		case text == "":
			continue
		case isNumber(text):
			t.numbers++
		case !isMissing(text) && !isDecorated(text) && !mentionsFraction(text):
			t.names++
		}
		t.filled++
	}
	return t
}

// mentionsFraction reports whether text is like "about 1.5", and so may be a value.
func mentionsFraction(text string) bool {
	words := strings.Fields(text)
	return len(words) == 2 && isNumber(words[1]) && strings.ContainsAny(words[1], ".,")
}

// isData reports whether a row has all its numbers. "Samples:,3" is a note.
func (l *layout) isData(row gridRow) bool {
	return l.tally(row).numbers == len(l.numeric) && !strings.HasSuffix(l.value(row, 0), ":") && !l.isSentence(row)
}

// isSentence reports whether a row among space-separated ones is a line of
// words. "New York 1 2" is not: it is data with a space in its label.
func (l *layout) isSentence(row gridRow) bool {
	if l.separator != spaces || int(row.count) == l.width || isNumber(l.value(row, 0)) {
		return false
	}
	if l.numeric[0] == 0 {
		return !isMissing(l.value(row, 0)) && !isDecorated(l.value(row, 0))
	}
	return int(row.count) == 1 || !isNumber(l.value(row, int(row.count)-1))
}

// mayBeHeader reports whether a row could name the columns.
func (l *layout) mayBeHeader(row gridRow) bool {
	t := l.tally(row)
	unnamedIndex := l.numeric[0] == 0 && l.value(row, 0) == "" && t.filled == len(l.numeric)-1
	return t.numbers == 0 && t.names > 0 && (2*t.filled > len(l.numeric) || unnamedIndex) && l.extent(row) >= min(l.width, 2)
}

func (l *layout) takeHeader(i int) {
	l.names, l.headerRow, l.body = l.namesIn(l.rows[i]), l.rows[i].number, l.rows[i+1:]
	if l.separator != spaces {
		l.headerCells = int(l.rows[i].count)
	}
	if len(l.body) == 0 || len(l.names) != l.width-1 || int(l.rows[i].count) != len(l.names) {
		return
	}
	// R writes no name above its row names.
	if l.isQuoted(l.body[0], 0) && l.isQuoted(l.rows[i], 0) || l.separator == spaces && !slices.Contains(l.numeric, 0) {
		l.names = slices.Insert(l.names, 0, "")
	}
}

// namesIn returns the column names in a row. Between spaces, "time (s)" is one name.
func (g *grid) namesIn(row gridRow) []string {
	names := make([]string, 0, row.count)
	for j := range g.extent(row) {
		name := g.value(row, j)
		isBare := !g.isQuoted(row, j)
		switch {
		case g.separator == spaces && isBare && j == 0 && (name == "#" || name == "%"):
		case g.separator == spaces && isBare && len(names) > 0 && isBracketed(name) && !isBracketed(g.value(row, j-1)):
			names[len(names)-1] += " " + name
		case g.separator != 0 && isBare && j == 0 && len(name) > 1 && name[0] == '#':
			names = append(names, trim(name[1:]))
		default:
			names = append(names, name)
		}
	}
	return names
}

func isBracketed(text string) bool {
	return len(text) > 1 && (text[0] == '(' && text[len(text)-1] == ')' || text[0] == '[' && text[len(text)-1] == ']')
}

const commonUnits = " % s sec ms µs min h d m cm mm µm nm km g kg mg t l ml N kN Pa kPa MPa bar J kJ W kW MW kWh V mV A mA Hz kHz K °C °F ° deg rad mol dB ppm $ € £ USD EUR "

// holdsUnits reports whether a row gives the units of the columns of numbers.
func (l *layout) holdsUnits(row gridRow) bool {
	found := false
	for _, j := range l.numeric {
		text := l.value(row, j)
		if text == "" || text == "-" {
			continue
		}
		unit, _, _ := strings.Cut(text, "/")
		isUnit := isBracketed(text) && !isDecorated(text) || strings.Contains(commonUnits, " "+strings.TrimRight(unit, "²³^23")+" ")
		if !isUnit || isMissing(text) {
			return false
		}
		found = true
	}
	return found
}

// checkTotals stops at a last row that seems to sum the others up: as data it would spoil a fit.
func (l *layout) checkTotals(s *settings) error {
	if len(l.body) < 2 || len(l.numeric) == 0 {
		return nil
	}
	row := l.body[len(l.body)-1]
	if row.number == s.last {
		return nil
	}
	for j := range l.extent(row) {
		label := l.value(row, j)
		if !isTotalLabel(label) || isTotalLabel(l.value(l.body[0], j)) {
			continue
		}
		if slices.ContainsFunc(l.body[:len(l.body)-1], func(r gridRow) bool { return l.value(r, j) == label }) {
			continue // A category.
		}
		return fmt.Errorf("row %d, column %d: %s seems to sum up the rows above; leave the row out with data.SkipRows(%d), or keep it with data.Rows(1, %d)",
			row.number, j+1, quote(label), row.number, row.number)
	}
	return nil
}

func isTotalLabel(text string) bool {
	switch strings.ToLower(strings.TrimSuffix(text, ":")) {
	case "total", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt", "somme", "totale", "totaal", "suma", "итого", "合计", "合計":
		return true
	}
	return false
}
