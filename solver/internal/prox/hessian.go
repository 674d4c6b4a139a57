package prox

import "math"

// hessian sets the n×n matrix h to the Hessian at the iterate, leaving out the
// variables that rest on a bound.
func (d *differences) hessian(h []float64) {
	clear(h)
	copy(d.point, d.x)
	var moving []int
	for i := range d.x {
		if !d.resting(i) {
			moving = append(moving, i)
		}
	}
	if d.Gradient == nil {
		d.hessianFromValues(h, moving)
	} else {
		d.hessianFromGradients(h, moving)
	}
}

func (d *differences) hessianFromValues(h []float64, moving []int) {
	stencils := make([]stencil, len(moving))
	for k, i := range moving {
		s, _ := d.fit(i, 20*d.steps[i], d.f, curvatureStep)
		stencils[k], h[i*d.n+i] = s, s.curvature
		for l, j := range moving[:k] {
			t := stencils[l]
			mixed := d.twist(i, s.near, j, t.near, s.fNear+t.fNear)
			if s.central() && t.central() {
				mixed = (mixed + d.twist(i, s.far, j, t.far, s.fFar+t.fFar)) / 2
			}
			h[i*d.n+j], h[j*d.n+i] = mixed, mixed
		}
	}
}

// twist returns the mixed second difference for the offsets a of variable i and
// b of variable j, given the sum of f at each offset alone.
func (d *differences) twist(i int, a float64, j int, b, sides float64) float64 {
	d.point[j] = d.clamp(j, d.x[j]+b)
	_, corner := d.shifted(i, a)
	d.point[j] = d.x[j]
	change := (corner + d.f) - sides
	if math.Abs(change) < 2*d.noiseAt(d.f) {
		return 0
	}
	return change / a / b
}

func (d *differences) hessianFromGradients(h []float64, moving []int) {
	n := d.n
	for _, j := range moving {
		step := 1e-7 * d.reach(j)
		for range 3 {
			step = d.away(j, d.x[j], min(step, 0.45*(d.Upper[j]-d.Lower[j])))
			if math.IsNaN(d.Upper[j] + d.Lower[j]) {
				step = math.Abs(step)
			}
			d.point[j] = d.clamp(j, d.x[j]+step)
			step = d.point[j] - d.x[j]
			d.gradientAtPoint()
			d.point[j] = d.x[j]
			for _, i := range moving {
				h[j*n+i] = (d.work[i] - d.g[i]) / step
			}
			// Try a longer step if the change was lost in rounding.
			if step = math.Abs(step); !(math.Abs(d.work[j]-d.g[j]) <= 1e-12*math.Abs(d.g[j])) || step > 1e-5*d.size[j] {
				break
			}
			step = max(1e4*step, 1e-10*d.size[j])
		}
	}
	for k, i := range moving {
		for _, j := range moving[:k] {
			mean := (h[i*n+j] + h[j*n+i]) / 2
			h[i*n+j], h[j*n+i] = mean, mean
		}
	}
}

// reach returns a length over which variable i changes f appreciably.
func (r *run) reach(i int) float64 {
	xi := r.x[i]
	own := larger(smaller(math.Abs(xi), r.slack(i, xi)), 1e-6*math.Abs(xi))
	borrowed := smaller(r.size[i], 1e-2*math.Sqrt((r.energy/float64(r.n)+math.Abs(r.f))/r.b[i]))
	return larger(larger(own, borrowed), nearest*r.size0[i])
}

// gradientAtPoint sets work to the gradient at point.
func (d *differences) gradientAtPoint() {
	if d.Gradient != nil {
		d.spend()
		d.givenGradient(d.work, d.point)
		return
	}
	f := d.value(d.point)
	for i := range d.work {
		d.work[i] = d.g[i]
		if !d.resting(i) {
			d.work[i] = d.sample(i, d.steps[i], f).slope
		}
	}
}

// product sets dst to the Hessian times v, from the gradient a short way along
// v. Variables that have no room for that are left out.
func (d *differences) product(dst, v []float64) {
	relative := 1e-7
	if d.Gradient == nil {
		relative = 1e-4
	}
	longest := 0.0
	for i, vi := range v {
		longest = larger(longest, math.Abs(vi)/d.reach(i))
	}
	t := relative / longest
	if !finite(t) {
		clear(dst)
		return
	}
	for i, xi := range d.x {
		d.point[i] = xi + t*v[i]
		if math.Abs(t*v[i]) >= d.room(i, xi, v[i]) {
			d.point[i] = xi
		}
	}
	d.gradientAtPoint()
	for i, gi := range d.g {
		if dst[i] = (d.work[i] - gi) / t; d.point[i] == d.x[i] && v[i] != 0 || !finite(dst[i]) {
			dst[i] = d.b[i] * v[i]
		}
	}
}

// diagonal sets dst to the Hessian's diagonal, or to a stand-in of its size.
func (d *differences) diagonal(dst []float64) {
	if d.Gradient == nil {
		copy(dst, d.curvature)
		return
	}
	d.equilibrate()
	// Differences that may be chance would only spoil a well-scaled problem.
	typical := typicalSize(d.shape)
	for i, s := range d.shape {
		if dst[i] = s; s < chance*typical && s > typical/chance {
			dst[i] = typical
		}
	}
}

// equilibrate sets shape so that the rows of the Hessian, scaled on both sides
// by shape^−½, have about unit length. It uses products with random signs, after
// Bradley and Murray, "Matrix-free approximate equilibration" (2011).
func (d *differences) equilibrate() {
	const probes, rounds = 3, 8
	if d.shape == nil {
		d.shape = make([]float64, d.n)
	}
	lengths, v, hv, rows := make([]float64, d.n), make([]float64, d.n), make([]float64, d.n), make([]float64, d.n)
	for range rounds {
		d.probeLengths(lengths)
		clear(rows)
		for range probes {
			for i, length := range lengths {
				v[i] = d.inward(i, length*(0.75+d.random.Float64()/2))
			}
			d.product(hv, v)
			for i, h := range hv {
				rows[i] += math.Abs(h) / probes
			}
		}
		changed := 0
		for i, row := range rows {
			if estimate := row / lengths[i]; finite(estimate) {
				if estimate > chance*d.shape[i] || estimate < d.shape[i]/chance {
					changed++
				}
				d.shape[i] = estimate
			}
		}
		if changed <= d.n/20 {
			break
		}
	}
}

// chance is the ratio that random signs can put between two equal estimates.
const chance = 6

// probeLengths sets lengths in proportion to shape^−½, as far as a difference
// can resolve each beside the others.
func (d *differences) probeLengths(lengths []float64) {
	for i, s := range d.shape {
		if lengths[i] = d.reach(i) * math.Sqrt(s); d.resting(i) {
			lengths[i] = 0
		}
	}
	typical := typicalSize(lengths)
	for i, s := range d.shape {
		reach := d.reach(i)
		switch {
		case d.resting(i):
			lengths[i] = 0
		case s == 0:
			lengths[i] = reach
		default:
			lengths[i] = min(max(typical/math.Sqrt(s), reach/300), 300*reach)
		}
	}
}

// inward gives length a random sign, unless variable i is too near a bound.
func (r *run) inward(i int, length float64) float64 {
	if r.random.IntN(2) == 0 {
		length = -length
	}
	if r.room(i, r.x[i], length) < 1e-3*r.reach(i) {
		return -length
	}
	return length
}
