package prox

import (
	"errors"
	"math"
)

// Smoothing keeps f's shape only where f rises with each kink. Elsewhere it can move
// a denominator through zero, or an argument out of its domain, so its verdict is
// checked against the true f.

// solveSmoothed solves a problem with kinks, and solves it again without smoothing
// if the result is in doubt. It returns the run that has the result.
func (r *run) solveSmoothed() (*run, error) {
	first := r.guard(r.solve)
	p := r.Problem
	p.Smooth, p.Rough = nil, true
	if errors.Is(first, ErrStart) && finite(r.trueF0) {
		r.Smooth(0, r.x)
		again := r.successor(p, r.x0, r.trueF0)
		again.iterations = r.iterations // The first run has no iterate to show.
		return again, again.guard(again.solve)
	}
	stalled, unbounded := errors.Is(first, ErrStalled), errors.Is(first, ErrUnbounded)
	if first != nil && !stalled && !unbounded {
		return r, first
	}
	if err := r.guard(func() error {
		r.call(func() { r.Smooth(0, r.x) })
		r.f = r.revisit(r.x)
		return nil
	}); err != nil {
		return r, err
	}
	scale := math.Abs(r.f) + math.Abs(r.trueF0-r.f)
	worse := !finite(r.f) || r.f > r.trueF0+1e-6*scale
	blurred := r.blur > 1e-6*scale
	if !worse && (first == nil && !blurred || r.n > kinkLimit) {
		return r, first
	}

	from, f := r.x, r.f
	if worse || unbounded {
		from, f = r.x0, r.trueF0
	}
	again := r.successor(p, from, f)
	second := again.guard(again.solve)
	ranAway := unbounded && !worse && r.grownBy(r.x, 1e10) >= 0
	if errors.Is(second, ErrStart) || ranAway && errors.Is(second, ErrStalled) {
		r.evaluations, r.iterations = again.evaluations, again.iterations
		if first == nil {
			first = failure(ErrStalled, "f has no finite value or slope where its smoothed form is least")
		}
		return r, first
	}
	return again, second
}
