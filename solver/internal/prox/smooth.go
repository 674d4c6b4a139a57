package prox

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	firstSmoothing = 0.1
	// sharpening is the factor between one width of the kinks and the next.
	sharpening = 0.1
)

// sharpen solves a series of smoothed problems, each with narrower kinks than
// the last, until their optimal values stop changing.
func (r *run) sharpen() error {
	var previous []float64
	fPrevious, change := math.NaN(), math.Inf(1)
	for level := firstSmoothing; ; level *= sharpening {
		end, err := r.descend(max(r.Tolerance, min(1e-3, level)))
		if err != nil {
			return err
		}
		// The optimal value is linear in the width, so the change bounds the error.
		worth := min(math.Abs(r.f), math.Abs(r.f0-r.f))
		if i := r.lostInValley(); i >= 0 {
			return r.unbounded(i)
		}
		if end == stuck && change > 1e-6*worth && !r.hairline {
			return r.stalled()
		}
		change = math.Abs(r.f-fPrevious) + r.slop
		narrow := level < 1e-14*min(1, floats.Norm(r.x, math.Inf(1))/floats.Max(r.size)) || level < 1e-24
		if end == stuck || narrow || level <= 10*r.Tolerance && change <= max(0.1*r.Tolerance*worth, 10*r.noiseLevel()) {
			if found, err := r.probeSharp(change); err != nil || !found {
				return err
			}
		}
		r.hairline = level < 2e-9 && (change < 1e-9*worth || change < 1e-10*math.Abs(r.f0-r.f) && r.moveSince(previous) < 1e-6)
		solution := slices.Clone(r.x)
		fPrevious = r.f
		r.slop *= sharpening * sharpening
		r.Smooth(level*sharpening, r.x)
		r.resume(previous)
		previous = solution
	}
}

// probeSharp probes the true f for a gain that exceeds the smoothing's error.
func (r *run) probeSharp(smoothingError float64) (found bool, err error) {
	r.Smooth(0, r.x)
	r.f, r.current = r.revisit(r.x), true
	clear(r.p)
	slop := r.slop
	r.slop, r.blur = smoothingError, smoothingError
	found, err = r.probe(precise)
	r.slop = slop
	return found, err
}

// resume evaluates f afresh after a change of width. The solutions lie nearly on
// a line, so it extrapolates from the previous one if that helps.
func (r *run) resume(previous []float64) {
	copy(r.xt, r.x)
	f := r.try()
	r.f = f
	r.newton.moved(math.Inf(1))
	if previous != nil {
		for i, xi := range r.x {
			r.p[i] = sharpening * (xi - previous[i])
		}
		r.place(1)
		if ft := r.try(); ft < f && r.accept(ft) {
			return
		}
		copy(r.xt, r.x)
		r.revisit(r.xt)
	}
	r.accept(f)
}

// moveSince returns the largest change in x since an earlier point, relative to
// the variable's magnitude or, near zero, a thousandth of its size.
func (r *run) moveSince(earlier []float64) float64 {
	most := 0.0
	for i, was := range earlier {
		most = larger(most, math.Abs(r.x[i]-was)/max(math.Abs(was), 1e-3*r.size[i]))
	}
	return most
}
