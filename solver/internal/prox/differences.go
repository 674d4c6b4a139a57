package prox

import "math"

// differences supplies the derivatives that a closure does not. Each variable
// has its own step, which follows its scale and the noise in f, and every point
// lies strictly inside the box.
type differences struct {
	*run
	point []float64
	// For a function without a gradient: each variable's step, and the second
	// difference and the bound on the error that came with the latest gradient.
	steps, curvature, errors []float64
	// hasty allows one-sided differences, and coarse says that the latest gradient
	// used them.
	hasty, coarse bool
	// longest, if not nil, limits each step.
	longest []float64
	// refreshedAt is the iteration at which noise was last measured, plus one.
	refreshedAt int
	work, shape []float64
}

func newDifferences(r *run) *differences {
	d := &differences{run: r, point: make([]float64, r.n), work: make([]float64, r.n)}
	if r.Gradient == nil {
		d.steps, d.curvature, d.errors = make([]float64, r.n), make([]float64, r.n), make([]float64, r.n)
	}
	return d
}

// stencil is a parabola through f at three points of one coordinate.
type stencil struct {
	// near and far are the offsets of the two new points. They have opposite
	// signs unless a bound, or the edge of f's domain, is in the way.
	near, far        float64
	fNear, fFar      float64
	slope, curvature float64
}

func (s stencil) step() float64 { return math.Abs(s.near) }
func (s stencil) central() bool { return s.near*s.far < 0 }

// shifted evaluates f with variable i of point moved by about offset, and
// returns the offset as rounded.
func (d *differences) shifted(i int, offset float64) (exact, f float64) {
	xi := d.point[i]
	d.point[i] = d.clamp(i, xi+offset)
	exact, f = d.point[i]-xi, d.value(d.point)
	d.point[i] = xi
	return exact, f
}

// sample fits a stencil of step about h around point, whose value is f.
func (d *differences) sample(i int, h, f float64) stencil {
	xi := d.point[i]
	below, above := xi-d.Lower[i], d.Upper[i]-xi
	var s stencil
	if h <= 0.5*min(below, above) {
		s.near, s.fNear = d.shifted(i, h)
		s.far, s.fFar = d.shifted(i, -h)
		if finite(s.fFar) && !finite(s.fNear) {
			s.near, s.fNear, s.fFar = s.far, s.fFar, s.fNear
		}
		if finite(s.fNear) && !finite(s.fFar) {
			s.far, s.fFar = d.shifted(i, 1.9*s.near)
		}
	} else {
		h = math.Copysign(min(h, 0.45*max(below, above)), above-below)
		s.near, s.fNear = d.shifted(i, h)
		s.far, s.fFar = d.shifted(i, 2*h)
	}
	a, b := (s.fNear-f)/s.near, (s.fFar-f)/s.far
	s.curvature = 2 * (a - b) / (s.near - s.far)
	s.slope = a - s.curvature*s.near/2
	return s
}

// fit samples variable i, starting from the step h, until the step is near the
// one that ideal computes from a sample. It returns that one for next time.
func (d *differences) fit(i int, h, f float64, ideal func(s stencil, length, noise float64) float64) (s stencil, next float64) {
	xi := d.point[i]
	length := min(math.Abs(xi), d.slack(i, xi))
	least := max(16*eps*math.Abs(xi), 1e-140)
	most := min(0.2*max(d.size[i], math.Abs(xi)), 0.45*max(xi-d.Lower[i], d.Upper[i]-xi))
	if d.longest != nil {
		most = min(most, max(least, d.longest[i]))
	}
	noise := d.noiseAt(f)
	for range 12 {
		h = min(max(h, least), most)
		s = d.sample(i, h, f)
		switch {
		case !finite(s.slope) || !finite(s.curvature):
			next = h / 1000
		case max(math.Abs(s.fNear-f), math.Abs(s.fFar-f)) < 4*noise:
			s.slope, s.curvature = 0, 0
			next = max(1000*h, math.Sqrt(h)*math.Sqrt(1e-10*most))
		default:
			if math.Abs(s.curvature)*h*h < 8*noise {
				s.curvature = 0
			}
			next = ideal(s, length, max(noise, eps*math.Abs(s.slope*xi)))
		}
		next = min(max(next, least), most)
		if next <= 10*h && next >= h/30 {
			break
		}
		// Never go back to a step that has been rejected.
		if next > h {
			least = min(3*h, most)
		} else {
			most = max(h/3, least)
		}
		h = next
	}
	return s, next
}

// visible returns the step over which the parabola s changes by change.
func (s stencil) visible(change float64) float64 {
	slope := math.Abs(s.slope)
	return 2 * change / (slope + math.Hypot(slope, math.Sqrt(2*change)*math.Sqrt(math.Abs(s.curvature))))
}

// slopeStep balances the truncation of a central difference against noise, and
// is at least long enough for f to change by far more than its noise.
func slopeStep(s stencil, length, noise float64) float64 {
	variation := (math.Abs(s.slope) + math.Abs(s.curvature)*length) * length
	return larger(s.visible(1e3*noise), length*min(math.Cbrt(noise/variation), 0.1))
}

// curvatureStep is slopeStep for a second difference.
func curvatureStep(s stencil, length, noise float64) float64 {
	variation := (math.Abs(s.slope) + math.Abs(s.curvature)*length) * length
	h := larger(s.visible(1e4*noise), length*min(math.Pow(noise/variation, 0.25), 0.1))
	if s.curvature == 0 {
		return max(h, 100*s.step())
	}
	return max(h, math.Sqrt(1e4*noise/math.Abs(s.curvature)))
}

// gradient sets dst to the gradient at x, where the value is f.
func (d *differences) gradient(dst, x []float64, f float64) {
	copy(d.point, x)
	d.coarse = d.hasty
	for i, xi := range x {
		if d.fixed(i) {
			dst[i] = 0
			continue
		}
		if d.steps[i] == 0 {
			d.steps[i] = 1e-5 * min(d.size[i], max(d.slack(i, xi), 1e-3*d.size[i]))
		}
		if d.hasty && d.oneSided(dst, i, f) {
			continue
		}
		var s stencil
		s, d.steps[i] = d.fit(i, d.steps[i], f, slopeStep)
		dst[i], d.curvature[i], d.errors[i] = s.slope, s.curvature, d.noiseAt(f)/s.step()
	}
}

// oneSided sets dst[i] from one new value and the curvature last seen, at half
// the cost of a stencil. It reports whether the old step still suits.
func (d *differences) oneSided(dst []float64, i int, f float64) bool {
	xi, h := d.point[i], d.steps[i]
	if h > 1e-3*min(math.Abs(xi), d.slack(i, xi)) && d.slack(i, xi) > h || h > 0.4*(d.Upper[i]-d.Lower[i]) {
		return false
	}
	if xi-d.Lower[i] > d.Upper[i]-xi {
		h = -h
	}
	h, shifted := d.shifted(i, h)
	dst[i] = (shifted-f)/h - d.curvature[i]*h/2
	return finite(dst[i]) && math.Abs(shifted-f) > 30*d.noiseAt(f)
}

// lostInNoise reports whether no variable that is free to move has a slope
// greater than its error.
func (d *differences) lostInNoise() bool {
	for i, gi := range d.g {
		if math.Abs(gi) > d.errors[i] && !d.resting(i) {
			return false
		}
	}
	return true
}

// fresh reports whether the differences at the iterate allow for its noise.
func (d *differences) fresh() bool { return d.Gradient != nil || d.refreshedAt > d.iterations }

// refresh measures the noise at the iterate, and takes the differences again if
// they assumed far less or were one-sided.
func (d *differences) refresh() {
	if d.fresh() {
		return
	}
	d.refreshedAt = d.iterations + 1
	assumed := d.noiseAt(d.f)
	d.measureNoise()
	if d.noiseAt(d.f) > 30*assumed || d.coarse {
		d.gradient(d.gt, d.x, d.f)
		if firstNonFinite(d.gt) < 0 {
			d.g, d.gt = d.gt, d.g
		}
		d.newton.valid = false
	}
}
