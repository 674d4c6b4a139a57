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
	s := r.dampedStep(m)
	short := func() bool { return (s.error <= tolerance || s.decrement <= r.noiseLevel()) && s.decrement != 0 }
	// A step that is short only because of μ is no sign of a solution.
	if short() && !s.indefinite && r.relax() {
		s = r.dampedStep(m)
	}
	if short() && m == model(r.newton) && !r.newton.factorising {
		r.newton.cg.refine(r.newton)
		s = step{}
		r.measure(&s)
	}
	return s
}

// relax makes μ's term negligible for every variable, and reports whether it was
// not so already. Where f has no curvature, a step must change f visibly.
func (r *run) relax() (changed bool) {
	const negligible = 1e-9
	visible := 16 * r.noiseLevel()
	mu := min(r.mu, negligible)
	for i, w := range r.weight {
		gi := math.Abs(r.g[i])
		stiffness := larger(r.b[i], gi/r.room(i, r.x[i], -r.g[i]))
		if stiffness == 0 {
			stiffness = gi / visible * gi / negligible
		}
		if stiffness > 0 && r.mu*w > 10*negligible*stiffness {
			r.weight[i], changed = smaller(w, negligible/mu*stiffness), true
		}
	}
	r.mu = mu
	return changed
}

// dampedStep solves for the step. If the subproblem is not convex it raises μ to
// 1, then shifts the diagonal, which cannot freeze a variable whose span is a
// bad guess, and only then raises μ further.
func (r *run) dampedStep(m model) step {
	var s step
	remembered := r.shift
	for r.shift = 0; ; s.indefinite = true {
		r.curve()
		if m.solve() && firstNonFinite(r.p) < 0 {
			break
		}
		switch {
		case r.mu < 1 && r.shift > 0:
			r.mu = max(4*r.mu, 1e-6)
			continue
		case r.shift < 100:
			r.shift = max(4*r.shift, remembered/16, min(1e-3, math.Sqrt(r.shift)), 1e-10)
			continue
		case r.mu < 1e30:
			r.mu = max(10*r.mu, 1e-4)
			continue
		}
		r.mu = 1
		r.curve()
		r.diagonalStep()
		break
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
// variable gets a quadratic term with 1/span. The weight on either is
// typical/span, where typical is the mean of |g_i|·slack_i, which has the units
// of f and vanishes at a solution. The span starts as the variable's magnitude,
// and drifts while f is far less or far more sensitive to it than to the others.
// A variable that is leaving a bound counts the slack that it is heading for, or
// it would need many steps to come back from 1e-30.
func (r *run) weigh() {
	var energy, sum float64
	count := 0
	small, large := 0.1*r.typical, 1e4*(r.typical+r.energy/float64(r.n))
	for i, xi := range r.x {
		gi, bi, span := r.g[i], r.b[i], r.span[i]
		ahead, behind := xi-r.Lower[i], r.Upper[i]-xi
		if gi < 0 {
			ahead, behind, gi = behind, ahead, -gi
		}
		if curved := bi * span * span; gi > 0 && gi*span+curved < small && span < ahead {
			span *= 3
		} else if curved > large && large > 0 {
			span /= 3
		}
		span = larger(span, math.Abs(xi))
		length := smaller(span, ahead)
		if behind < length {
			length = smaller(length, behind+gi/bi)
		}
		r.span[i], r.weight[i] = span, span*length
		a := smaller(math.Abs(xi), smaller(ahead, behind))
		energy += bi * a * a
		if product := gi * length; product > 0 {
			sum += product
			count++
		}
	}
	r.energy, r.typical = energy, sum/float64(max(count, 1))
	for i, area := range r.weight {
		r.weight[i] = smaller(1e290, r.typical/area)
	}
}

// curve sets d, the curvature of μ times the distance.
//
// Where g pushes x_i at a bound, the exact subproblem for a linear f has the
// curvature (g + μ)/slack, which keeps the step short of the bound. Whatever
// curvature f has already is taken off, so that a separable quadratic gets its
// exact step. A variable that can come no closer to its bound is held.
func (r *run) curve() {
	for i, xi := range r.x {
		gi := r.g[i]
		d := r.mu*r.weight[i] + r.shift*r.b[i]
		room := r.room(i, xi, -gi)
		if push := math.Abs(gi)/room - r.b[i]; push > 0 {
			d += push
		}
		if d == 0 && r.b[i] == 0 || room <= 8*r.margin(i) {
			d = math.Inf(1)
		}
		r.d[i] = d
	}
}

// reachable returns how far variable i may step in the direction of sign.
func (r *run) reachable(i int, sign float64) float64 { return (1 - r.bend()) * r.room(i, r.x[i], sign) }

// spoilt reports whether bending p at the bounds would lose half of what it
// gains. Where the Hessian is ill-conditioned, the other variables' steps make
// sense only together with those that are cut short.
func (r *run) spoilt() bool {
	var gain, harm float64
	for i, pi := range r.p {
		gain -= r.g[i] * pi
		if to := r.x[i] + pi; to < r.Lower[i] || to > r.Upper[i] {
			excess := to - r.clamp(i, to)
			harm += r.b[i] * excess * excess
		}
	}
	return harm > gain/2 && harm > 0
}

// resting reports whether variable i is held so firmly against a bound, or is
// so fixed, that it does not matter to the others' steps.
func (r *run) resting(i int) bool {
	gi := r.g[i]
	room := r.room(i, r.x[i], -gi)
	return r.fixed(i) || room < 1e-6*r.size[i] && r.b[i]*room < 1e-4*math.Abs(gi)
}
