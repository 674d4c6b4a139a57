package check

import (
	"cmp"
	"go/token"
	"slices"
	"strings"
	"unicode/utf8"
)

// A Source is the text of a cell.
type Source struct {
	Name string // "In[3]", or a file
	Line int    // the number of the text's first line
	Text string
	// Before and After are put around the statements. Errors do not show them.
	Before, After string
}

// A Position is a place in what the user typed.
type Position struct {
	Name         string
	Line, Column int    // from 1; the column counts characters
	Text         string // the whole line
}

// At returns the position of a byte offset, or of the end if that comes first.
func (s *Source) At(offset int) Position {
	offset = max(0, min(offset, len(strings.TrimRight(s.Text, " \t\r\n"))))
	start := strings.LastIndexByte(s.Text[:offset], '\n') + 1
	line, _, _ := strings.Cut(s.Text[start:], "\n")
	return Position{
		Name:   s.Name,
		Line:   max(s.Line, 1) + strings.Count(s.Text[:start], "\n"),
		Column: 1 + utf8.RuneCountInString(s.Text[start:offset]),
		Text:   strings.TrimRight(line, "\r"),
	}
}

// origin ties a parsed file to the source that it wraps.
type origin struct {
	source *Source
	prefix int // bytes before the source's text
}

// Position returns where pos is in a cell, and false if it is in none.
func (n *Notebook) Position(pos token.Pos) (Position, bool) {
	source, offset := n.locate(pos)
	if source == nil {
		return Position{}, false
	}
	return source.At(offset), true
}

func (n *Notebook) locate(pos token.Pos) (source *Source, offset int) {
	n.originsMu.Lock()
	defer n.originsMu.Unlock()
	file := n.Fset.File(pos)
	if from, ok := n.origins[file]; ok {
		return from.source, file.Offset(pos) - from.prefix
	}
	return nil, 0
}

// CommentAbove returns the text of the // comment on the lines before pos.
func (n *Notebook) CommentAbove(pos token.Pos) (comment string) {
	source, offset := n.locate(pos)
	if source == nil {
		return ""
	}
	lines := strings.Split(source.Text[:max(0, min(offset, len(source.Text)))], "\n")
	for _, line := range slices.Backward(lines[:len(lines)-1]) {
		text, ok := strings.CutPrefix(strings.TrimSpace(line), "//")
		if !ok {
			break
		}
		comment = strings.TrimPrefix(text, " ") + "\n" + comment
	}
	return comment
}

// An Error is one fault in a cell.
type Error struct {
	Position Position
	Message  string
}

// Errors is why a cell does not compile.
type Errors []Error

func (list Errors) Error() string { return list[0].Message }

// orNil returns the errors in order of position, one for each place.
func (list Errors) orNil() error {
	if len(list) == 0 {
		return nil
	}
	slices.SortStableFunc(list, func(a, b Error) int {
		return cmp.Or(a.Position.Line-b.Position.Line, a.Position.Column-b.Position.Column)
	})
	return slices.CompactFunc(list, func(a, b Error) bool { return a.Position == b.Position })
}
