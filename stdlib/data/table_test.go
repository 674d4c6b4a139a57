package data

import (
	"math"
	"testing"
)

func TestColumnNames(t *testing.T) {
	c, err := readString("x,X,y,y,,Wall  Time,e\u0301\n1,2,3,4,5,6,7\n", tableShape)
	must(t, err)
	table := c.table
	same(t, []string{"x", "X", "y (3)", "y (4)", "5", "Wall  Time", "e\u0301"}, table.Names())
	for name, want := range map[string]float64{"x": 1, "X": 2, "y (4)": 4, "5": 5, " wall time": 6, "É": 7} {
		same(t, []float64{want}, columnOf(t, table, name))
	}
	_, err = table.Column("x ")
	wantError(t, err, `any of the columns "x", "X"`)
	_, err = table.Column("y")
	wantError(t, err, `file: no column is named "y"`, `"y (3)", "y (4)"`)
}

func TestAMissedHeaderIsPointedOut(t *testing.T) {
	c, err := readString("Source,Lab\nx,y\n1,2\n", tableShape)
	must(t, err)
	_, err = c.table.Column("y")
	wantError(t, err, "data.Header(2)")
}

func TestTablesWithoutNumbers(t *testing.T) {
	for content, want := range map[string][]string{
		"name\nAnn Lee\nBo Li\n":               {"Ann Lee", "Bo Li"},
		"Staff\nname,town\nAnn Lee,Oslo\n":     {"Ann Lee"},
		"name,town\n":                          nil,
		"name;town\n\"=1\";x\n\"'=1\";'y\n":    {"=1", "=1"},
		"name,town\n\" a \",x\n\"b\r\nc\",y\n": {" a ", "b\r\nc"},
	} {
		c, err := readString(content, tableShape)
		must(t, err)
		same(t, want, textOf(t, c.table, "name"))
	}
}

func TestABadColumnLeavesTheOthersReadable(t *testing.T) {
	c, err := readString("n,t,y\n\"a\nb\",1,2\nc,3,x\n", tableShape)
	must(t, err)
	same(t, []float64{1, 3}, columnOf(t, c.table, "t"))
	_, err = c.table.Column("y")
	wantError(t, err, `file: row 4, column 3 ("y"): "x" is not a number`)
}

func TestNewTable(t *testing.T) {
	values := []float64{1.234, math.NaN()}
	table, err := NewTable([]string{"id", "n", "y"}, []string{"007", "8"}, []int{1, 2}, values)
	must(t, err)
	values[0] = 0
	same(t, []float64{1.234, math.NaN()}, columnOf(t, table, "y"))
	m, err := table.Matrix()
	must(t, err)
	same(t, [][]float64{{1, 1.234}, {2, math.NaN()}}, rowsOf(m))
	same(t, "   id  n      y\n  007  1  1.234\n    8  2    NaN\n2 rows × 3 columns", table.String())

	_, err = NewTable([]string{"a"}, []int{1}, []int{2})
	wantError(t, err, "1 name and 2 columns")
	_, err = NewTable([]string{"a", "b"}, []int{1}, []int{2, 3})
	wantError(t, err, `"b" has 2 values`)
	_, err = NewTable([]string{"a", "a"}, []int{1}, []int{2})
	wantError(t, err, "column 2 needs a name of its own")
	_, err = NewTable([]string{"a"}, []bool{true})
	wantError(t, err, "[]bool")
}

func TestNilTableNamesTheCause(t *testing.T) {
	var table *Table
	_, columnErr := table.Column("x")
	_, matrixErr := table.Matrix()
	if columnErr != errNilTable || matrixErr != errNilTable {
		t.Errorf("got %v and %v", columnErr, matrixErr)
	}
}
