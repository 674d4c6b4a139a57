package data

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// ReadTable reads named columns from a CSV, TSV, space-separated, xlsx or
// Matrix Market file. Table.Column then gives a column as numbers.
func ReadTable(path string, opts ...Option) (*Table, error) {
	c, err := load(path, opts, tableShape)
	if err != nil {
		return nil, err
	}
	return c.table, nil
}

// ReadMatrix reads a matrix from a Matrix Market, CSV, TSV, space-separated or
// xlsx file. A Matrix Market coordinate file gives a *sparse.CSR, and any other
// a *mat.Dense. A header and columns of text are left out.
func ReadMatrix(path string, opts ...Option) (mat.Matrix, error) {
	c, err := load(path, opts, matrixShape)
	if err != nil {
		return nil, err
	}
	return c.matrix, nil
}

// ReadVector reads one column or one row of numbers, from any file that
// ReadMatrix reads. From a wider table, choose the column with Columns.
func ReadVector(path string, opts ...Option) ([]float64, error) {
	c, err := load(path, opts, vectorShape)
	if err != nil {
		return nil, err
	}
	return c.vector, nil
}

// content is what a file holds. The field for the wanted shape is set.
type content struct {
	table  *Table
	matrix mat.Matrix
	vector []float64
}

func load(path string, opts []Option, want shape) (content, error) {
	s, err := newSettings(opts)
	if err != nil {
		return content{}, err
	}
	file, size, err := openFile(path)
	if err != nil {
		return content{}, fmt.Errorf("%s: %w", path, err)
	}
	defer file.Close()
	return read(file, size, path, s, want)
}

// read parses the content of a file, and gives it the wanted shape.
func read(file io.Reader, size int64, path string, s *settings, want shape) (content, error) {
	origin := path
	c, sheet, err := parse(file, size, path, s, want)
	if sheet != "" {
		origin += ", sheet " + quote(sheet)
	}
	if err == nil {
		err = c.reshape(origin, s, want)
	}
	if err != nil {
		return content{}, fmt.Errorf("%s: %w", origin, err)
	}
	return c, nil
}

// parse returns a table, or a matrix from a Matrix Market file.
func parse(file io.Reader, size int64, path string, s *settings, want shape) (c content, sheet string, err error) {
	src, err := newSource(file, size, s.maxSize)
	if err != nil {
		return c, "", err
	}
	if src.startsWith("PK\x03\x04") {
		c.table, sheet, err = readWorkbook(src, s)
		return c, sheet, err
	}
	head, _ := src.Peek(headSize)
	if err := checkFormat(head); err != nil {
		return c, "", err
	}
	src.decode(s.encoding)
	head, _ = src.Peek(headSize)
	if err := checkText(head); err != nil {
		return c, "", err
	}
	switch {
	case s.sheet != "":
		err = errors.New("data.Sheet was given, but the file is no workbook")
	case hasMarketBanner(head), len(head) > 0 && extensionOf(path) == ".mtx":
		c.matrix, err = readMarket(src, s)
	default:
		c.table, err = readText(src, s, want)
	}
	return c, "", err
}

func readText(src *source, s *settings, want shape) (*Table, error) {
	text, err := src.readAll()
	if err != nil {
		return nil, withoutPath(err)
	}
	if text, err = repairText(strings.TrimSuffix(text, "\x1a")); err != nil {
		return nil, err
	}
	separator, err := chooseSeparator(text, s, want)
	if err != nil {
		return nil, err
	}
	g, err := split(text, separator, s, 0)
	if err != nil {
		return nil, err
	}
	return assemble(g, s)
}

func (c *content) reshape(origin string, s *settings, want shape) (err error) {
	if c.table == nil && (want == tableShape || s.columns != nil) {
		if c.table, err = tableOf(c.matrix, s.columns); err != nil {
			return err
		}
	}
	if c.table != nil {
		c.table.origin, c.table.fill = origin, s.fill
		if want == tableShape {
			return nil
		}
		var chosen []column
		if s.columns != nil {
			chosen = c.table.columns
		}
		if c.matrix, err = c.table.matrix(chosen); err != nil {
			return err
		}
	}
	if want == vectorShape {
		return c.takeVector()
	}
	return nil
}

func (c *content) takeVector() error {
	switch rows, cols := c.matrix.Dims(); {
	case cols == 1:
		c.vector = mat.Col(nil, 0, c.matrix)
	case rows == 1:
		c.vector = mat.Row(nil, 0, c.matrix)
	case c.table != nil:
		columns := c.table.numberColumns()
		return fmt.Errorf("a vector is one column or one row, but there are %d columns of numbers (%s); choose one, as in data.Columns(%s)",
			cols, listNames(columns), quote(c.table.columns[len(c.table.columns)-1].name))
	default:
		return fmt.Errorf(`a vector is one column or one row, but the matrix is %d×%d; choose a column, as in data.Columns("1")`, rows, cols)
	}
	return nil
}

// tableOf makes a table of the named columns of a matrix, or of all without names.
func tableOf(m mat.Matrix, names []string) (*Table, error) {
	rows, cols := m.Dims()
	width := len(names)
	if width == 0 {
		width = cols
	}
	if rows > maxCells/10/width || width > maxColumns/10 {
		return nil, fmt.Errorf("a %d×%d matrix is too large for a table; read it with data.ReadMatrix", rows, width)
	}
	for j := range width - len(names) {
		names = append(names, strconv.Itoa(j+1))
	}
	columns := make([]any, len(names))
	for k, name := range names {
		j, err := strconv.Atoi(trim(name))
		if err != nil || j < 1 || j > cols {
			return nil, fmt.Errorf(`no column is named %s; the columns are "1" to "%d"`, quote(name), cols)
		}
		columns[k] = mat.Col(nil, j-1, m)
	}
	return NewTable(names, columns...)
}
