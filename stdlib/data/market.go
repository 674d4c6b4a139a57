package data

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
)

const (
	marketBanner  = "%%MatrixMarket"
	maxMarketLine = 16 << 20
)

// A marketReader reads a Matrix Market file line by line, and keeps only the entries.
type marketReader struct {
	lines  *bufio.Scanner
	line   int
	fields [][]byte
	*settings

	isArray, isPattern bool
	mirror             float64 // the factor from (i, j) to (j, i), or 0 for a general matrix
	rows, cols         int
	entries            int // as announced
}

func hasMarketBanner(head []byte) bool {
	return slices.ContainsFunc(bytes.FieldsFunc(head, func(r rune) bool { return r == '\n' || r == '\r' }), isMarketBanner)
}

func isMarketBanner(line []byte) bool {
	line = bytes.TrimSpace(line)
	word := bytes.TrimLeft(line, "% ")
	const name = "matrixmarket"
	if len(word) < len(name) || line[0] != '%' || !strings.EqualFold(string(word[:len(name)]), name) {
		return false
	}
	// A comment in another kind of file may mention the format too.
	rest := bytes.ToLower(bytes.TrimSpace(word[len(name):]))
	return bytes.HasPrefix(line, []byte("%%")) || bytes.HasPrefix(rest, []byte("matrix"))
}

func readMarket(src *source, s *settings) (mat.Matrix, error) {
	if s.header > 0 || s.first > 0 || len(s.skip) > 0 {
		return nil, errors.New("data.Header, data.Rows and data.SkipRows do not apply to a Matrix Market file")
	}
	r := &marketReader{lines: bufio.NewScanner(src), settings: s}
	r.lines.Buffer(make([]byte, 1<<16), maxMarketLine)
	r.lines.Split(scanLine)
	m, err := r.read(src.size)
	// A failure to read comes first: it may have cut the last line short.
	if errors.Is(r.lines.Err(), bufio.ErrTooLong) {
		return nil, fmt.Errorf("row %d is longer than the limit of %d bytes", r.line+1, maxMarketLine)
	} else if r.lines.Err() != nil {
		return nil, withoutPath(r.lines.Err())
	}
	return m, err
}

// scanLine is a bufio.SplitFunc for lines that end in LF, CR LF or CR.
func scanLine(data []byte, atEOF bool) (advance int, line []byte, err error) {
	for i, c := range data {
		switch {
		case c > '\r':
		case c == '\n', c == '\r' && i+1 < len(data) && data[i+1] != '\n', c == '\r' && i+1 == len(data) && atEOF:
			return i + 1, data[:i], nil
		}
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

// next reads the fields of the next line that is neither blank nor a comment.
func (r *marketReader) next() bool {
	for r.lines.Scan() {
		r.line++
		line := r.lines.Bytes()
		r.fields = r.fields[:0]
		for i := 0; i < len(line); i++ {
			start := i
			for i < len(line) && line[i] > ' ' {
				i++
			}
			if i == start {
				continue
			}
			if line[start] == '%' || line[start] == '`' {
				break
			}
			r.fields = append(r.fields, line[start:i])
		}
		if len(r.fields) > 0 {
			return true
		}
	}
	return false
}

func (r *marketReader) read(size int64) (mat.Matrix, error) {
	if err := r.readBanner(); err != nil {
		return nil, err
	}
	if err := r.readSize(); err != nil {
		return nil, err
	}
	// No entry takes under two bytes. Without a size to check, room is made as entries come.
	room := min(r.entries, 1<<16)
	if size >= 0 {
		if int64(r.entries) > size/2 {
			return nil, fmt.Errorf("row %d announces %d entries, which a file of %d bytes cannot hold; it may be cut short", r.line, r.entries, size)
		}
		room = r.entries
	}
	read := r.readCoordinates
	if r.isArray {
		read = r.readArray
	}
	m, err := read(room)
	if err != nil {
		return nil, err
	}
	if r.next() {
		return nil, fmt.Errorf("row %d: there are more entries than the %d that the size line calls for", r.line, r.entries)
	}
	return m, nil
}

func (r *marketReader) readBanner() error {
	const example = marketBanner + " matrix coordinate real general"
	for r.lines.Scan() && r.line < headSize {
		r.line++
		if !isMarketBanner(r.lines.Bytes()) {
			continue
		}
		words := strings.Fields(strings.ToLower(strings.TrimLeft(r.lines.Text(), "% \t")))
		if len(words) < 4 || len(words) > 5 {
			return fmt.Errorf("row %d: the banner must look like %q", r.line, example)
		}
		words = append(words, "general")
		for k, allowed := range [...][]string{
			{"matrix"}, {"coordinate", "array"}, {"real", "integer", "pattern", "double", "unsigned-integer"},
			{"general", "symmetric", "skew-symmetric", "hermitian"},
		} {
			if !slices.Contains(allowed, words[k+1]) {
				return fmt.Errorf("row %d: the banner says %s, but only these can be read: %s", r.line, quote(words[k+1]), strings.Join(allowed, ", "))
			}
		}
		r.isArray, r.isPattern = words[2] == "array", words[3] == "pattern"
		if r.isArray && r.isPattern {
			return fmt.Errorf("row %d: an array cannot be a pattern", r.line)
		}
		r.mirror = map[string]float64{"symmetric": 1, "hermitian": 1, "skew-symmetric": -1}[words[4]]
		return nil
	}
	return fmt.Errorf("row 1: a Matrix Market file starts with a line like %q; for a plain table, use another extension than .mtx", example)
}

func (r *marketReader) readSize() error {
	wanted := []string{"rows", "columns", "entries"}
	if r.isArray {
		wanted = wanted[:2]
	}
	if !r.next() {
		return fmt.Errorf("the file ends before the line that gives the numbers of %s", strings.Join(wanted, ", "))
	}
	if len(r.fields) != len(wanted) {
		return fmt.Errorf("row %d: the size line must give the numbers of %s, but has %s", r.line, strings.Join(wanted, ", "), count(len(r.fields), "field"))
	}
	var sizes [3]int
	for k, f := range r.fields {
		least, limit := 1, maxSide
		if k == 2 {
			least, limit = 0, maxCells
		}
		n, ok := wholeNumber(f)
		if !ok || n < least {
			return fmt.Errorf("row %d, column %d: the number of %s is %s, but must be a whole number of at least %d", r.line, k+1, wanted[k], quote(string(f)), least)
		}
		if n > limit {
			return fmt.Errorf("row %d, column %d: %s %s are more than the limit of %d", r.line, k+1, abbreviate(string(f), 40), wanted[k], limit)
		}
		sizes[k] = n
	}
	r.rows, r.cols, r.entries = sizes[0], sizes[1], sizes[2]
	if r.mirror != 0 && r.rows != r.cols {
		return fmt.Errorf("row %d: a symmetric or skew-symmetric matrix must be square, not %d×%d", r.line, r.rows, r.cols)
	}
	if r.isArray {
		if r.rows > maxCells/r.cols {
			return fmt.Errorf("row %d: a dense %d×%d matrix has more entries than the limit of %d", r.line, r.rows, r.cols, maxCells)
		}
		if r.entries = r.rows * r.cols; r.mirror != 0 {
			r.entries = r.rows * (r.rows + int(r.mirror)) / 2
		}
	}
	return nil
}

// wholeNumber reads a count or an index, also one written as 3.0e+00. One past
// all limits comes back as some number past them.
func wholeNumber(text []byte) (int, bool) {
	const past = maxCells + 1
	n := 0
	for _, c := range text {
		if !isDigit(c) {
			value, err := parseNumber(string(text), point)
			n = int(max(min(value, past), -past))
			return n, err == nil && (float64(n) == value || value > past) && !bytes.ContainsRune(text, ',')
		}
		n = min(10*n+int(c-'0'), past)
	}
	return n, true
}
