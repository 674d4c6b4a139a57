package prox

import (
	"fmt"
	"math"
)

const eps = 0x1p-52

// evaluator makes every call out of the package, and counts and limits them.
// A limit or an interruption can strike at any depth, so it unwinds the solve
// with a panic that guard catches.
type evaluator struct {
	Problem
	Settings
	evaluations int
	// outside is true during a call out, when a panic is not ours.
	outside bool
}

type abort struct{ err error }

func failure(kind error, format string, args ...any) error {
	return &Failure{Kind: kind, Detail: fmt.Sprintf(format, args...)}
}

// guard runs solve, and returns its error or the one that unwound it.
func (e *evaluator) guard(solve func() error) (err error) {
	defer func() {
		switch v := recover().(type) {
		case nil:
		case abort:
			err = v.err
		default:
			if !e.outside {
				panic(v)
			}
			err = &Panic{Value: v}
		}
	}()
	return solve()
}

func (e *evaluator) poll() {
	e.outside = true
	err := e.Poll(e.evaluations)
	e.outside = false
	if err != nil {
		panic(abort{err})
	}
}

// spend counts one evaluation that is about to be made.
func (e *evaluator) spend() {
	if e.evaluations >= e.MaxEvaluations {
		panic(abort{failure(ErrLimit, "all %d evaluations are used; raise MaxEvaluations", e.MaxEvaluations)})
	}
	e.poll()
	e.evaluations++
}

func (e *evaluator) value(x []float64) float64 {
	e.spend()
	return e.revisit(x)
}

// revisit evaluates f at a point that has been counted already.
func (e *evaluator) revisit(x []float64) float64 {
	e.outside = true
	f := e.Value(x)
	e.outside = false
	return f
}

func (e *evaluator) givenGradient(dst, x []float64) {
	e.poll()
	e.outside = true
	e.Gradient(dst, x)
	e.outside = false
}

// call runs a method of the Problem's Curvature.
func (e *evaluator) call(method func()) {
	e.poll()
	e.outside = true
	method()
	e.outside = false
}

func (e *evaluator) record(iteration int, mu, f float64, x, g []float64) {
	residual := 0.0
	for i, gi := range g {
		if r := math.Abs(gi); r > residual {
			residual = max(residual, min(r, e.room(i, x[i], -gi)))
		}
	}
	e.outside = true
	err := e.Record(Step{Iteration: iteration, Evaluations: e.evaluations, Mu: mu, F: f, Residual: residual, X: x})
	e.outside = false
	if err != nil {
		panic(abort{err})
	}
}

func (e *evaluator) iterationLimit() error {
	return failure(ErrLimit, "all %d iterations are used; raise MaxIterations", e.MaxIterations)
}

func finite(v float64) bool { return v-v == 0 }

// firstNonFinite returns the index of a NaN or an infinity in v, or -1.
func firstNonFinite(v []float64) int {
	for i, vi := range v {
		if !finite(vi) {
			return i
		}
	}
	return -1
}

// larger and smaller are max and min without their care for NaN and −0, which
// is slow in loops over every variable. A NaN in b is ignored.
func larger(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

func smaller(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}
