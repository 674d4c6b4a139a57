package data

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// A shape is what the caller wants of a file. It settles some doubts: a vector
// has one column.
type shape int

const (
	tableShape shape = iota
	matrixShape
	vectorShape
)

// announcedSeparator reads the sep=; line that tells Excel the separator.
func announcedSeparator(text string) (rune, bool) {
	text = strings.TrimPrefix(text, `"`)
	if len(text) < 5 || !strings.EqualFold(text[:4], "sep=") {
		return 0, false
	}
	separator, size := utf8.DecodeRuneInString(text[4:])
	rest := strings.TrimLeft(text[4+size:], "\" \t,;")
	return separator, canSeparate(separator) && (rest == "" || isLineEnd(rest[0]))
}

// chooseSeparator returns the separator that makes the most regular table of the start of text.
func chooseSeparator(text string, s *settings, want shape) (rune, error) {
	if s.separator != 0 {
		return s.separator, nil
	}
	if separator, ok := announcedSeparator(text); ok {
		return separator, nil
	}
	var best fit
	for _, separator := range [...]rune{'\t', ';', '|', ',', spaces} {
		if f := measure(text, separator, s); f.beats(best) {
			best = f
		}
	}
	switch {
	case best.grid == nil:
		return noSeparator, nil
	case best.grid.separator == spaces && !best.hasNumbers && best.even < len(best.grid.rows):
		return noSeparator, nil // Lines of words.
	case best.grid.separator == spaces || best.grid.separator == ',':
		return splitOrJoin(sample(text, noSeparator, s), best, s, want)
	}
	return best.grid.separator, nil
}

// sample splits the first rows of text. An error is left for the full read to report.
func sample(text string, separator rune, s *settings) *grid {
	const rows = 500
	g, _ := split(text, separator, s, rows)
	return g
}

// A fit tells how well a separator suits a sample.
type fit struct {
	grid       *grid
	width      int // the usual number of fields in a row
	even       int // rows of that width
	clean      int // those of them in which no field looks wrongly cut
	hasNumbers bool
}

func (f fit) beats(other fit) bool {
	return f.width > 1 && (f.clean > other.clean || f.clean == other.clean && f.even > other.even)
}

func measure(text string, separator rune, s *settings) fit {
	g := sample(text, separator, s)
	widths, numberWidths := map[int]int{}, map[int]int{}
	for _, row := range g.rows {
		widths[int(row.count)]++
		if g.hasNumber(row) {
			numberWidths[int(row.count)]++
		}
	}
	f := fit{grid: g, width: mode(widths), hasNumbers: len(numberWidths) > 0}
	if f.hasNumbers {
		f.width = mode(numberWidths)
	}
	if first := g.rows[:min(1, len(g.rows))]; f.width == 1 && separator != spaces && len(first) == 1 && widths[int(first[0].count)] > 1 {
		f.width = int(first[0].count) // Most rows are cut short.
	}
	for i, row := range g.rows {
		if int(row.count) != f.width || i == 0 && separator == spaces && g.startsWithNumberedTitle() {
			continue
		}
		f.even++
		if !g.looksWronglyCut(row) {
			f.clean++
		}
	}
	return f
}

// startsWithNumberedTitle reports whether the first row is like "Trial 7", above rows that start with a number.
func (g *grid) startsWithNumberedTitle() bool {
	first, last := g.rows[0], g.rows[len(g.rows)-1]
	return !g.isQuoted(first, 0) && !isNumber(g.value(first, 0)) && g.hasNumber(first) && isNumber(g.value(last, 0))
}

// looksWronglyCut reports whether a field seems to hold a number and another separator.
func (g *grid) looksWronglyCut(row gridRow) bool {
	for j := range int(row.count) {
		text := g.value(row, j)
		if g.isQuoted(row, j) || isNumber(text) {
			continue
		}
		if strings.HasPrefix(text, `"`) || strings.Contains(text, ` "`) && strings.Count(text, `"`)%2 == 1 {
			return true
		}
		if strings.Contains(text, " ") && strings.Trim(text, "0123456789+-.,eE \u00a0\u202f") == "" {
			return true
		}
		for i := range len(text) {
			if strings.IndexByte(",;\t|", text[i]) >= 0 && (i > 0 && isDigit(text[i-1]) || startsLikeValue(text[i+1:])) {
				return true
			}
		}
	}
	return false
}

func startsLikeValue(text string) bool {
	text = unsigned(text)
	return text != "" && (isDigit(text[0]) || text[0] == '"')
}

// splitOrJoin decides whether lines such as 1,5 or 1 234 are two fields or one number.
func splitOrJoin(lines *grid, f fit, s *settings, want shape) (rune, error) {
	separator := f.grid.separator
	first := 0
	for first < len(lines.rows) && !isNumber(lines.value(lines.rows[first], 0)) {
		first++
	}
	if first == len(lines.rows) || first >= len(f.grid.rows) || len(lines.rows) != len(f.grid.rows) {
		return separator, nil
	}
	var example gridRow
	ragged, leadingZero := false, false
	for i, row := range f.grid.rows[first:] {
		line := lines.value(lines.rows[first+i], 0)
		if row.count == 1 {
			ragged = ragged || isNumber(line)
			continue
		}
		if !isNumber(line) {
			return separator, nil
		}
		second := f.grid.value(row, 1)
		leadingZero = leadingZero || len(second) > 1 && second[0] == '0'
		ragged = ragged || int(row.count) != f.width
		if example.count == 0 {
			example = lines.rows[first+i]
		}
	}
	hasHeading := first > 0
	switch {
	case example.count == 0 && ragged && separator == spaces:
		return noSeparator, nil
	case len(s.columns) > 0 && !hasHeading && s.decimal == 0 && !ragged && !leadingZero && !slices.Equal(s.columns, []string{"1"}):
		return separator, nil
	case example.count == 0, hasHeading && int(f.grid.rows[first-1].count) == f.width:
		return separator, nil
	case s.decimal == ',' && separator == ',':
		return noSeparator, nil
	case s.decimal != 0 && (ragged || leadingZero || hasHeading || want == vectorShape) && len(s.columns) == 0:
		return noSeparator, nil
	case !ragged && !leadingZero && (f.width > 2 || !hasHeading) && (want != vectorShape || len(lines.rows) == first+1):
		return separator, nil
	case hasHeading && (want != matrixShape || ragged || leadingZero), ragged && want == vectorShape:
		return noSeparator, nil
	}
	text := lines.value(example, 0)
	mark := '.'
	if with, _ := readableWith(text); with&comma != 0 && strings.Contains(text, ",") {
		mark = ','
	}
	return 0, fmt.Errorf("row %d, column 1: %s may be one number or several; pass data.Decimal(%q) for one, or data.Separator(%q) for several",
		example.number, quote(text), mark, separator)
}
