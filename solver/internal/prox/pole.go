package prox

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Steps towards a pole shrink until rounding stops them, as they do at a minimum,
// and no probe finds anything better. What gives a pole away is that f falls as
// much over each tenth of the way that remains, and never levels off.

// approaches are distances from x, relative to its size. The nearest is still
// beyond the error in x, and the last is there to tell a slope from noise.
var approaches = [...]float64{1e-6, 1e-5, 1e-4, 1e-3, 1.000001e-5}

var errPole = failure(ErrUnbounded, "f improves without limit towards the best point, as it does at a pole or at the logarithm of 0, so it has no finite optimum")

// checkPole returns an error if x lies at a pole of the objective.
func (r *run) checkPole() error {
	written := r.Outer
	if written == nil {
		written = func(value float64) float64 { return value }
	}
	if r.Convex && !r.outerSteepens() {
		return nil
	}
	f, least := math.NaN(), r.Floor
	r.call(func() {
		if f = written(r.f); finite(least) {
			least = written(least)
		}
	})
	if finite(least) {
		return nil
	}
	if r.spiked() {
		return errPole
	}
	way := r.probeDirection(floats.SubTo(make([]float64, r.n), r.origin.x, r.x))
	if floats.Norm(way, math.Inf(1)) == 0 {
		return nil
	}
	sample := func(t float64) (inner, outer float64) {
		inner = r.along(way, t)
		r.call(func() { outer = written(inner) })
		return inner, outer
	}
	var inner, outer [len(approaches)]float64
	for side := 0; !steepens(outer); side++ {
		if side == 2 {
			return nil
		}
		for k, t := range approaches {
			inner[k], outer[k] = sample(t * float64(1-2*side))
			if k == 1 && math.Abs(outer[0]-f) <= math.Abs(outer[1]-outer[0])/2 {
				return nil // f has all but levelled off.
			}
		}
	}
	// A well can be narrow and still have a floor.
	visible := 1e-3 * math.Abs(outer[0]-f)
	for _, t := range []float64{1e-13, -1e-13} {
		if _, near := sample(t); !(math.Abs(near-f) <= visible) {
			return errPole
		}
	}
	if !steepens(inner) {
		return nil // x is the optimum of the inner function, whatever the outer one makes of it.
	}
	for range 4 { // One way may pass the pole side-on.
		for t := 1e-14; math.Abs(t) < 1e-7; t *= -2 {
			if _, near := sample(t); near < f-visible {
				return failure(ErrStalled, "f improves ever more steeply towards the best point, as it does at a pole or at the logarithm of 0")
			}
		}
		way = r.probeDirection(make([]float64, r.n))
	}
	return nil
}

// spiked reports whether f has grown vast at x alone. That finds a pole in one
// variable, which the way to the start can miss if others have moved further.
func (r *run) spiked() bool {
	if -r.f <= 1e3*math.Abs(r.origin.f) {
		return false
	}
	v := r.probeDirection(make([]float64, r.n))
	return math.Abs(r.along(v, 1e-13)-r.f) > -1e-3*r.f && math.Abs(r.along(v, 1e-6)) < -0.1*r.f
}

// steepens reports whether values at the approaches change smoothly, and nearly
// as much in each decade as in the one before. A cusp such as |t|^0.1 does not.
func steepens(values [len(approaches)]float64) bool {
	near, middle, far := values[1]-values[0], values[2]-values[1], values[3]-values[2]
	return near/middle > 0.85 && middle/far > 0.5 && math.Abs(values[4]-values[1]) < 1e-3*math.Abs(middle)
}

// outerSteepens reports whether Outer could have a pole just below f. It costs
// no evaluation.
func (r *run) outerSteepens() (steep bool) {
	if drop := r.origin.f - r.f; r.Outer != nil && drop > 0 {
		r.call(func() {
			at, near, far := r.Outer(r.f), r.Outer(r.f+1e-6*drop), r.Outer(r.f+1e-3*drop)
			steep = !(near-at < (far-near)/10)
		})
	}
	return steep
}

// probeDirection scales v to about the size of x. For a zero v it picks a
// direction at random. It leaves out the variables that lie exactly on a bound or
// at zero: f is finite there, however steeply it falls on the way.
func (r *run) probeDirection(v []float64) []float64 {
	exact := func(i int) bool { return r.x[i] == 0 || r.slack(i, r.x[i]) == 0 }
	for i := range v {
		if exact(i) {
			v[i] = 0
		}
	}
	given := floats.Norm(v, math.Inf(1)) > 0
	longest := 0.0
	for i, xi := range r.x {
		size := math.Abs(xi)
		if size < 1e-8*r.size[i] {
			size = r.size[i]
		}
		if !given && !exact(i) {
			v[i] = math.Copysign(size*(1+r.random.Float64()), r.random.NormFloat64())
		}
		longest = larger(longest, math.Abs(v[i])/size)
	}
	if longest > 0 {
		floats.Scale(1/longest, v)
	}
	return v
}
