package data

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
)

const (
	defaultMaxSize = 1 << 30     // bytes of a file, once unpacked
	maxCells       = 200_000_000 // cells of a table, or stored entries of a matrix
	maxSide        = 50_000_000  // rows or columns of a Matrix Market matrix
)

// An Option tells a reader what it cannot tell from the file, or which part of
// the file to read.
type Option struct {
	apply func(*settings) error
}

// settings holds the options of one read. A zero field is left to detection.
type settings struct {
	separator   rune
	decimal     byte
	encoding    encoding.Encoding
	sheet       string
	header      int // a row number, or noHeader
	first, last int
	skip        map[int]bool
	columns     []string
	fill        *float64
	markers     []string
	maxSize     int64
}

const noHeader = -1

func newSettings(opts []Option) (*settings, error) {
	s := &settings{maxSize: defaultMaxSize, skip: map[int]bool{}}
	for _, opt := range opts {
		if opt.apply == nil {
			continue
		}
		if err := opt.apply(s); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// keeps reports whether the options let a row of the file be read.
func (s *settings) keeps(row int) bool {
	if row == s.header {
		return true
	}
	return row > s.header && row >= s.first && (s.last == 0 || row <= s.last) && !s.skip[row]
}

// Separator gives the character between the fields of a text file, such as
// ',', ';' or '\t'. A space stands for any run of spaces and tabs.
func Separator(sep rune) Option {
	return Option{func(s *settings) error {
		if !canSeparate(sep) {
			return fmt.Errorf("data.Separator(%q): that character cannot separate fields", sep)
		}
		s.separator = sep
		return nil
	}}
}

func canSeparate(r rune) bool {
	return r == '\t' || unicode.IsGraphic(r) && !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(`".+-`, r)
}

// Decimal gives the decimal mark: '.' for 1,234.5 or ',' for 1.234,5.
func Decimal(mark rune) Option {
	return Option{func(s *settings) error {
		if mark != '.' && mark != ',' {
			return fmt.Errorf("data.Decimal(%q): the decimal mark is '.' or ','", mark)
		}
		s.decimal = byte(mark)
		return nil
	}}
}

// Encoding names the encoding of a text file that is not in UTF-8, UTF-16 or
// Windows-1252, such as "windows-1251", "gbk" or "shift_jis".
func Encoding(name string) Option {
	return Option{func(s *settings) (err error) {
		if s.encoding, err = htmlindex.Get(name); err != nil {
			return fmt.Errorf(`data.Encoding(%q): unknown encoding; names look like "windows-1251", "gbk" or "shift_jis"`, name)
		}
		return nil
	}}
}

// Sheet names the sheet to read from a workbook. Without it, the one visible
// sheet that holds a table of numbers is read.
func Sheet(name string) Option {
	return Option{func(s *settings) error {
		s.sheet = name
		return nil
	}}
}

// Header gives the row of the file, counted from 1, that holds the column
// names. Rows above it are left out, and every row below it is data.
func Header(row int) Option {
	return Option{func(s *settings) error {
		if row < 1 {
			return fmt.Errorf("data.Header(%d): rows count from 1; for a file without column names, pass data.NoHeader()", row)
		}
		s.header = row
		return nil
	}}
}

// NoHeader says that every row is data. The columns are named "1", "2", and so on.
func NoHeader() Option {
	return Option{func(s *settings) error {
		s.header = noHeader
		return nil
	}}
}

// Rows reads only the rows first to last of the file, counted from 1, and the
// row given to Header. A last of 0 means the end of the file.
func Rows(first, last int) Option {
	return Option{func(s *settings) error {
		if first < 1 || last != 0 && last < first {
			return fmt.Errorf("data.Rows(%d, %d): first counts from 1, and last is 0 or at least first", first, last)
		}
		s.first, s.last = first, last
		return nil
	}}
}

// SkipRows leaves out the given rows of the file, counted from 1, such as a
// row of totals or a footnote.
func SkipRows(rows ...int) Option {
	rows = slices.Clone(rows)
	return Option{func(s *settings) error {
		for _, row := range rows {
			if row < 1 {
				return fmt.Errorf("data.SkipRows(%d): rows count from 1", row)
			}
			s.skip[row] = true
		}
		return nil
	}}
}

// Columns reads only the named columns, in that order. A column without a name
// goes by its position: "1", "2", and so on.
func Columns(names ...string) Option {
	names = slices.Clone(names)
	return Option{func(s *settings) error {
		if len(names) == 0 {
			return errors.New("data.Columns(): give at least one name")
		}
		s.columns = names
		return nil
	}}
}

// Missing puts value, often math.NaN(), where a number is missing: in an empty
// cell, or one that holds NaN, NA, n/a, null, a dash, a spreadsheet error or
// one of the markers. Without it, a missing number is an error.
func Missing(value float64, markers ...string) Option {
	markers = slices.Clone(markers)
	return Option{func(s *settings) error {
		s.fill, s.markers = &value, markers
		return nil
	}}
}

// MaxSize sets how many bytes a file may hold once unpacked. The default is 1 GiB.
func MaxSize(bytes int64) Option {
	return Option{func(s *settings) error {
		if bytes < 1 {
			return fmt.Errorf("data.MaxSize(%d): the limit must be positive", bytes)
		}
		s.maxSize = min(bytes, math.MaxInt64/2)
		return nil
	}}
}
