package data

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// findHeader sets the names and the body.
func (l *layout) findHeader() error {
	rows := l.rows[:min(len(l.rows), layoutRows)]
	if l.hasQuotedHeader(rows) {
		l.takeHeader(0)
		return nil
	}
	if len(l.numeric) == 0 {
		header := max(0, slices.IndexFunc(rows, func(row gridRow) bool { return l.extent(row) >= l.width }))
		if l.value(rows[header], 0) != "NaN" { // A matrix may hold nothing else.
			l.takeHeader(header)
		}
		return nil
	}
	firstData := slices.IndexFunc(rows, l.isData)
	if firstData < 0 {
		firstData = max(0, slices.IndexFunc(rows, func(row gridRow) bool { return l.tally(row).numbers > 0 }))
	}
	header := -1
	for i, row := range rows[:firstData] {
		if l.mayBeHeader(row) && (header < 0 || l.outranks(row, rows[header], i == firstData-1)) {
			header = i
		}
	}
	if header >= 0 && (l.separator != spaces || len(l.namesIn(rows[header])) <= l.width+1) {
		l.takeHeader(header)
		if len(l.body) > 1 && l.holdsUnits(l.body[0]) {
			l.body = l.body[1:]
		}
		if l.separator == spaces && len(l.names) > l.width {
			l.names = nil // Words of a title, or names with spaces in them.
		}
		return nil
	}
	start := header + 1
	for start < firstData && l.isTitle(rows[start]) {
		start++
	}
	l.body = l.rows[start:]
	return l.findUnusualHeader(start)
}

// outranks reports whether row, rather than the row above, is the header. If
// it is not, it is units or bad data.
func (l *layout) outranks(row, above gridRow, touchesData bool) bool {
	t, isProse, touchesAbove := l.tally(row), l.isProse(above, row), row.number == above.number+1
	switch {
	case l.holdsUnits(row) && l.tally(above).filled >= t.filled && touchesAbove && !isProse:
		return false
	case l.filled(row) > l.filled(above), l.tally(above).filled < t.filled:
		return true
	case touchesAbove && !isProse:
		return false
	}
	return t.names >= 2 || touchesData && !l.mentionsNumber(row)
}

// isProse reports whether a row reads as a title or a note, beside the row below it.
func (l *layout) isProse(row, below gridRow) bool {
	first := l.value(row, 0)
	switch {
	case strings.HasSuffix(first, ":"), l.spaced[row.number] && !l.spaced[below.number]:
		return true
	case l.separator == spaces:
		initial, _ := utf8.DecodeRuneInString(first)
		second := l.value(row, 1)
		isSentence := unicode.IsUpper(initial) && len(first) > 1 && len(second) > 1 && second == strings.ToLower(second)
		return isSentence || len(l.namesIn(row)) != l.width
	}
	return l.width == 1 && strings.Contains(first, " ") && !strings.ContainsAny(first, "([")
}

func (l *layout) mentionsNumber(row gridRow) bool {
	return slices.ContainsFunc(l.numeric, func(j int) bool {
		return slices.ContainsFunc(strings.Fields(l.value(row, j)), isNumber)
	})
}

// isTitle reports whether a row above the data is no part of the table.
func (l *layout) isTitle(row gridRow) bool {
	t, first := l.tally(row), l.value(row, 0)
	switch {
	case strings.HasSuffix(first, ":"):
		return true
	case l.separator == spaces && int(row.count) != l.width:
		return l.isSentence(row)
	}
	return t.numbers == 0 && l.width > 1 && l.filled(row) == 1 && !isMissing(l.value(row, l.extent(row)-1)) &&
		(t.filled > 0 || int(row.count) < l.width || len(l.body) > 1 && l.rows[1].number > row.number+1)
}

// findUnusualHeader looks for a header of numbers in the first row of the
// body, or for one in a comment as numpy.savetxt writes it.
func (l *layout) findUnusualHeader(start int) error {
	row := l.rows[start]
	if len(l.body) > 1 {
		next := l.body[1]
		if l.holdsLabels(row) && !l.holdsLabels(next) {
			if !isNumber(l.value(row, 0)) {
				l.takeHeader(start)
				return nil
			}
			if isYear(l.value(row, 0)) || !allDigits(unsigned(l.value(next, 0))) {
				return doubtfulHeader(row, 0, l.value(row, 0))
			}
		}
	}
	if l.mayBeNumberedTitle() {
		return fmt.Errorf("row %d, column %d: %s may belong to a title or be a value; pass data.SkipRows(%d) if the row is a title, or data.NoHeader() if it is data",
			row.number, l.width, quote(l.value(row, l.width-1)), row.number)
	}
	for _, j := range l.numeric {
		if text := l.value(row, j); !isNumber(text) && !isMissing(text) {
			return doubtfulHeader(row, j, text)
		}
	}
	if start == 0 && l.comment != "" {
		g, err := split(strings.TrimLeft(l.comment, "#% \t"), l.separator, &settings{}, 1)
		if err == nil && len(g.rows) == 1 && !g.hasNumber(g.rows[0]) && len(g.namesIn(g.rows[0])) == l.width {
			l.names = g.namesIn(g.rows[0])
		}
	}
	return nil
}

const titleWords = " table trial run test experiment series set dataset data results sheet figure version year tabelle versuch tableau essai tabla "

// mayBeNumberedTitle reports whether the first row of a body without a header could be
// a title such as "Trial 7" or "2024", which has the shape of the rows below it.
func (l *layout) mayBeNumberedTitle() bool {
	column := l.width - 1
	if len(l.body) < 3 || column > 1 || l.numeric[0] != column || !allDigits(l.value(l.body[0], column)) {
		return false
	}
	first, rest := l.body[0], l.body[1:min(len(l.body), layoutRows)]
	isTitleWord := func(row gridRow) bool { return strings.Contains(titleWords, " "+strings.ToLower(l.value(row, 0))+" ") }
	if isTitleWord(first) && !slices.ContainsFunc(rest, isTitleWord) {
		return true
	}
	standsApart := rest[0].number > first.number+1 && rest[len(rest)-1].number-rest[0].number == len(rest)-1
	return standsApart && !slices.ContainsFunc(rest, func(row gridRow) bool { return allDigits(unsigned(l.value(row, column))) })
}

func doubtfulHeader(row gridRow, j int, text string) error {
	return fmt.Errorf("row %d, column %d: %s may be a column name or a value; pass data.Header(%d) if the row names the columns, data.NoHeader() if it is data, or data.SkipRows(%d)",
		row.number, j+1, quote(text), row.number, row.number)
}

// hasQuotedHeader reports whether the first row is all in quotes and the numbers
// below it are not, as R and our writers mark a header.
func (l *layout) hasQuotedHeader(rows []gridRow) bool {
	first := rows[0]
	needless := false // A number with a comma or a space in it is quoted for that alone.
	for j := range int(first.count) {
		text := l.value(first, j)
		if !l.isQuoted(first, j) || text == "" {
			return false
		}
		needless = needless || !isNumber(text) || !strings.ContainsAny(text, ", ")
	}
	if !needless || len(rows) < 2 || rows[1].count != first.count {
		return false
	}
	quotedNumbers := false
	for _, row := range rows[1:] {
		for j := range int(row.count) {
			if isNumber(l.value(row, j)) {
				if !l.isQuoted(row, j) {
					return first.count > 1 || l.isQuoted(rows[1], 0) || l.tally(rows[1]).names == 0
				}
				quotedNumbers = true
			}
		}
	}
	return !quotedNumbers
}

// holdsLabels reports whether a row's numbers, past a first cell of text, look like column names.
func (l *layout) holdsLabels(row gridRow) bool {
	var texts []string
	for _, j := range l.numeric {
		if text := l.value(row, j); j > 0 || isNumber(text) {
			texts = append(texts, text)
		}
	}
	if l.value(row, 0) == "" && slices.Equal(texts, []string{"0", "1"}) {
		return true
	}
	return looksLikeLabels(texts) && (isYear(texts[0]) || l.numeric[0] == 0 || l.value(row, 0) == "")
}

// looksLikeLabels reports whether texts are rising years, or 0, 1, 2, … as pandas names columns.
func looksLikeLabels(texts []string) bool {
	counting, years := len(texts) > 2, len(texts) > 1
	for i, text := range texts {
		counting = counting && text == strconv.Itoa(i)
		years = years && isYear(text) && (i == 0 || text > texts[i-1])
	}
	return counting || years
}

func isYear(text string) bool {
	return len(text) == 4 && allDigits(text) && "1900" <= text && text <= "2100"
}
