package prox

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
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
	blurred := false
	if err := r.guard(func() error {
		r.call(func() { r.Smooth(0, r.x) })
		r.f = r.revisit(r.x)
		blurred = first == nil && r.blurred()
		return nil
	}); err != nil {
		return r, err
	}
	worse := !finite(r.f) || r.f > r.trueF0+1e-6*math.Abs(r.f)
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
	stayed := first == nil && !worse && again.moveSince(r.x) < 1e-4
	switch {
	case errors.Is(second, ErrStart) && first == nil && worse:
		first = failure(ErrStalled, "f is worse than at the start where its smoothed form is least")
	case errors.Is(second, ErrStart), errors.Is(second, ErrStalled) && (ranAway || stayed):
	default:
		return again, second
	}
	r.evaluations, r.iterations = again.evaluations, again.iterations
	return r, first
}

// blurred reports whether smoothing has left an error that matters, beside both f and
// its changes near x. The widths are set at the start, where f may have been vast.
func (r *run) blurred() bool {
	if r.blur <= 1e-6*math.Abs(r.f) {
		return false
	}
	back := floats.SubTo(make([]float64, r.n), r.x0, r.x)
	return !(r.blur <= 1e-2*math.Abs(r.along(back, 1e-3)-r.f))
}
