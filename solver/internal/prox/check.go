package prox

import "math"

// checkGradient compares the user's gradient with differences of f at the
// iterate: for each variable of a small problem, and otherwise along a random
// direction, which it halves to find a variable at fault.
//
// At a solution f may have a tip too sharp for differences. So with atEnd the
// gradient is faulted only where they also show a way down, which in a group
// the variables that rest on a bound would hide.
func (r *run) checkGradient(atEnd bool) error {
	const few = 12
	v := make([]float64, r.n)
	budget := 100
	var check func(from, to int) error
	check = func(from, to int) error {
		if to-from == 1 || r.n > few {
			// At a kink every group can disagree, with no variable at fault.
			if budget--; budget < 0 {
				return nil
			}
			clear(v)
			for i := from; i < to; i++ {
				if skip := r.fixed(i) || atEnd && r.n > few && r.resting(i); !skip {
					v[i] = r.inward(i, (0.5+r.random.Float64()/2)*min(r.reach(i), (r.Upper[i]-r.Lower[i])/2))
				}
			}
			claimed, seen, wrong := r.compareSlope(v)
			if !wrong {
				return nil
			}
			if atEnd && !r.fallsAlong(v, seen) {
				return nil
			}
			if to-from == 1 {
				return failure(ErrGradient, "it gives %.6g for x[%d] = %.6g, where differences of f give %.6g", claimed/v[from], from, r.x[from], seen/v[from])
			}
		}
		middle := (from + to) / 2
		if err := check(from, middle); err != nil {
			return err
		}
		return check(middle, to)
	}
	return check(0, r.n)
}

// compareSlope returns the slope along v by the gradient and by differences. It
// calls the gradient wrong only if differences agree with each other at three
// lengths, on each side of x that has room, and all disagree with it.
func (r *run) compareSlope(v []float64) (claimed, seen float64, wrong bool) {
	magnitude, twoSided := 0.0, true
	for i, vi := range v {
		claimed += r.g[i] * vi
		magnitude = math.Hypot(magnitude, r.g[i]*vi)
		twoSided = twoSided && r.room(i, r.x[i], -vi) >= 1e-3*math.Abs(vi)
	}
	slope := func(h float64) (slope, doubt float64) {
		near, far := r.along(v, h)-r.f, r.along(v, 2*h)-r.f
		return (4*near - far) / (2 * h), 1e-4*magnitude + (20*r.noiseAt(r.f)+0.01*math.Abs(far-2*near))/math.Abs(h)
	}
	lengths := []float64{1e-5, 1e-4, 4e-4}
	if twoSided {
		lengths = append(lengths, -1e-5, -1e-4)
	}
	low, high, least := math.Inf(1), math.Inf(-1), math.Inf(1)
	for _, h := range lengths {
		s, doubt := slope(h)
		if !(math.Abs(s-claimed) > doubt) {
			return claimed, s, false
		}
		low, high, least = min(low, s), max(high, s), min(least, math.Abs(s-claimed))
		if h == lengths[0] {
			seen = s
		}
	}
	// f may bend within the shortest of those lengths.
	for _, h := range []float64{1e-7, 1e-9, 1e-11, 1e-13} {
		if s, _ := slope(h); s != 0 && 100*r.noiseAt(r.f) < h*least && math.Abs(s-claimed) < 0.3*least {
			return claimed, s, false
		}
	}
	// Values that never change are too coarse to contradict anything.
	coarse := low == 0 && high == 0 && r.along(v, 0.5) != r.f
	return claimed, seen, high-low < 0.1*least && !coarse
}

// fallsAlong reports whether f visibly falls a short way from x, about as the
// slope along v says that it should.
func (r *run) fallsAlong(v []float64, slope float64) bool {
	const h = 1e-5
	fall, expected := r.f-r.along(v, -math.Copysign(h, slope)), h*math.Abs(slope)
	return fall > 20*r.noiseLevel() && fall > expected/2 && fall < 2*expected
}
