package data

import (
	"bufio"
	"encoding/csv"
	"errors"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver/sparse"
)

func TestTextStaysTextInASpreadsheet(t *testing.T) {
	texts := []string{"=1+1", "+SUM(A1)", "-2+3", "@cmd", "\t=1", " =1", "'=1", "a,\"b\""}
	numbers := []float64{-1, -2, -3, -4, -5, -6, -7, -8}
	table, err := NewTable([]string{"=name", "y"}, texts, numbers)
	must(t, err)
	folder := t.TempDir()

	path := filepath.Join(folder, "t.csv")
	must(t, WriteTable(path, table))
	rows, err := csv.NewReader(strings.NewReader(contentOf(t, path))).ReadAll()
	must(t, err)
	same(t, [][]string{
		{"'=name", "y"}, {"'=1+1", "-1"}, {"'+SUM(A1)", "-2"}, {"'-2+3", "-3"}, {"'@cmd", "-4"},
		{"'\t=1", "-5"}, {"' =1", "-6"}, {"''=1", "-7"}, {"a,\"b\"", "-8"},
	}, rows)

	path = filepath.Join(folder, "t.xlsx")
	must(t, WriteTable(path, table))
	book, err := excelize.OpenFile(path)
	must(t, err)
	defer book.Close()
	kind, err := book.GetCellType("Sheet1", "A2")
	must(t, err)
	formula, err := book.GetCellFormula("Sheet1", "A2")
	must(t, err)
	same(t, []any{excelize.CellTypeSharedString, ""}, []any{kind, formula})
}

func TestReadTableIsWrittenPlainly(t *testing.T) {
	c, err := readString("Größe;id;note;y\n1.234,5;007;-x;\n2;12345678901234567890;;3\n", tableShape)
	must(t, err)
	path := filepath.Join(t.TempDir(), "t.csv")
	must(t, WriteTable(path, c.table))
	same(t, byteOrderMark+`"Größe","id","note","y"`+"\n1234.5,007,\"'-x\",\n2,12345678901234567890,,3\n", contentOf(t, path))

	path = filepath.Join(t.TempDir(), "t.xlsx")
	must(t, WriteTable(path, c.table))
	back, err := ReadTable(path)
	must(t, err)
	same(t, []string{"007", "12345678901234567890"}, textOf(t, back, "id"))
}

func TestSparseStaysSparse(t *testing.T) {
	a, err := sparse.FromTriplets(2, 1_000_000, []int{0, 1}, []int{999_999, 0}, []float64{0.1, -2})
	must(t, err)
	path := filepath.Join(t.TempDir(), "a.mtx")
	must(t, WriteMatrix(path, a.T()))
	same(t, bannerStart+"coordinate real general\n1000000 2 2\n1000000 1 0.1\n1 2 -2\n", contentOf(t, path))
}

func TestFailedWriteKeepsTheOldFile(t *testing.T) {
	long, err := NewTable([]string{"a"}, []string{strings.Repeat("x", 40_000)})
	must(t, err)
	for name, c := range map[string]struct {
		want  string
		write func(path string) error
	}{
		"a.xlsx": {"row 2, column 1", func(path string) error { return WriteTable(path, long) }},
		"a.mtx":  {"no column names", func(path string) error { return WriteTable(path, long) }},
		"a.json": {".csv", func(path string) error { return WriteVector(path, []float64{1}) }},
		"a.tsv":  {"nil", func(path string) error { return WriteMatrix(path, (*mat.Dense)(nil)) }},
		"a.txt":  {"empty", func(path string) error { return WriteVector(path, nil) }},
		"a.csv": {"disk full", func(path string) error {
			return save(path, func(w *bufio.Writer) error {
				_, err := w.WriteString(strings.Repeat("1\n", 100_000))
				return errors.Join(err, errors.New("disk full"))
			})
		}},
	} {
		path := fileWith(t, name, "old")
		wantError(t, c.write(path), name, c.want)
		same(t, "old", contentOf(t, path))
		left, err := os.ReadDir(filepath.Dir(path))
		must(t, err)
		same(t, 1, len(left))
	}
	wantError(t, WriteVector(filepath.Join(t.TempDir(), "absent", "a.csv"), []float64{1}), "absent does not exist")
}

func TestWriteKeepsLinksAndModes(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no modes")
	}
	target := fileWith(t, "a.csv", "old")
	must(t, os.Chmod(target, 0o660))
	link := filepath.Join(filepath.Dir(target), "link.csv")
	must(t, os.Symlink("a.csv", link))
	must(t, WriteVector(link, []float64{1, math.Inf(-1)}))
	same(t, "1\n-Inf\n", contentOf(t, target))
	info, err := os.Stat(target)
	must(t, err)
	same(t, os.FileMode(0o660), info.Mode())

	must(t, os.Chmod(target, 0o444))
	wantError(t, WriteVector(target, []float64{2}), "read-only")
}
