package data

import (
	"math"
	"path/filepath"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver"
)

func TestResultsReadBack(t *testing.T) {
	r, err := solver.Minimize(solver.LeastSquares(mat.NewDense(2, 2, []float64{3, 0, 1, 7}), []float64{1, -2}), solver.Ones(2))
	must(t, err)
	written := func(write func(path string) error) *Table {
		path := filepath.Join(t.TempDir(), "r.csv")
		must(t, write(path))
		table, err := ReadTable(path, Missing(math.NaN()))
		must(t, err)
		return table
	}

	point := written(func(path string) error { return WriteResult(path, r) })
	same(t, r.X, columnOf(t, point, "x"))
	same(t, []float64{math.Inf(1), math.Inf(1)}, columnOf(t, point, "upper"))
	same(t, []float64{r.F, r.F}, columnOf(t, point, "f"))
	same(t, []string{"Converged", "Converged"}, textOf(t, point, "status"))

	r.Guarantee.Reason = `=HYPERLINK("a", 1)`
	summary := written(func(path string) error { return WriteSummary(path, r, r) })
	same(t, []string{r.Guarantee.String(), r.Guarantee.String()}, textOf(t, summary, "guarantee"))
	same(t, []float64{float64(r.Evaluations), float64(r.Evaluations)}, columnOf(t, summary, "evaluations"))

	last := len(r.History) - 1
	r.History[last].X = nil
	history := written(func(path string) error { return WriteHistory(path, r) })
	same(t, []string{"iteration", "mu", "f", "residual", "evaluations", "seconds", "x[0]", "x[1]"}, history.Names())
	fs, xs := columnOf(t, history, "f"), columnOf(t, history, "x[1]")
	for i, iterate := range r.History {
		same(t, iterate.F, fs[i])
	}
	same(t, []float64{r.History[0].X[1], math.NaN()}, []float64{xs[0], xs[last]})
}

func TestNilResult(t *testing.T) {
	path := filepath.Join(t.TempDir(), "r.csv")
	wantError(t, WriteResult(path, nil), "nil")
	wantError(t, WriteHistory(path, nil), "nil")
	wantError(t, WriteSummary(path, &solver.Result{}, nil), "result 2 of 2 is nil")
}
