package data

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver/sparse"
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

// value reads the line's field k.
func (r *marketReader) value(k int) (float64, error) {
	if _, ok := plainShape(string(r.fields[k])); ok && r.markers == nil {
		if value, err := strconv.ParseFloat(string(r.fields[k]), 64); err == nil {
			return value, nil
		}
	}
	text := string(r.fields[k])
	value, err := r.unusualValue(text)
	if err != nil {
		return 0, fmt.Errorf("row %d, column %d: %s %w", r.line, k+1, quote(text), err)
	}
	return value, nil
}

func (r *marketReader) unusualValue(text string) (float64, error) {
	if isMissing(text) || slices.Contains(r.markers, text) {
		if r.fill == nil {
			return 0, errors.New("marks a missing value; pass data.Missing(math.NaN()) to read it as NaN")
		}
		return *r.fill, nil
	}
	mark := marksOf(r.decimal)
	switch with, ambiguous := readableWith(text); {
	case !strings.Contains(text, ","):
		mark = point
	case mark == 0 && ambiguous:
		return 0, errors.New("is ambiguous; pass data.Decimal(',') for a decimal comma, or data.Decimal('.') for a thousands comma")
	case mark == 0:
		mark = with
	}
	return parseNumber(text, mark)
}

func (r *marketReader) endedEarly(found int) error {
	return fmt.Errorf("the file ends at row %d, after %d of the %d entries that the size line calls for", r.line, found, r.entries)
}

// grow makes room for one more element, doubling but never past limit.
func grow[T any](s []T, limit int) []T {
	if len(s) < cap(s) {
		return s
	}
	return append(make([]T, 0, min(2*len(s)+1, limit)), s...)
}

func (r *marketReader) readArray(room int) (mat.Matrix, error) {
	isVector := r.rows == 1 || r.cols == 1
	values := make([]float64, 0, room)
	for len(values) < r.entries {
		if !r.next() {
			return nil, r.endedEarly(len(values))
		}
		// Several on a line may be meant as a row, though the format runs down the columns.
		if len(r.fields) > 1 && (!isVector || len(values)+len(r.fields) > r.entries) {
			return nil, fmt.Errorf("row %d, column 2: an array has one value on each line, column after column, but this line has %d", r.line, len(r.fields))
		}
		for k := range r.fields {
			value, err := r.value(k)
			if err != nil {
				return nil, err
			}
			values = append(grow(values, r.entries), value)
		}
	}
	if isVector && r.mirror == 0 {
		return mat.NewDense(r.rows, r.cols, values), nil
	}
	m := mat.NewDense(r.rows, r.cols, nil)
	for j := range r.cols {
		first := 0
		if r.mirror > 0 {
			first = j
		} else if r.mirror < 0 {
			first = j + 1
		}
		for i := first; i < r.rows; i++ {
			if r.mirror != 0 {
				m.Set(j, i, r.mirror*values[0])
			}
			m.Set(i, j, values[0])
			values = values[1:]
		}
	}
	return m, nil
}

func (r *marketReader) readCoordinates(room int) (mat.Matrix, error) {
	limit := r.entries
	if r.mirror != 0 {
		room, limit = 2*room, 2*limit
	}
	is, js, values := make([]int, 0, room), make([]int, 0, room), make([]float64, 0, room)
	add := func(i, j int, value float64) {
		is, js, values = append(grow(is, limit), i), append(grow(js, limit), j), append(grow(values, limit), value)
	}
	below, above := false, false
	for found := range r.entries {
		if !r.next() {
			return nil, r.endedEarly(found)
		}
		i, j, value, err := r.entry()
		if err != nil {
			return nil, err
		}
		add(i, j, value)
		if r.mirror != 0 && i != j {
			add(j, i, r.mirror*value)
			below, above = below || i > j, above || i < j
		}
	}
	if below && above {
		if err := checkOneTriangle(is, js); err != nil {
			return nil, err
		}
	}
	m, err := sparse.FromTriplets(r.rows, r.cols, is, js, values)
	if err != nil {
		return nil, err
	}
	return m, nil
}

// entry reads a line of a coordinate file, and counts its indices from 0.
func (r *marketReader) entry() (i, j int, value float64, err error) {
	fields, what := 3, "a row, a column and a value"
	if r.isPattern {
		fields, what = 2, "a row and a column"
	}
	if len(r.fields) != fields {
		return 0, 0, 0, fmt.Errorf("row %d, column %d: an entry is %s, but this line has %s",
			r.line, min(len(r.fields), fields)+1, what, count(len(r.fields), "field"))
	}
	var at [2]int
	for k, size := range [2]int{r.rows, r.cols} {
		n, ok := wholeNumber(r.fields[k])
		if !ok || n < 1 || n > size {
			return 0, 0, 0, fmt.Errorf("row %d, column %d: the index %s is not a whole number from 1 to %d", r.line, k+1, quote(string(r.fields[k])), size)
		}
		at[k] = n - 1
	}
	if value = 1; !r.isPattern {
		value, err = r.value(2)
	}
	if err == nil && r.mirror < 0 && at[0] == at[1] && value != 0 {
		err = fmt.Errorf("row %d, column 3: a skew-symmetric matrix has only zeros on its diagonal", r.line)
	}
	return at[0], at[1], value, err
}

// checkOneTriangle refuses a symmetric file that lists an entry and its mirror
// image, since adding them up would double it. Each entry off the diagonal is
// followed by the image that we added.
func checkOneTriangle(is, js []int) error {
	var places []uint64 // the place in the lower triangle, and last a bit for the side it was listed on
	for k := 0; k < len(is); k++ {
		if i, j := uint64(is[k]), uint64(js[k]); i != j {
			place := max(i, j)<<32 | min(i, j)<<1
			if i < j {
				place |= 1
			}
			places = append(places, place)
			k++
		}
	}
	slices.Sort(places)
	for k := 1; k < len(places); k++ {
		if places[k]^places[k-1] == 1 {
			i, j := places[k]>>32+1, uint32(places[k])>>1+1
			return fmt.Errorf(`the entries (%d, %d) and (%d, %d) are both listed, but a symmetric file lists one triangle; if it lists both, write "general" in the banner`, i, j, j, i)
		}
	}
	return nil
}
