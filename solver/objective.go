package solver

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/entroprox/entroprox/solver/internal/formula"
	"github.com/entroprox/entroprox/solver/internal/prox"
)

// objective links the function as the user wrote it to the problem that is
// minimised in its place.
type objective struct {
	expr     *formula.Expr
	analysis *formula.Analysis
	problem  prox.Problem
	// sign is −1 when maximising.
	sign float64
	// peeled is true if the problem's value is not just sign times f.
	peeled bool
}

// fewVariables is how many variables a function that calls a scalar closure may
// have and still get differences in each. Those adapt to its noise and kinks,
// which the chain rule's single difference does not.
const fewVariables = 4

// newObjective prepares f over the box of r. With asWritten nothing is peeled
// or smoothed.
func newObjective(f *Function, r *Result, asWritten bool) (*objective, error) {
	n, box := len(r.Lower), formula.Box{Lower: r.Lower, Upper: r.Upper}
	a, err := f.expr.Analyze(n, box, r.Maximized)
	if err != nil {
		return nil, exported(err)
	}
	if f.callsScalar && n <= fewVariables {
		a.Opaque, a.Differenced = true, true
	}
	o := &objective{expr: f.expr, analysis: a, sign: 1, peeled: a.Peeled && !asWritten}
	if r.Maximized {
		o.sign = -1
	}
	o.problem = prox.Problem{
		Lower: r.Lower, Upper: r.Upper, Global: a.Global && !asWritten, Rough: f.callsScalar,
		CheckGradient: a.Opaque && !a.Differenced,
	}
	if o.peeled {
		o.problem.Outer = func(inner float64) float64 { return o.sign * o.outer(inner) }
	}
	o.problem.Convex, o.problem.Floor = a.Convex, a.Floor
	if asWritten && a.Peeled {
		o.problem.Convex, o.problem.Floor = false, math.Inf(-1)
	}
	inner, sign := a.Inner, 1.0
	if asWritten {
		inner, sign = f.expr, o.sign
	}
	if value, grad, ok := inner.Closure(); ok {
		o.useClosure(value, grad, sign)
		return o, nil
	}
	tape, err := inner.Compile(n, box)
	if err != nil {
		return nil, exported(err)
	}
	o.useTape(tape, sign, asWritten)
	return o, nil
}

// useClosure calls the user's closures directly, on a copy of x that they are
// free to spoil.
func (o *objective) useClosure(value func([]float64) float64, grad func(dst, x []float64), sign float64) {
	scratch := make([]float64, len(o.problem.Lower))
	o.problem.Value = func(x []float64) float64 {
		copy(scratch, x)
		return sign * value(scratch)
	}
	if grad == nil {
		return
	}
	o.problem.Gradient = func(dst, x []float64) {
		copy(scratch, x)
		clear(dst)
		grad(dst, scratch)
		floats.Scale(sign, dst)
	}
}

func (o *objective) useTape(tape *formula.Tape, sign float64, asWritten bool) {
	p, a := &o.problem, o.analysis
	var latest []float64 // the tape's point, kept only if gradients may be asked for elsewhere
	p.Value = func(x []float64) float64 {
		if a.Opaque {
			latest = append(latest[:0], x...)
		}
		return sign * tape.Value(x)
	}
	if !a.Differenced {
		p.Gradient = func(dst, x []float64) {
			if a.Opaque && !slices.Equal(x, latest) {
				p.Value(x)
			}
			tape.Gradient(dst)
			if sign < 0 {
				floats.Scale(-1, dst)
			}
		}
	}
	if !a.Opaque {
		p.Curvature = tape
		if sign < 0 {
			p.Curvature = negated{tape}
		}
	}
	if asWritten {
		return
	}
	p.Quadratic, p.SumOfSquares = a.Quadratic || a.Linear, a.SumOfSquares && !a.Opaque
	if a.NonSmooth {
		scaled := false
		p.Smooth = func(level float64, x []float64) {
			if !scaled {
				tape.ScaleSmoothing(x)
			}
			scaled, latest = true, latest[:0]
			tape.SetSmoothing(level)
		}
	}
}

// negated is the curvature of −f.
type negated struct{ *formula.Tape }

func (c negated) HessVec(dst, v []float64) { c.Tape.HessVec(dst, v); floats.Scale(-1, dst) }
func (c negated) HessDiag(dst []float64)   { c.Tape.HessDiag(dst); floats.Scale(-1, dst) }
func (c negated) Hessian(dst []float64)    { c.Tape.Hessian(dst); floats.Scale(-1, dst) }

// written returns f(x) as the user wrote f, given the problem's value there.
func (o *objective) written(x []float64, value float64) float64 {
	switch {
	case o.problem.Smooth == nil && o.peeled:
		return o.outer(value)
	case o.problem.Smooth == nil:
		return o.sign * value
	}
	f, err := o.expr.Eval(x)
	if err != nil {
		return math.NaN()
	}
	return f
}

// final is written, to the last digit where that is cheap: peeling can round
// differently from the formula itself.
func (o *objective) final(x []float64, value float64) float64 {
	if o.peeled && !o.analysis.Opaque && len(x) <= 1000 {
		if f, err := o.expr.Eval(x); err == nil && !math.IsNaN(f) {
			return f
		}
	}
	return o.written(x, value)
}

// outer returns f from a value of the peeled function. Rounding can take that
// below its proved floor, where a square root would be undefined.
func (o *objective) outer(inner float64) float64 {
	return o.analysis.Outer(max(inner, o.analysis.Floor))
}

// explainStart turns a start at which the solve could not begin into an error.
func (o *objective) explainStart(outcome prox.Outcome) error {
	if !math.IsNaN(outcome.F) && !math.IsInf(outcome.F, 0) || outcome.Evaluations == 0 {
		return fmt.Errorf("solver: %w", outcome.Err)
	}
	value := o.sign * outcome.F
	return fmt.Errorf("solver: the objective is %v at the start x = %s; start where it is finite, or set Bounds that keep x there",
		value, formatPoint(outcome.X))
}

// guarantee says what a solve that ended with status, and err, is worth.
func (o *objective) guarantee(status Status, note string, err error) Guarantee {
	a := o.analysis
	switch {
	case status == RuleMet:
		return Guarantee{NoGuarantee, "only the paper's rule |∇f·x| < ε holds, as it also does at points that are not solutions"}
	case status != Converged:
		return Guarantee{NoGuarantee, detail(err)}
	case a.Global && a.Declared:
		return Guarantee{GlobalIfDeclared, a.Reason}
	case a.Global:
		return Guarantee{Global, a.Reason}
	}
	reason := "no nearby point is better, but f's shape is not proved, so a distant one may be"
	if note != "" {
		reason += "; " + note
	}
	return Guarantee{Stationary, reason}
}
