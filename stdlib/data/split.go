package data

import (
	"fmt"
	"strings"
)

const (
	spaces      = ' '  // fields are parted by runs of spaces and tabs
	noSeparator = '\n' // each line is one field
	maxColumns  = 10_000_000
)

// A splitter cuts text into rows of fields. Unlike encoding/csv it takes any
// line end and runs of spaces, and tells which fields were quoted.
type splitter struct {
	rest      string
	line      int // the number of the line that rest starts in
	separator string
	padding   string // what may stand around a quoted field
	fields    []field
}

// split reads text into a grid. If limit is positive it stops after that many
// rows, or fewer if they are long. After an error, the grid holds the rows before it.
func split(text string, separator rune, s *settings, limit int) (*grid, error) {
	g := &grid{separator: separator, spaced: map[int]bool{}}
	p := splitter{rest: text, line: 1, separator: string(separator), padding: " \t"}
	if separator == '\t' {
		p.padding = " "
	}
	if limit <= 0 {
		g.reserve(text)
	}
	const fewRows, sampleBytes = 4, 1 << 20
	for p.rest != "" {
		if limit > 0 && (len(g.rows) >= limit || len(g.rows) >= fewRows && len(text)-len(p.rest) > sampleBytes) {
			break
		}
		number := p.line
		if p.atLineEnd() || !s.keeps(number) {
			p.skipLine()
			continue
		}
		if isRemark(p.rest) && number != s.header {
			if line := p.skipLine(); len(g.rows) == 0 && strings.Trim(line, "#% \t") != "" {
				g.comment = line
			}
			continue
		}
		start := p.rest
		if err := p.readRow(); err != nil {
			return g, err
		}
		if len(g.rows) < layoutRows && (separator == ',' || separator == ';') && strings.Contains(start[:len(start)-len(p.rest)], p.separator+" ") {
			g.spaced[number] = true
		}
		if isBlank(p.fields) && (separator != spaces || !p.fields[0].quoted) || p.isDecoration() {
			continue
		}
		if err := g.addRow(number, p.fields); err != nil {
			return g, err
		}
	}
	return g, nil
}

// reserve makes room for the cells of text, or for a part of them if they are
// so many that most must be empty.
func (g *grid) reserve(text string) {
	most := min(len(text)/2+1, maxCells)
	rows := min(strings.Count(text, "\n")+1, most)
	cells := rows
	if g.separator != noSeparator {
		cells = min(rows+strings.Count(text, string(g.separator)), most)
	}
	g.text.Grow(len(text))
	g.rows, g.ends, g.quoted = make([]gridRow, 0, rows), make([]int, 0, cells), make([]bool, 0, cells)
}

// isRemark reports whether text starts with a comment, a code fence or Excel's
// sep= line. #N/A, #1 and %change are cells.
func isRemark(text string) bool {
	text = strings.TrimLeft(text, " ")
	if text != "" && (text[0] == '#' || text[0] == '%') {
		if strings.HasPrefix(text, "###") { // Excel saves a column that is too narrow this way.
			rest := strings.TrimLeft(text, "#")
			return rest == "" || !strings.ContainsAny(rest[:1], ",;\t")
		}
		return len(text) == 1 || strings.ContainsAny(text[1:2], " #%\r\n")
	}
	_, isSepLine := announcedSeparator(text)
	return isSepLine || strings.HasPrefix(text, "```")
}

// isDecoration reports whether the row is a ruled line, bare separators, or a comment such as
// #note in a table of several columns.
func (p *splitter) isDecoration() bool {
	first := p.fields[0]
	if p.separator == string(noSeparator) && !first.quoted && strings.Trim(first.text, ",; \t") == "" {
		return true
	}
	if first.quoted || first.text != "" && !strings.ContainsAny(first.text[:1], "-=:#") {
		return false
	}
	if len(p.fields) == 1 && p.separator != string(noSeparator) && strings.HasPrefix(first.text, "#") {
		return !isMissing(first.text)
	}
	ruled := 0
	for _, f := range p.fields {
		if strings.Trim(f.text, "-=:+") != "" || f.quoted || f.text != "" && len(f.text) < 3 {
			return false
		}
		ruled += len(f.text)
	}
	return ruled > 3
}

// skipLine passes the rest of the line and its end, and returns the former.
func (p *splitter) skipLine() string {
	end := 0
	for end < len(p.rest) && !isLineEnd(p.rest[end]) {
		end++
	}
	line := p.rest[:end]
	p.rest = strings.TrimPrefix(strings.TrimPrefix(p.rest[end:], "\r"), "\n")
	p.line++
	return line
}

func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }

func (p *splitter) atLineEnd() bool { return p.rest == "" || isLineEnd(p.rest[0]) }

func (p *splitter) skipPadding() {
	for p.rest != "" && (p.rest[0] == ' ' || p.rest[0] == '\t' && len(p.padding) > 1) {
		p.rest = p.rest[1:]
	}
}

func (p *splitter) readRow() error {
	p.fields = p.fields[:0]
	for {
		p.skipPadding()
		f, err := p.readField()
		if err != nil {
			return err
		}
		if p.fields = append(p.fields, f); len(p.fields) > maxColumns {
			return fmt.Errorf("row %d has more columns than the limit of %d", p.line, maxColumns)
		}
		p.skipPadding()
		if p.atLineEnd() {
			p.skipLine()
			return nil
		}
		p.rest = strings.TrimPrefix(p.rest, p.separator)
	}
}

func (p *splitter) readField() (field, error) {
	if strings.HasPrefix(p.rest, `"`) {
		if f, ok, err := p.readQuoted(); ok || err != nil {
			return f, err
		}
	}
	end, first := 0, p.separator[0]
	for end < len(p.rest) {
		if c := p.rest[end]; (c == first || c <= '\r') && p.endsField(p.rest[end:]) {
			break
		}
		end++
	}
	text := trim(p.rest[:end])
	p.rest = p.rest[end:]
	return field{text: text}, nil
}

// endsField reports whether text starts with what ends a field.
func (p *splitter) endsField(text string) bool {
	if text == "" {
		return true
	}
	c := text[0]
	return isLineEnd(c) || c == p.separator[0] && strings.HasPrefix(text, p.separator) || c == '\t' && p.separator[0] == spaces
}

// readQuoted reads a field in quotes. It reads nothing, and ok is false, if the
// quotes are part of the text, as in: "Big" Jim.
func (p *splitter) readQuoted() (f field, ok bool, err error) {
	end := 1
	for {
		at := strings.IndexByte(p.rest[end:], '"')
		if at < 0 {
			return field{}, false, p.unclosedQuote()
		}
		if end += at + 1; !strings.HasPrefix(p.rest[end:], `"`) {
			break
		}
		end++
	}
	text, after := p.rest[1:end-1], p.rest[end:]
	lines := countLineEnds(text)
	if !p.endsField(after) && !p.endsField(strings.TrimLeft(after, p.padding)) {
		if lines > 0 {
			return field{}, false, p.unclosedQuote()
		}
		return field{}, false, nil
	}
	p.rest, p.line = after, p.line+lines
	return field{unguard(strings.ReplaceAll(text, `""`, `"`)), true}, true, nil
}

func (p *splitter) unclosedQuote() error {
	return fmt.Errorf("row %d, column %d: a quotation mark is never closed; close it, or leave the row out with data.SkipRows(%d)",
		p.line, len(p.fields)+1, p.line)
}

// needsGuard reports whether a spreadsheet would act on text, as on a formula. Guards
// that are there already are looked past, so that [unguard] undoes just ours.
func needsGuard(text string) bool {
	text = strings.TrimLeft(text, "' ")
	for _, start := range [...]string{"=", "+", "-", "@", "\t", "\r", "\n", "＝", "＋", "－", "＠"} {
		if strings.HasPrefix(text, start) {
			return true
		}
	}
	_, isSepLine := announcedSeparator(text)
	return isSepLine
}

// unguard drops the apostrophe that keeps text from being a formula.
func unguard(text string) string {
	if strings.HasPrefix(text, "'") && needsGuard(text) {
		return text[1:]
	}
	return text
}
