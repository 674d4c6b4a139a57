package prox

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// At a kink, or where rounding turns f into a staircase, derivatives taken at x
// mean nothing. Gradients a little way off still do. If zero is in their convex
// hull, x is a solution to within that distance; if not, the shortest vector in
// the hull points uphill. This is the gradient sampling of Burke, Lewis and
// Overton (2005), with each sample placed where the last direction failed.

// kinkLimit is the most variables for which gradients are sampled.
const kinkLimit = 200

// rough reports whether f may have kinks that are not smoothed.
func (p *Problem) rough() bool { return p.Curvature == nil || p.Rough }

// kinked reports whether f has a kink at x: its second difference along a random
// line then grows like the step, and not like the step's square.
func (r *run) kinked() bool {
	v := make([]float64, r.n)
	for i, xi := range r.x {
		h := 1e-6 * r.reach(i)
		if r.Gradient == nil {
			h = max(3*r.diff.steps[i], h/10)
		}
		if 4*h < r.slack(i, xi) {
			v[i] = r.inward(i, h*(0.5+r.random.Float64()/2))
		}
	}
	second := func(t float64) float64 { return (r.along(v, t) - r.f) + (r.along(v, -t) - r.f) }
	near := second(1)
	return near > 100*r.noiseLevel() && second(4) < 9*near
}

// sampler is the state of gradient sampling.
type sampler struct {
	*prober
	// length is the unit of each variable, and radius is in those units.
	length []float64
	radius float64
	// fraction is the length of a difference, as a share of the radius.
	fraction float64
}

// crossKink minimises f by gradient sampling over shrinking radii. It returns
// nil if the smallest radius that rounding allows shows x to be a solution.
func (r *run) crossKink() error {
	if r.n > kinkLimit {
		return r.stalled()
	}
	r.measureNoise()
	defer func() { r.newton.moved(r.f) }()
	s := &sampler{prober: &prober{run: r}}
	finest := max(r.Tolerance, 1e-9)
	if r.Gradient == nil {
		finest = max(r.Tolerance, 1e-7)
		defer func() { r.diff.longest = nil }()
	}
	// Most such points are solutions already, which a small radius shows at once.
	moves, streak, retries, shown := 0, 0, 0, math.Inf(1)
	for s.radius = 100 * finest; s.radius > finest/2; {
		s.visible = 8 * r.noiseLevel()
		if !s.chooseLengths() {
			if shown <= 1e-3 || s.radius > 2e-4 {
				break
			}
			s.radius *= 10
			continue
		}
		switch moved, surrounded := s.sample(); {
		case moved:
			if moves++; moves > 200+100*r.n || r.iterations >= r.MaxIterations {
				return r.stalled()
			}
			if streak++; streak%4 == 0 {
				s.radius = min(10*s.radius, 1e-2)
			}
			shown = math.Inf(1)
			r.advance()
		case surrounded:
			shown, streak = s.radius, 0
			s.radius /= 10
		case shown <= max(1.1e-5, 10*finest):
			s.radius = 0
		case retries < 20:
			// The samples are random, and some straddle a kink.
			retries++
			if s.radius > 1e-4 {
				s.radius /= 10
			}
		default:
			return r.stalled()
		}
	}
	if shown > 1e-3 || r.grownBy(r.x, 1e20) >= 0 {
		return r.stalled()
	}
	clear(r.p)
	r.Tolerance = max(r.Tolerance, shown/10)
	return nil
}

// chooseLengths sets each variable's unit: its magnitude, or for one near zero a
// length over which f changes about as it does for the others. It reports
// whether f then changes visibly within the radius.
func (s *sampler) chooseLengths() bool {
	v := make([]float64, s.n)
	rise := func(i int) float64 {
		v[i] = s.away(i, s.x[i], s.length[i])
		defer func() { v[i] = 0 }()
		return math.Abs(s.along(v, s.radius) - s.f)
	}
	s.length = make([]float64, s.n)
	var small []int
	typical := 0.0
	for i, xi := range s.x {
		switch s.length[i] = min(math.Abs(xi), s.Upper[i]-s.Lower[i]); {
		case s.fixed(i):
			s.length[i] = 0
		case math.Abs(xi) < 1e-3*s.size[i] && rise(i) < 1e3*s.visible:
			small = append(small, i)
		default:
			change := rise(i)
			for ; change < 100*s.visible && s.radius*s.length[i] < 1e-3*math.Abs(xi); change = rise(i) {
				s.length[i] *= 4
			}
			typical = larger(typical, change)
		}
	}
	for _, i := range small {
		s.length[i] = s.extent(i)
		for typical > 0 && s.length[i] > 10*math.Abs(s.x[i]) && rise(i) > max(10*typical, 1e4*s.visible) {
			s.length[i] /= 10
		}
	}
	for _, i := range small {
		typical = larger(typical, rise(i))
	}
	s.fraction = min(max(1e4*s.visible/typical, 1.0/300), 1.0/30)
	return typical > 30*s.visible
}

// sample gathers gradients at the radius until it finds a better point, and
// moves there, or until they surround zero.
func (s *sampler) sample() (moved, surrounded bool) {
	h := newHull(s.n)
	if s.Gradient == nil {
		s.diff.longest = floats.ScaleTo(make([]float64, s.n), s.radius*s.fraction, s.length)
	}
	direction, v := make([]float64, s.n), make([]float64, s.n)
	for i, xi := range s.x {
		direction[i] = s.random.NormFloat64()
		for _, sign := range []float64{-1, 1} {
			if s.length[i] > 0 && s.room(i, xi, sign) < s.radius*s.length[i] {
				normal := make([]float64, s.n)
				normal[i] = sign
				h.add(normal, 0)
			}
		}
	}
	for k := range 30 + 15*s.n {
		floats.Scale(1/floats.Norm(direction, math.Inf(1)), direction)
		floats.MulTo(v, direction, s.length)
		if k > 0 && s.along(v, s.radius) < s.f-s.visible {
			return s.slide(v), false
		}
		// A direction that runs along a kink would put the sample right on it.
		for i := range v {
			v[i] += 0.3 * s.random.NormFloat64() * s.length[i]
		}
		f := s.along(v, s.radius)
		if !finite(f) {
			return false, false
		}
		s.gradient(s.gt, s.xt, f)
		floats.Mul(s.gt, s.length)
		norm := floats.Norm(s.gt, 2)
		if norm > 0 && finite(norm) && !s.straddled(norm) {
			h.add(floats.ScaleTo(make([]float64, s.n), 1/norm, s.gt), 1)
		} else if !h.hasPoint() {
			continue
		}
		floats.ScaleTo(direction, -1, h.shortest())
		if floats.Norm(direction, 2) < max(1e-6, s.radius) {
			return false, true
		}
		s.poll()
	}
	return false, false
}

// straddled reports whether a difference of the latest gradient, whose scaled
// length is norm, crossed a kink. That mixes slopes into one that f has nowhere.
func (s *sampler) straddled(norm float64) bool {
	if s.Gradient != nil {
		return false
	}
	for i, length := range s.length {
		if math.Abs(s.diff.curvature[i])*s.diff.longest[i]*length > 10*s.fraction*norm {
			return true
		}
	}
	return false
}

// slide doubles the step along v while f falls, and moves to the best point.
func (s *sampler) slide(v []float64) bool {
	t, best := s.radius, s.along(v, s.radius)
	for t < 1e6 {
		f := s.along(v, 2*t)
		if !(f < best && finite(f)) {
			break
		}
		t, best = 2*t, f
	}
	old := slices.Clone(s.g)
	best = s.along(v, t)
	s.x, s.xt, s.f = s.xt, s.x, best
	if s.gradient(s.g, s.x, best); firstNonFinite(s.g) >= 0 {
		copy(s.g, old)
	}
	for i, xi := range s.x {
		s.size[i] = larger(s.size[i], math.Abs(xi))
	}
	return true
}
