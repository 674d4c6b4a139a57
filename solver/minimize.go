package solver

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/entroprox/entroprox/solver/internal/prox"
)

// Minimize seeks the least value of f from the start x0, over x ≥ 0 unless
// [Bounds] says otherwise. A start on or outside a bound is moved inside; x0
// itself is not changed.
//
// The error is nil only if the status is [Converged] or [RuleMet]. For bad input
// the Result is nil. Once a solve has begun, the best point found comes back
// with the error.
func Minimize(f *Function, x0 []float64, opts ...Option) (*Result, error) {
	return optimize(f, x0, false, opts)
}

// Maximize is [Minimize] for the greatest value of f.
func Maximize(f *Function, x0 []float64, opts ...Option) (*Result, error) {
	return optimize(f, x0, true, opts)
}

func optimize(f *Function, x0 []float64, maximize bool, opts []Option) (*Result, error) {
	began := time.Now()
	if err := f.Err(); err != nil {
		return nil, err
	}
	if err := checkStart(f, x0); err != nil {
		return nil, err
	}
	s, err := newSettings(opts)
	if err != nil {
		return nil, err
	}
	method, err := s.checkedMethod(len(x0))
	if err != nil {
		return nil, err
	}
	result := &Result{Maximized: maximize}
	if result.Lower, result.Upper, err = s.box(len(x0)); err != nil {
		return nil, err
	}
	_, asWritten := method.(ChenPan)
	o, err := newObjective(f, result, asWritten)
	if err != nil {
		return nil, err
	}
	m := newMonitor(s, o, began)
	outcome := method.solve(o.problem, x0, prox.Settings{
		Tolerance: s.tolerance, MaxEvaluations: s.maxEvaluations, MaxIterations: s.maxIterations,
		Poll: m.poll, Record: m.record,
	})
	if errors.Is(outcome.Err, prox.ErrStart) && len(m.history) == 0 {
		return nil, o.explainStart(outcome)
	}

	result.X, result.Iterations, result.Evaluations = outcome.X, outcome.Iterations, outcome.Evaluations
	result.F, outcome.Err = m.finish(outcome)
	result.History = m.history
	result.Method = method.String()
	if _, chosen := method.(automatic); chosen && outcome.Method == prox.QuasiNewton {
		result.Method = QuasiNewton{}.String()
	}
	result.Status, err = classify(outcome)
	result.Guarantee = o.guarantee(result.Status, outcome.Note, err)
	result.Time = time.Since(began)
	return result, err
}

func checkStart(f *Function, x0 []float64) error {
	if len(x0) == 0 {
		return errors.New("solver: the start x0 is empty; give one number for each variable")
	}
	if n := f.Size(); n != 0 && n != len(x0) {
		return fmt.Errorf("solver: the start x0 has %s, but the function takes %s", plural(len(x0), "element"), plural(n, "variable"))
	}
	for i, xi := range x0 {
		if math.IsNaN(xi) || math.IsInf(xi, 0) {
			return fmt.Errorf("solver: the start x0[%d] is %v; it must be finite", i, xi)
		}
	}
	return nil
}

// automatic is the method that chooses.
type automatic struct{ Newton }

func (automatic) solve(p prox.Problem, x0 []float64, s prox.Settings) prox.Outcome {
	s.Method, s.Memory = prox.Choose, defaultMemory
	return prox.Solve(p, x0, s)
}

// checkedMethod returns the method to run on n variables, as a value.
func (s *settings) checkedMethod(n int) (Method, error) {
	method := s.method
	switch m := method.(type) {
	case nil:
		method = automatic{}
	case *Newton:
		method = valueOf(m)
	case *QuasiNewton:
		method = valueOf(m)
	case *ChenPan:
		method = valueOf(m)
	}
	return method, method.check(n)
}

func valueOf[T any](p *T) (value T) {
	if p != nil {
		value = *p
	}
	return value
}

// classify turns the way that a solve ended into a status and an error.
func classify(outcome prox.Outcome) (Status, error) {
	err := outcome.Err
	if p, ok := errors.AsType[*prox.Panic](err); ok {
		return Failed, &PanicError{Value: p.Value}
	}
	if i, ok := errors.AsType[*interruption](err); ok {
		return Interrupted, i
	}
	f, ok := errors.AsType[*prox.Failure](err)
	switch {
	case err == nil && outcome.RuleOnly:
		return RuleMet, nil
	case err == nil:
		return Converged, nil
	case !ok:
		return Failed, err
	}
	switch f.Kind {
	case prox.ErrUnbounded:
		return Unbounded, fmt.Errorf("%w: %s", ErrUnbounded, f.Detail)
	case prox.ErrStalled:
		return Stalled, fmt.Errorf("%w: %s", ErrStalled, f.Detail)
	case prox.ErrLimit:
		return LimitReached, fmt.Errorf("%w: %s", ErrLimit, f.Detail)
	case prox.ErrGradient:
		return Failed, fmt.Errorf("%w: %s", ErrGradient, f.Detail)
	}
	return Failed, errors.New("solver: " + f.Detail)
}
