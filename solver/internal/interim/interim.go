// Package formula builds objectives from closures and matrices. It has no parser
// and no proofs, and gives way to internal/formula.
package formula

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver/sparse"
)

type (
	Box   struct{ Lower, Upper []float64 }
	Atom  struct{ Name, Signature, Doc string }
	Error struct {
		Text         string
		Line, Column int
		Message      string
	}
	Counterexample struct {
		A, B, Between    []float64
		FA, FB, FBetween float64
	}
	Shape struct {
		Convex, Concave, QuasiConvex, QuasiConcave, Declared bool
		Verdict, Reason                                      string
		Counterexample                                       *Counterexample
	}
	Analysis struct {
		Inner                                                                                     *Expr
		Reason                                                                                    string
		Peeled, Global, Declared, Linear, Quadratic, SumOfSquares, NonSmooth, Opaque, Differenced bool
	}
	Expr struct {
		n          int
		f          func([]float64) float64
		grad, hv   func(dst, x []float64)
		diag       []float64
		nnz        int
		increasing bool
		inner      *Expr
	}
	Tape struct {
		e *Expr
		x []float64
	}
)

var errNoParser = errors.New("formulas are not available yet")

func (e *Error) Error() string                    { return e.Message }
func Parse(string, map[string]any) (*Expr, error) { return nil, errNoParser }
func Names(string) (string, []string, error)      { return "", nil, errNoParser }
func Atoms() []Atom                               { return nil }
func Vector(f func([]float64) float64, grad func(dst, x []float64)) (*Expr, error) {
	return &Expr{f: f, grad: grad}, nil
}
func Scalar(h func(float64) float64, increasing bool) (*Expr, error) {
	return &Expr{n: 1, f: func(x []float64) float64 { return h(x[0]) }, increasing: increasing}, nil
}
func Compose(h, g *Expr) (*Expr, error) {
	e := &Expr{n: g.n, f: func(x []float64) float64 { return h.f([]float64{g.f(x)}) }}
	if h.increasing {
		e.inner = g
	}
	return e, nil
}
func LeastSquares(A mat.Matrix, b []float64) (*Expr, error) {
	a, b := sparse.FromDense(A), slices.Clone(b)
	m, n := a.Dims()
	if m != len(b) {
		return nil, fmt.Errorf("the matrix has %d rows, but b has %d elements", m, len(b))
	}
	residual := func(x []float64) []float64 { r := a.MulVec(x); floats.Sub(r, b); return r }
	e := &Expr{n: n, diag: make([]float64, n), nnz: 2 * a.NNZ(),
		f:    func(x []float64) float64 { r := residual(x); return floats.Dot(r, r) / 2 },
		grad: func(dst, x []float64) { a.MulVecTo(dst, true, residual(x)) },
		hv:   func(dst, v []float64) { a.MulVecTo(dst, true, a.MulVec(v)) }}
	a.DoNonZero(func(_, j int, v float64) { e.diag[j] += v * v })
	return e, nil
}
func Quadratic(M mat.Matrix) (*Expr, error) {
	n, c := M.Dims()
	if n != c {
		return nil, fmt.Errorf("the matrix is %d×%d, not square", n, c)
	}
	a := sparse.Scale(0.5, sparse.Add(M, M.T()))
	times := func(dst, x []float64) { a.MulVecTo(dst, false, x) }
	e := &Expr{n: n, diag: make([]float64, n), nnz: a.NNZ(), grad: times, hv: times,
		f: func(x []float64) float64 { return floats.Dot(x, a.MulVec(x)) / 2 }}
	for i := range n {
		e.diag[i] = a.At(i, i)
	}
	return e, nil
}
func (e *Expr) Name() string                      { return "" }
func (e *Expr) Params() []string                  { return nil }
func (e *Expr) String() string                    { return "f(x)" }
func (e *Expr) LaTeX() string                     { return "f(x)" }
func (e *Expr) Size() (int, bool)                 { return e.n, e.n > 0 }
func (e *Expr) Eval(x []float64) (float64, error) { return e.f(x), nil }
func (e *Expr) Grad(dst, x []float64) error {
	if e.grad == nil {
		return errNoParser
	}
	e.grad(dst, x)
	return nil
}
func (e *Expr) Shape(int, Box) (Shape, error) { return Shape{Verdict: "unknown"}, nil }
func (e *Expr) Analyze(_ int, _ Box, maximize bool) (*Analysis, error) {
	a := &Analysis{Inner: e}
	if e.inner != nil {
		a.Inner, a.Peeled, a.Declared = e.inner, true, true
	}
	if g := a.Inner; maximize {
		a.Inner, a.Peeled = &Expr{f: func(x []float64) float64 { return -g.f(x) }}, true
	}
	a.Opaque, a.Differenced, a.Quadratic = a.Inner.hv == nil, a.Inner.grad == nil, a.Inner.hv != nil
	return a, nil
}
func (e *Expr) Closure() (func([]float64) float64, func(dst, x []float64), bool) {
	return e.f, e.grad, e.hv == nil
}
func (e *Expr) Compile(n int, _ Box) (*Tape, error) { return &Tape{e, make([]float64, n)}, nil }
func (t *Tape) Value(x []float64) float64           { copy(t.x, x); return t.e.f(x) }
func (t *Tape) Gradient(dst []float64)              { t.e.grad(dst, t.x) }
func (t *Tape) HessVec(dst, v []float64)            { t.e.hv(dst, v) }
func (t *Tape) HessDiag(dst []float64)              { copy(dst, t.e.diag) }
func (t *Tape) Hessian(dst []float64) {
	n := len(t.x)
	unit := make([]float64, n)
	for i := range n {
		unit[i] = 1
		t.e.hv(dst[i*n:(i+1)*n], unit)
		unit[i] = 0
	}
}
func (t *Tape) SetGaussNewton(bool)      {}
func (t *Tape) Cost() (float64, float64) { return float64(t.e.nnz), float64(t.e.nnz * t.e.n) }
func (t *Tape) ScaleSmoothing([]float64) {}
func (t *Tape) SetSmoothing(float64)     {}
