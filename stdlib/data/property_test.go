package data

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver/sparse"
)

const rounds = 300

func pick[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// trickyNumbers draws values of one kind, most of which tempt a reader to guess wrongly.
func trickyNumbers(r *rand.Rand, n int) []float64 {
	draw := pick(r,
		func(int) float64 { return math.Float64frombits(r.Uint64()) },
		func(int) float64 { return r.NormFloat64() },
		func(int) float64 { return float64(r.IntN(20_000)) / 1000 },
		func(int) float64 { return float64(r.IntN(1000)) },
		func(i int) float64 { return float64(i) },
		func(i int) float64 { return float64(2020 + i*i) },
		func(i int) float64 {
			return pick(r, 0, 1, 2, 0.5, 1e21, 5e-324, math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN())
		},
	)
	values := make([]float64, n)
	for i := range values {
		values[i] = draw(i)
	}
	return values
}

// someFormat seldom draws a workbook, which is slow to write.
func someFormat(r *rand.Rand, others ...string) string {
	if r.IntN(12) == 0 {
		return ".xlsx"
	}
	return pick(r, append(others, ".csv", ".tsv", ".txt", ".CSV.gz")...)
}

func TestMatricesRoundTrip(t *testing.T) {
	folder := t.TempDir()
	for seed := range uint64(rounds) {
		r := rand.New(rand.NewPCG(seed, 1))
		rows, cols := 1+r.IntN(4), 1+r.IntN(4)
		var m mat.Matrix = mat.NewDense(rows, cols, trickyNumbers(r, rows*cols))
		if r.IntN(3) == 0 {
			m = sparse.FromDense(m)
		}
		path := filepath.Join(folder, "m"+someFormat(r, ".mtx", ".mtx.gz"))
		must(t, WriteMatrix(path, m))
		s := seeded{t, seed, contentOf(t, path)}
		back, err := ReadMatrix(path, Missing(math.NaN()))
		must(s, err)
		same(s, rowsOf(m), rowsOf(back))

		v := mat.Col(nil, 0, m)
		must(t, WriteVector(path, v))
		got, err := ReadVector(path, Missing(math.NaN()))
		must(s, err)
		same(s, v, got)
	}
}

// seeded adds the case to a failure.
type seeded struct {
	*testing.T
	seed    uint64
	content string
}

func (s seeded) Fatalf(format string, args ...any) {
	s.Helper()
	s.T.Fatalf("seed %d, file %.400q: %s", s.seed, s.content, fmt.Sprintf(format, args...))
}

var trickyTexts = []string{
	"a", "Ann Lee", "a,b", "x;1", "1\t2", "say \"hi\"", "two\nlines", "=1+1", "'=1", "-", "---", "# note", "% yield", "sep=;",
	"Total", "NaN", "007", "2020", "2021", "0", "1", "2", "m", "(s)", "é", "数", "key:", "```", "12%", "about 1.5", "_x0041_", "<b>&",
}

func TestTablesRoundTrip(t *testing.T) {
	folder := t.TempDir()
	for seed := range uint64(rounds) {
		r := rand.New(rand.NewPCG(seed, 2))
		rows := 1 + r.IntN(4)
		var names []string
		var columns []any
		for _, k := range r.Perm(len(trickyTexts))[:1+r.IntN(4)] {
			names = append(names, trickyTexts[k])
			if r.IntN(2) == 0 {
				columns = append(columns, trickyNumbers(r, rows))
				continue
			}
			texts := make([]string, rows)
			for i := range texts {
				texts[i] = pick(r, pick(r, trickyTexts...), pick(r, trickyTexts...), pick(r, "", " a ", "a\r\nb"))
			}
			columns = append(columns, texts)
		}
		table, err := NewTable(names, columns...)
		must(t, err)
		path := filepath.Join(folder, "t"+someFormat(r))
		if extensionOf(path) == ".xlsx" && hasEmptyRow(table) {
			continue // A sheet cannot tell it from a gap.
		}
		must(t, WriteTable(path, table))
		s := seeded{t, seed, contentOf(t, path)}
		back, err := ReadTable(path, Missing(math.NaN()))
		if err != nil && strings.Contains(err.Error(), `"Total" seems to sum up`) {
			back, err = ReadTable(path, Missing(math.NaN()), Header(1))
		}
		must(s, err)
		same(s, names, back.Names())
		for j, name := range names {
			if texts, isText := columns[j].([]string); isText {
				same(s, texts, textOf(s, back, name))
			} else {
				same(s, columns[j], columnOf(s, back, name))
			}
		}
	}
}

func hasEmptyRow(table *Table) bool {
	return slices.ContainsFunc(table.rows, func(row gridRow) bool { return table.grid.filled(row) == 0 })
}

// A style is one way of saving a table of numbers.
type style struct {
	separator, decimal, thousands, lineEnd, title string
	digits                                        int
	header, labels, gaps, quoteAll                bool
}

func someStyle(r *rand.Rand) style {
	s := style{
		separator: pick(r, ",", ", ", ";", "\t", " ", "   "), decimal: pick(r, ".", ","), lineEnd: pick(r, "\n", "\r\n", "\r"),
		title: pick(r, "", "", "Results of the first trial in May", "Trial 7 of the five in May", "# exported\n"), digits: pick(r, 0, 1, 2, 3, 6),
		header: r.IntN(3) > 0, labels: r.IntN(3) == 0, gaps: r.IntN(4) == 0, quoteAll: r.IntN(8) == 0,
	}
	if s.header && s.separator != ", " && r.IntN(4) == 0 {
		s.title = "Trial 7, May 2024; raw"
	}
	// Without a fraction anywhere, 1.234 is just a number with a decimal point.
	if s.digits > 0 || s.decimal == "." {
		s.thousands = pick(r, "", "", "\u00a0", map[string]string{".": ",", ",": "."}[s.decimal])
	}
	return s
}

func (s style) number(value float64) string {
	whole, fraction, _ := strings.Cut(strconv.FormatFloat(math.Abs(value), 'f', s.digits, 64), ".")
	for i := len(whole) - 3; i > 0; i -= 3 {
		whole = whole[:i] + s.thousands + whole[i:]
	}
	if value < 0 {
		whole = "-" + whole
	}
	return strings.TrimSuffix(whole+s.decimal+fraction, s.decimal)
}

func (s style) save(rows [][]float64) string {
	lines := []string{s.title}
	add := func(label string, cells []string) {
		if s.labels {
			cells = slices.Insert(cells, 0, label)
		}
		for j, cell := range cells {
			if s.quoteAll || strings.Contains(cell, s.separator[:1]) {
				cells[j] = `"` + cell + `"`
			}
		}
		if lines = append(lines, strings.Join(cells, s.separator)); s.gaps {
			lines = append(lines, "")
		}
	}
	if s.header {
		add("name", []string{"t", "y", "cost", "x1"}[:len(rows[0])])
	}
	for i, row := range rows {
		cells := make([]string, len(row))
		for j, value := range row {
			cells[j] = s.number(value)
		}
		add("Run "+string(rune('A'+i)), cells)
	}
	return strings.Join(lines, s.lineEnd)
}

func TestAStyleIsReadRightlyOrQuestioned(t *testing.T) {
	const files = 20 * rounds
	questioned := 0
	for seed := range uint64(files) {
		r := rand.New(rand.NewPCG(seed, 3))
		s, cols, scale := someStyle(r), 1+r.IntN(4), pick(r, 1.0, 100, 1e4, 1e7)
		rows := make([][]float64, 2+r.IntN(6))
		for i := range rows {
			for range cols {
				value, err := strconv.ParseFloat(strconv.FormatFloat(r.NormFloat64()*scale, 'f', s.digits, 64), 64)
				must(t, err)
				rows[i] = append(rows[i], value)
			}
		}
		text := s.save(rows)
		c, err := readString(text, map[bool]shape{true: vectorShape, false: matrixShape}[cols == 1])
		if err != nil {
			wantError(seeded{t, seed, text}, err, "row ", "data.Decimal")
			questioned++
			continue
		}
		same(seeded{t, seed, text}, rows, rowsOf(c.matrix))
	}
	t.Logf("%d of %d files were questioned", questioned, files)
	if questioned > files/10 {
		t.Errorf("%d of %d files were questioned", questioned, files)
	}
}
