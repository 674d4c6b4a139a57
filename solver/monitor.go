package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/entroprox/entroprox/solver/internal/prox"
)

const (
	// historyBytes limits the copies of x in a History.
	historyBytes = 32 << 20
	// heartbeat is the longest that observers go without a call.
	heartbeat = 250 * time.Millisecond
)

// monitor watches a solve: it keeps the history, calls the observers, and ends
// the solve when a context does.
type monitor struct {
	*settings
	objective *objective
	began     time.Time
	history   []Iterate
	bytes     int
	// observed is when the observers were last called.
	observed time.Duration
	// least and greatest span the values of the peeled function at the iterates.
	least, greatest float64
}

func newMonitor(s *settings, o *objective, began time.Time) *monitor {
	return &monitor{settings: s, objective: o, began: began, least: math.Inf(1), greatest: math.Inf(-1)}
}

// interruption is the error of a solve that a context ended.
type interruption struct{ err, cause error }

func (i *interruption) Error() string   { return "solver: interrupted: " + i.cause.Error() }
func (i *interruption) Unwrap() []error { return []error{i.err, i.cause} }

func (m *monitor) poll(evaluations int) error {
	if evaluations == 0 {
		return nil // Every result has a value.
	}
	for _, ctx := range m.contexts {
		if err := ctx.Err(); err != nil {
			return &interruption{err, context.Cause(ctx)}
		}
	}
	if len(m.observers) > 0 && len(m.history) > 0 {
		if now := time.Since(m.began); now-m.observed > heartbeat {
			latest := m.history[len(m.history)-1]
			latest.Evaluations, latest.Time = evaluations, now
			m.observe(latest)
		}
	}
	return nil
}

func (m *monitor) observe(it Iterate) {
	kept := it.X
	for _, watch := range m.observers {
		it.X = slices.Clone(kept)
		watch(it)
	}
	m.observed = time.Since(m.began)
}

func (m *monitor) record(step prox.Step) error {
	it := Iterate{
		Iteration: step.Iteration, Mu: step.Mu, F: m.objective.written(step.X, step.F),
		Residual: step.Residual, Evaluations: step.Evaluations, Time: time.Since(m.began),
	}
	if m.bytes += 8 * len(step.X); m.bytes <= historyBytes {
		it.X = slices.Clone(step.X)
	}
	m.least, m.greatest = min(m.least, step.F), max(m.greatest, step.F)
	m.history = append(m.history, it)
	m.observe(it)
	return nil
}

// finish returns f as written at the outcome's point, and the outcome's error
// after the checks that only f as written can make.
func (m *monitor) finish(outcome prox.Outcome) (f float64, err error) {
	o := m.objective
	f, err = math.NaN(), outcome.Err
	if n := len(m.history); n > 0 {
		f = m.history[n-1].F // This stands if the user's function panics now.
	}
	defer func() {
		if v := recover(); v != nil && outcome.Err == nil {
			err = &prox.Panic{Value: v}
		}
	}()
	if !math.IsNaN(outcome.F) {
		f = o.final(outcome.X, outcome.F)
	}
	if n := len(m.history); n > 0 && err == nil {
		// The last iterate is the result, with its active variables on their bounds.
		last := &m.history[n-1]
		if n > 1 {
			last.F = f
			copy(last.X, outcome.X)
		}
		last.Evaluations, last.Time = outcome.Evaluations, time.Since(m.began)
	}
	if _, failed := errors.AsType[*prox.Failure](err); o.peeled && o.analysis.Declared && (err == nil || failed) {
		if wrong := o.spotCheck(min(m.least, outcome.F), m.greatest); wrong != nil {
			return f, wrong
		}
	}
	switch {
	case err != nil:
	case math.IsNaN(f):
		err = fmt.Errorf("solver: f is NaN at the optimum of its inner function, x = %s; set Bounds that keep x where f is defined", formatPoint(outcome.X))
	case math.IsInf(o.sign*f, -1):
		err = &prox.Failure{Kind: prox.ErrUnbounded, Detail: fmt.Sprintf("f is %v at the best point, so it has no finite optimum", f)}
	}
	return f, err
}

// detail returns an error's message without what a Status says already.
func detail(err error) string {
	for _, kind := range []error{ErrUnbounded, ErrStalled, ErrLimit} {
		if rest, ok := strings.CutPrefix(err.Error(), kind.Error()+": "); ok {
			return rest
		}
	}
	return strings.TrimPrefix(err.Error(), "solver: ")
}
