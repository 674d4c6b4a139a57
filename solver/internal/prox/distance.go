package prox

import (
	"math"
)

// A model stands for the Hessian B of f at the iterate.
type model interface {
	// diagonal sets run.b to the size of B's diagonal.
	diagonal()
	// solve sets run.p to solve (B + diag d) p = −g. It returns false if that
	// matrix is not positive definite.
	solve() bool
}

// step describes run.p.
type step struct {
	// decrement is −gᵀp, about twice the decrease that remains.
	decrement float64
	// damping is Σ weight_i p_i², so that μ times it is μ's share of decrement.
	damping float64
	// error estimates the relative distance from x to a solution.
	error float64
	// indefinite says that μ had to grow to make the subproblem convex.
	indefinite bool
}

const leastMu = 1e-14

// direction computes the step of the next subproblem. At its centre x the
// gradient of f + μd is just g, so the Newton equation is (B + D) p = −g.
func (r *run) direction(m model, tolerance float64) step {
	m.diagonal()
	r.weigh()
	for {
		s := r.dampedStep(m)
		// A step that is short only because of μ is no sign of a solution.
		short := s.error <= tolerance || s.decrement <= r.noiseLevel()
		if !short || s.indefinite || r.mu <= 1e-9 || s.decrement == 0 {
			return s
		}
		r.mu = 1e-9
	}
}

func (r *run) dampedStep(m model) step {
	var s step
	for growth := 4.0; ; growth *= 1.5 {
		r.curve()
		if m.solve() && firstNonFinite(r.p) < 0 {
			break
		}
		s.indefinite = true
		if r.mu > 1e30 {
			r.mu = 1
			r.curve()
			r.diagonalStep()
			break
		}
		r.mu *= growth
	}
	r.measure(&s)
	return s
}

// diagonalStep sets p from the model's diagonal alone.
func (r *run) diagonalStep() {
	for i, gi := range r.g {
		if r.p[i] = -gi / (r.b[i] + r.d[i]); !finite(r.p[i]) {
			r.p[i] = 0
		}
	}
}

// weigh scales each variable's term of the distance so that μ has no units.
//
// The entropy-like distance has the curvature 1/slack at its centre, and a free
// variable gets a quadratic term with 1/size. The weight on it is R/size, where
// R is a typical |g_i|·slack_i, which has the units of f and vanishes at a
// solution. A variable that is leaving a bound counts the slack that it is
// heading for, or it would need many steps to come back from 1e-30.
func (r *run) weigh() {
	var energy, largest, sum float64
	count := 0
	for i, xi := range r.x {
		gi, bi, size := r.g[i], r.b[i], r.size[i]
		ahead, behind := xi-r.Lower[i], r.Upper[i]-xi
		if gi < 0 {
			ahead, behind, gi = behind, ahead, -gi
		}
		length := smaller(size, ahead)
		if behind < length {
			length = smaller(length, behind+gi/bi)
		}
		r.weight[i] = length
		a := smaller(math.Abs(xi), smaller(ahead, behind))
		energy += bi * a * a
		if product := gi * length; product > 0 {
			sum += product
			largest = larger(largest, product)
			count++
		}
	}
	r.energy = energy
	typical := sum / float64(max(count, 1))
	for i, length := range r.weight {
		r.weight[i] = smaller(1e290, typical/r.size[i]/length)
	}
}

// curve sets d, the curvature of μ times the distance.
//
// Where g pushes x_i at a bound, the exact subproblem for a linear f has the
// curvature (g + μ)/slack, which keeps the step short of the bound. Whatever
// curvature f has already is taken off, so that a separable quadratic gets its
// exact step.
func (r *run) curve() {
	for i, xi := range r.x {
		gi := r.g[i]
		d := r.mu * r.weight[i]
		if push := math.Abs(gi)/r.room(i, xi, -gi) - r.b[i]; push > 0 {
			d += push
		}
		if d == 0 && r.b[i] == 0 || r.Upper[i]-r.Lower[i] <= 16*eps*math.Abs(xi) && r.fixed(i) {
			d = math.Inf(1)
		}
		r.d[i] = d
	}
}

// resting reports whether variable i is held so firmly against a bound, or is
// so fixed, that it does not matter to the others' steps.
func (r *run) resting(i int) bool {
	gi := r.g[i]
	room := r.room(i, r.x[i], -gi)
	return r.fixed(i) || room < 1e-6*r.size[i] && r.b[i]*room < 1e-4*math.Abs(gi)
}
