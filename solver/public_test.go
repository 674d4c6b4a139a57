package solver_test

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/entroprox/entroprox/solver"
	"github.com/entroprox/entroprox/solver/sparse"
)

// publicLines returns the lines of a file of public data.
func publicLines(t *testing.T, name string) []string {
	t.Helper()
	folder := os.Getenv("ENTROPROX_TEST_DATA")
	if folder == "" {
		t.Skip("ENTROPROX_TEST_DATA does not name the folder of public data")
	}
	text, err := os.ReadFile(filepath.Join(folder, name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(string(text), "\n")
}

// numbers returns the rows of lines that hold nothing but numbers.
func numbers(lines []string) (rows [][]float64) {
	for _, line := range lines {
		var row []float64
		for field := range strings.FieldsSeq(line) {
			v, err := strconv.ParseFloat(field, 64)
			if err != nil {
				row = nil
				break
			}
			row = append(row, v)
		}
		if row != nil {
			rows = append(rows, row)
		}
	}
	return rows
}

func column(rows [][]float64, j int) (values []float64) {
	for _, row := range rows {
		values = append(values, row[j])
	}
	return values
}

func TestHarwellBoeing(t *testing.T) {
	for name, want := range map[string]struct {
		optimum float64
		zeros   int
	}{"well1033": {1008167.16192, 59}, "illc1033": {1881016.67838, 157}} {
		rows := numbers(publicLines(t, "mtx/"+name+".mtx"))
		var i, j []int
		for _, row := range rows[1:] {
			i, j = append(i, int(row[0])-1), append(j, int(row[1])-1)
		}
		a, err := sparse.FromTriplets(1033, 320, i, j, column(rows[1:], 2))
		if err != nil {
			t.Fatal(err)
		}
		g := solver.LeastSquares(a, column(numbers(publicLines(t, "mtx/"+name+"_rhs1.mtx"))[1:], 0))
		for form, f := range map[string]*solver.Function{
			"peeled":   solver.Compose(solver.Increasing(math.Log1p), g),
			"gradient": solver.FuncGrad(g.Eval, g.Grad),
		} {
			t.Run(name+"/"+form, func(t *testing.T) {
				r, err := solver.Minimize(f, solver.Ones(320))
				converged(t, r, err)
				zeros := 0
				for _, x := range r.X {
					if x == 0 {
						zeros++
					}
				}
				if got := g.Eval(r.X); math.Abs(got/want.optimum-1) > 1e-10 || zeros != want.zeros {
					t.Errorf("g = %.12g with %d zeros, want %v", got, zeros, want)
				}
			})
		}
	}
}

func TestNIST(t *testing.T) {
	for name, model := range map[string]string{
		"BoxBOD":   "f(b1, b2) = sumsq(b1*(1 - exp(-b2*x)) - y)",
		"Chwirut2": "f(b1, b2, b3) = sumsq(exp(-b1*x)/(b2 + b3*x) - y)",
		"DanWood":  "f(b1, b2) = sumsq(b1*x^b2 - y)",
		"Gauss1":   "f(b1, b2, b3, b4, b5, b6, b7, b8) = sumsq(b1*exp(-b2*x) + b3*exp(-(x - b4)^2/b5^2) + b6*exp(-(x - b7)^2/b8^2) - y)",
		"Lanczos3": "f(b1, b2, b3, b4, b5, b6) = sumsq(b1*exp(-b2*x) + b3*exp(-b4*x) + b5*exp(-b6*x) - y)",
		"MGH09":    "f(b1, b2, b3, b4) = sumsq(b1*(x^2 + x*b2)/(x^2 + x*b3 + b4) - y)",
		"Misra1a":  "f(b1, b2) = sumsq(b1*(1 - exp(-b2*x)) - y)",
		"Rat42":    "f(b1, b2, b3) = sumsq(b1/(1 + exp(b2 - b3*x)) - y)",
	} {
		lines := publicLines(t, "nist/"+name+".dat")
		var parameters [][]float64 // two starts, the certified value, and its deviation
		for _, line := range lines[:60] {
			if _, values, ok := strings.Cut(line, "="); ok && strings.HasPrefix(strings.TrimSpace(line), "b") {
				parameters = append(parameters, numbers([]string{values})...)
			}
		}
		observed := numbers(lines[60:])
		formula := solver.MustParse(model, solver.Data{"y": column(observed, 0), "x": column(observed, 1)})
		for form, f := range map[string]*solver.Function{"formula": formula, "closure": solver.Func(formula.Eval)} {
			for start := range 2 {
				t.Run(fmt.Sprint(name, "/", form, "/start", start+1), func(t *testing.T) {
					r, err := solver.Minimize(f, column(parameters, start))
					converged(t, r, err)
					if name == "Lanczos3" && form == "closure" {
						// Its three terms can trade places, which leaves the fit the same.
						terms := slices.Collect(slices.Chunk(r.X, 2))
						slices.SortFunc(terms, func(a, b []float64) int { return cmp.Compare(a[1], b[1]) })
						r.X = slices.Concat(terms...)
					}
					wantPoint(t, r, column(parameters, 2), 1e-5)
				})
			}
		}
	}
}
