// Package script reads the cells of a .gos script or an .ipynb notebook.
package script

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// maxFile leaves room for the figures saved in a notebook.
const maxFile = 256 << 20

// A Cell is some code, and where it came from.
type Cell struct {
	Source string
	// Name and Line locate the first line of Source, for error messages.
	Name string
	Line int
	// MayFail is set for a notebook cell tagged raises-exception.
	MayFail bool
}

// IsNotebook reports whether [Read] takes the file for a notebook.
func IsNotebook(path string) bool { return strings.EqualFold(filepath.Ext(path), ".ipynb") }

// Read returns the cells of a file that hold anything to run.
func Read(path string) ([]Cell, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	tooLarge := fmt.Errorf("%s is larger than the limit of %d MiB", path, maxFile>>20)
	if info, err := file.Stat(); err == nil && info.Size() > maxFile {
		return nil, tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(file, maxFile+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxFile {
		return nil, tooLarge
	}
	cells, err := parse(path, data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return cells, nil
}

func parse(name string, data []byte) ([]Cell, error) {
	text, err := decode(data)
	if err != nil {
		return nil, err
	}
	if IsNotebook(name) {
		return parseNotebook(name, text)
	}
	return split(name, text), nil
}

// decode accepts UTF-8, and UTF-16 with a byte-order mark. It guesses at no
// other encoding, since a wrong guess would change string literals.
func decode(data []byte) (string, error) {
	data, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), bytes.TrimPrefix(data, []byte("\ufeff")))
	if err != nil {
		return "", err
	}
	text := normaliseLineEnds(string(data))
	if strings.ContainsRune(text, 0) {
		return "", errors.New("it is not a text file; save it as UTF-8")
	}
	number := 0
	for line := range strings.Lines(text) {
		if number++; !utf8.ValidString(line) {
			return "", fmt.Errorf("line %d is not UTF-8; save the file in that encoding", number)
		}
	}
	return text, nil
}

var normaliseLineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace

// separator also matches the forms that editors and jupytext write, with a
// title or metadata after it. A commented-out magic, "// %%time", is none.
var separator = regexp.MustCompile(`^[ \t]*//[ \t]*%%(\s|$)`)

func split(name, text string) []Cell {
	var cells []Cell
	var lexer lexer
	start, startLine, offset, number := 0, 1, 0, 1
	for line := range strings.Lines(text) {
		shebang := number == 1 && strings.HasPrefix(line, "#!")
		if shebang || lexer.closer == "" && separator.MatchString(line) {
			cells = appendCell(cells, Cell{Source: text[start:offset], Name: name, Line: startLine})
			start, startLine = offset+len(line), number+1
		} else {
			lexer.scan(line)
		}
		offset += len(line)
		number++
	}
	return appendCell(cells, Cell{Source: text[start:], Name: name, Line: startLine})
}

// appendCell drops the blank lines before a cell, so that a magic comes first.
func appendCell(cells []Cell, cell Cell) []Cell {
	for line := range strings.Lines(cell.Source) {
		if strings.TrimSpace(line) != "" {
			return append(cells, cell)
		}
		cell.Source = cell.Source[len(line):]
		cell.Line++
	}
	return cells
}

// A lexer follows raw strings and block comments, inside which a separator is
// just text. It is not go/scanner, because shell commands may come between Go lines.
type lexer struct {
	closer string // what ends the construct that is open
}

var opener = regexp.MustCompile("`" + `|/\*|//.*|"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)*'?`)

func (l *lexer) scan(line string) {
	if l.closer == "" && (strings.HasPrefix(line, "!") || strings.HasPrefix(line, "%")) {
		return
	}
	for {
		if l.closer != "" {
			var closed bool
			if _, line, closed = strings.Cut(line, l.closer); !closed {
				return
			}
		}
		l.closer = ""
		at := opener.FindStringIndex(line)
		if at == nil {
			return
		}
		switch line[at[0]:at[1]] {
		case "`":
			l.closer = "`"
		case "/*":
			l.closer = "*/"
		}
		line = line[at[1]:]
	}
}
