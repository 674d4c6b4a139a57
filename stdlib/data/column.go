package data

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// Column returns the named column as numbers. The name may differ in case and
// in spaces around it. A cell that is empty or no number is an error; see Missing.
func (t *Table) Column(name string) ([]float64, error) {
	c, err := t.find(name)
	if err != nil {
		return nil, t.explain(err)
	}
	values, err := t.numbers([]column{c})
	if err != nil {
		return nil, t.explain(err)
	}
	return values, nil
}

// Matrix returns the named columns as a matrix. Without names it takes every
// column of numbers, and leaves out columns of text.
func (t *Table) Matrix(names ...string) (*mat.Dense, error) {
	columns, err := t.findAll(names)
	if err != nil {
		return nil, t.explain(err)
	}
	m, err := t.matrix(columns)
	if err != nil {
		return nil, t.explain(err)
	}
	return m, nil
}

// matrix reads the columns, or without any, all that hold numbers.
func (t *Table) matrix(columns []column) (*mat.Dense, error) {
	if len(t.rows) == 0 {
		return nil, fmt.Errorf("there are no rows of numbers below the header %s", listNames(t.columns))
	}
	chosen := len(columns) > 0
	if !chosen {
		columns = t.numberColumns()
	}
	if len(columns) == 0 {
		return nil, fmt.Errorf("no column holds numbers: row %d, column %d is %s; if the fields are not told apart, pass data.Separator",
			t.rows[0].number, t.columns[0].index+1, quote(t.Cell(0, 0)))
	}
	values, err := t.numbers(columns)
	if err != nil {
		if !chosen && len(columns) > 1 {
			err = fmt.Errorf("%w; data.Columns chooses the columns to read", err)
		}
		return nil, err
	}
	return mat.NewDense(len(t.rows), len(columns), values), nil
}

// numberColumns leaves out text, and the row numbers that pandas and R write.
// A column with even one number in it stays, so that its faults are reported.
func (t *Table) numberColumns() []column {
	var columns []column
	for j, c := range t.columns {
		if !t.holdsText(c) && (j > 0 || !t.holdsRowNumbers(c)) {
			columns = append(columns, c)
		}
	}
	return columns
}

func (t *Table) holdsText(c column) bool {
	if c.isText {
		return true
	}
	labels, decorated := 0, 0
	for _, row := range t.rows {
		switch text := t.grid.value(row, c.index); {
		case isNumber(text):
			return false
		case t.isMissing(text):
		case isDecorated(text), hasOnlyNumberParts(text):
			decorated++
		default:
			labels++
		}
	}
	return labels > decorated
}

// hasOnlyNumberParts reports whether text is numbers run together, as in "1.5 2.5" or "3 ± 0.1".
func hasOnlyNumberParts(text string) bool {
	parts := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" \t;,|±[]()", r) })
	return len(parts) > 1 && !slices.ContainsFunc(parts, func(part string) bool { return !isNumber(part) })
}

func (t *Table) holdsRowNumbers(c column) bool {
	if !c.unnamed || len(t.columns) < 2 || slices.ContainsFunc(t.columns[1:], func(c column) bool { return c.unnamed }) {
		return false
	}
	start := 0
	if t.grid.value(t.rows[0], c.index) == "1" {
		start = 1
	}
	for i, row := range t.rows {
		if t.grid.value(row, c.index) != strconv.Itoa(start+i) {
			return false
		}
	}
	return true
}

// numbers reads the columns, row after row.
func (t *Table) numbers(columns []column) ([]float64, error) {
	values := make([]float64, 0, len(t.rows)*len(columns))
	for _, row := range t.rows {
		for _, c := range columns {
			value, err := t.number(row, c)
			if err != nil {
				where := fmt.Sprintf("row %d, column %d", row.number, c.index+1)
				if !c.unnamed {
					where += " (" + quote(c.name) + ")"
				}
				return nil, fmt.Errorf("%s: %w", where, err)
			}
			values = append(values, value)
		}
	}
	return values, nil
}

func (t *Table) isMissing(text string) bool {
	return isMissing(text) || slices.Contains(t.markers, text)
}

func (t *Table) number(row gridRow, c column) (float64, error) {
	text := t.grid.value(row, c.index)
	if t.isMissing(text) {
		switch {
		case t.fill != nil:
			return *t.fill, nil
		case t.origin == "" && text == "NaN":
			return math.NaN(), nil // NewTable was given it as a number.
		case text != "":
			text = " (" + quote(text) + ")"
		}
		return 0, fmt.Errorf("the value is missing%s; pass data.Missing(math.NaN()) to read it as NaN, or data.SkipRows(%d) to leave the row out", text, row.number)
	}
	mark, err := t.markFor(text, c)
	if err != nil {
		return 0, err
	}
	value, err := parseNumber(text, mark)
	switch {
	case errors.Is(err, errNoNumber) && isNumber(text):
		return 0, fmt.Errorf("%s is not a number with the decimal mark given to data.Decimal", quote(text))
	case errors.Is(err, errNoNumber) && t.mayBeHeader(row):
		return 0, fmt.Errorf("%s %w; correct it, leave the row out with data.SkipRows(%d), or if the row names the columns, pass data.Header(%d)",
			quote(text), err, row.number, row.number)
	case err != nil:
		return 0, fmt.Errorf("%s %w; correct it, leave the row out with data.SkipRows(%d), or read it as NaN with data.Missing(math.NaN(), %s)",
			quote(text), err, row.number, quote(text))
	}
	return value, nil
}

// topRows is how far down a header that was missed is looked for.
const topRows = 20

// mayBeHeader reports whether a row near the top of a file holds only words.
func (t *Table) mayBeHeader(row gridRow) bool {
	return t.origin != "" && row.number <= t.rows[0].number+topRows && row != t.rows[len(t.rows)-1] && !t.grid.hasNumber(row)
}

// surveyMarks notes the decimal marks that cells such as 0.5 and 1.234,5 give away.
func (t *Table) surveyMarks() {
	texts := make([]int, len(t.columns)) // texts less numbers
	for _, row := range t.rows {
		for j := range t.columns {
			c := &t.columns[j]
			if c.index >= int(row.count) {
				break
			}
			text := t.grid.value(row, c.index)
			switch with, _ := readableWith(text); {
			case with == 0 && text != "":
				texts[j]++
			case with == point || with == comma:
				c.evident |= with
				t.quotedCommas = t.quotedCommas || with == comma && t.grid.isQuoted(row, c.index)
				texts[j]--
			case with == bothMarks:
				c.hasHundreds = c.hasHundreds || len(text) > 1 && len(text) < 4 && allDigits(text)
				texts[j]--
			}
		}
	}
	for j, c := range t.columns {
		if texts[j] < 0 {
			t.evident |= c.evident
		}
	}
}

// markFor returns the decimal mark to read a cell with. Only 1,234 and 1.234
// can be read both ways: for those the column decides, then the rest of the file.
func (t *Table) markFor(text string, c column) (marks, error) {
	inWorkbook := t.grid.separator == 0
	if _, isPlain := plainShape(text); inWorkbook && isPlain {
		// Numbers are stored with a point whatever the sheet shows, but text beside them may not be.
		if _, ambiguous := readableWith(text); ambiguous && c.evident&comma != 0 {
			return 0, fmt.Errorf("%s may have a decimal point or a thousands point, as the column also holds text with decimal commas; turn its cells into numbers in the spreadsheet", quote(text))
		}
		return point, nil
	}
	if t.stated != 0 {
		return t.stated, nil
	}
	with, ambiguous := readableWith(text)
	switch {
	case with == comma && c.evident == bothMarks && !inWorkbook:
		return 0, fmt.Errorf("%s has a decimal comma, but other cells of the column have a decimal point; correct the cells, or leave them out with data.SkipRows", quote(text))
	case with == comma:
		return comma, nil
	case !ambiguous:
		return point, nil
	}
	evident, hasPoint := c.evident, strings.ContainsAny(text, ".．")
	if evident == 0 {
		evident = t.evident
	}
	if inWorkbook {
		evident &^= point // Stored numbers say nothing of how text was typed.
	}
	switch {
	case evident == comma && hasPoint && c.evident == 0 && t.quotedCommas:
	case evident == 0 && c.hasHundreds && strings.HasSuffix(text, "0") && t.grid.separator != ',':
	case evident == point, evident == comma:
		return evident, nil
	case evident == 0 && hasPoint && t.grid.separator != ';':
		return point, nil
	}
	withPoint, _ := parseNumber(text, point)
	withComma, _ := parseNumber(text, comma)
	return 0, fmt.Errorf("%s is ambiguous; pass data.Decimal('.') to read it as %s, or data.Decimal(',') to read it as %s",
		quote(text), formatNumber(withPoint), formatNumber(withComma))
}
