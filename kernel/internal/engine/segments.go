package engine

import (
	"go/parser"
	"go/types"
	"regexp"
	"strings"

	"github.com/entroprox/entroprox/kernel/internal/check"
	"github.com/entroprox/entroprox/stdlib/display"
)

// A segment is a run of Go lines, a line magic, or a cell magic with its body.
type segment struct {
	check.Source // the whole of it
	// magic is "" for Go, or "%who", "%%time", "!" or "?".
	magic, argument string
}

var (
	magicLine    = regexp.MustCompile(`^(%%?\w*|!|\?\??)\s*(.*)$`)
	questionLine = regexp.MustCompile(`^([\pL\pN_.]+)\?\??$`)
)

// split cuts a cell at its magics. A line inside an unfinished Go statement,
// string or comment is never one; isGo decides about a line like "!done".
func split(cell Cell, isGo func(line string) bool) (segments []segment) {
	text := strings.TrimPrefix(cell.Source, "\ufeff")
	line := max(cell.Line, 1)
	pending := segment{Source: check.Source{Name: cell.Name, Line: line}}
	flush := func(end, start int) {
		if pending.Text = text[start:end]; strings.TrimSpace(pending.Text) != "" {
			segments = append(segments, pending)
		}
	}
	start, offset := 0, 0
	for full := range strings.Lines(text) {
		magic, argument := magicOf(strings.TrimSpace(full))
		if magic != "" && !unfinished(text[start:offset]) && (magic != "!" || !isGo(strings.TrimSpace(full))) {
			flush(offset, start)
			found := segment{check.Source{Name: cell.Name, Line: line, Text: full}, magic, argument}
			if strings.HasPrefix(magic, "%%") {
				found.Text = text[offset:]
				return append(segments, found)
			}
			segments = append(segments, found)
			start, pending.Line = offset+len(full), line+1
		}
		offset, line = offset+len(full), line+1
	}
	flush(len(text), start)
	return segments
}

func magicOf(line string) (magic, argument string) {
	if line == "" || !strings.ContainsAny(line[:1], "%!?") && !strings.HasSuffix(line, "?") {
		return "", ""
	}
	if match := magicLine.FindStringSubmatch(line); match != nil {
		return strings.Replace(match[1], "??", "?", 1), match[2]
	}
	if match := questionLine.FindStringSubmatch(line); match != nil {
		return "?", match[1]
	}
	return "", ""
}

func unfinished(code string) bool {
	status, _ := check.Completeness(code)
	return status == "incomplete"
}

// body returns what follows the first line of a cell magic.
func (s segment) body() *check.Source {
	_, rest, _ := strings.Cut(s.Text, "\n")
	return &check.Source{Name: s.Name, Line: s.Line + 1, Text: rest}
}

func (s segment) fail(message string) *Error {
	return failure(s.At(len(s.Text)-len(strings.TrimLeft(s.Text, " \t"))), message)
}

var negated = regexp.MustCompile(`^!+(\(|([\pL_][\pL\pN_]*)([.(]?))`)

// isNegation reports whether a line that starts with "!" is a Go expression
// about something that the notebook or the cell knows.
func (e *Engine) isNegation(line, cell string) bool {
	match := negated.FindStringSubmatch(line)
	if _, err := parser.ParseExpr(line); match == nil || err != nil {
		return false
	}
	e.stateMu.Lock()
	defer e.stateMu.Unlock()
	name := match[2]
	switch obj := e.notebook.Resolve(name).(type) {
	case *types.PkgName:
		return match[3] == "."
	case nil:
		defined := regexp.MustCompile(`\b` + name + `\b[\w, ]*:=|\bvar\s+` + name + `\b`)
		return name == "" || name == "true" || name == "false" || match[3] == "(" || defined.MatchString(cell)
	default:
		return match[3] != "" || obj.Type().Underlying() == types.Typ[types.Bool] || obj.Type() == types.Typ[types.UntypedBool]
	}
}

// execute runs a cell's segments in turn. Depth counts the %load around it.
func (e *Engine) execute(cell Cell, depth int) (result *display.Bundle, err error) {
	for _, s := range split(cell, func(line string) bool { return e.isNegation(line, cell.Source) }) {
		if result != nil {
			e.frontend().Display("", *result)
		}
		if s.magic == "" {
			result, err = e.runGo(&s.Source, cell.Set)
		} else {
			result, err = e.runMagic(invocation{s, cell.Set, depth})
		}
		if err != nil {
			return nil, err
		}
	}
	return result, nil
}

// Completeness says whether code is "complete", "incomplete" or "invalid" as a
// cell, and how to indent the next line.
func Completeness(code string) (status, indent string) {
	status = "complete"
	for _, s := range split(Cell{Source: code}, func(string) bool { return false }) {
		switch last := code[strings.LastIndexByte(code, '\n')+1:]; {
		case strings.HasPrefix(s.magic, "%%") && strings.TrimSpace(last) != "":
			return "incomplete", "" // a blank line ends it
		case s.magic == "":
			var open int
			if status, open = check.Completeness(s.Text); status != "complete" {
				return status, strings.Repeat("    ", open)
			}
		}
	}
	return status, ""
}
