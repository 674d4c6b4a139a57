package prox

import "math"

// ending says why the steps ended.
type ending int

const (
	precise ending = iota // the step is within the tolerance
	noisy                 // what remains to gain is lost in rounding
	stuck                 // the step promises a decrease that is not there
	zigzag                // step after step is cut short, as they are across a kink
)

// scale returns the length against which errors in variable i are judged: its
// magnitude, or its slack if that is less. A variable at or near zero borrows a
// length from the others, through the curvature, but no more than it has had.
// One that is pushed hard may not: f could turn just short of the bound.
func (r *run) scale(i int, share float64) float64 {
	xi := r.x[i]
	own := smaller(math.Abs(xi), r.slack(i, xi))
	borrowed := smaller(r.size[i], share*math.Sqrt(r.energy/(float64(r.n)*r.b[i])))
	if math.Abs(r.g[i]) > 1e-4*r.b[i]*borrowed {
		borrowed = 0
	}
	return larger(larger(own, borrowed), 1e20*nearest*r.size0[i])
}

// share is how much of the others' length a variable may borrow. Factorising
// makes digits cheap, so more of them are asked for.
func (r *run) share() float64 {
	if r.newton.factorising {
		return 1e-4
	}
	return 1
}

// measure fills in the sizes of the step p.
//
// The error is the largest |p_i| relative to its variable's scale. Where the
// Hessian is nearly singular that never gets small, as f does not determine x.
// Then it is enough that both the step in the Hessian's norm and each g_i/b_i
// are small.
func (r *run) measure(s *step) {
	var forward, backward float64
	share := r.share()
	for i, pi := range r.p {
		if pi == 0 {
			continue
		}
		xi, gi := r.x[i], r.g[i]
		s.decrement -= gi * pi
		s.damping += r.weight[i] * pi * pi
		// A bound other than 0 can be approached only to its last digit.
		rounding := 4 * eps * math.Abs(xi)
		scale := r.scale(i, share)
		forward = larger(forward, (math.Abs(pi)-rounding)/scale)
		backward = larger(backward, (smaller(math.Abs(gi)/r.b[i], r.room(i, xi, -gi))-rounding)/scale)
	}
	// Rounding can turn a step uphill, which must not make it look short.
	s.decrement = math.Abs(s.decrement)
	s.error = smaller(forward, larger(backward, math.Sqrt(s.decrement/r.energy))/share)
	s.error = larger(s.error, backward/100)
	if s.indefinite {
		// μ had to be large, so the step says little.
		s.error = larger(s.error, backward)
	}
}

// watchdog decides when a series of steps is over.
type watchdog struct {
	// least is the smallest error since the decrement fell into the noise, and
	// idle counts the steps since that fell by a fifth.
	least float64
	idle  int
	// failures counts the line searches that failed from one point.
	failures, failedAt int
	// milestone is the iterate of some steps ago, and fMilestone its value.
	milestone  []float64
	fMilestone float64
	steps      int
}

// crawling reports whether the last several steps have got nowhere, and how.
func (w *watchdog) crawling(r *run) (ending, bool) {
	window := 30 + 2*min(r.n, 300)
	if w.steps++; w.steps%window != 0 {
		return 0, false
	}
	if r.hairline {
		return stuck, true
	}
	if lost := r.lostInValley() >= 0; lost || !r.rough() {
		return stuck, lost
	}
	reversals := r.reversals
	if r.reversals = 0; 4*reversals > window && r.n <= kinkLimit {
		return zigzag, true
	}
	// Where differences cannot resolve f, steps change neither it nor x.
	still := w.milestone != nil && w.fMilestone-r.f < 1e-9*(r.f0-r.f)
	for i, xi := range w.milestone {
		still = still && math.Abs(r.x[i]-xi) <= 1e-5*max(math.Abs(xi), r.span[i])
	}
	w.milestone, w.fMilestone = append(w.milestone[:0], r.x...), r.f
	return stuck, still
}

// judge reports whether the step s is too small to be worth taking.
func (w *watchdog) judge(r *run, s step, tolerance float64, exact bool) (ending, bool) {
	if s.decrement < r.slop && !s.indefinite && r.mu*s.damping <= s.decrement/2 {
		return precise, true
	}
	quiet := s.decrement <= 2*r.noiseLevel()
	// A variable's magnitude can dwarf the length over which f changes, so the
	// decrease that remains must be small beside the decrease so far, too.
	if s.error <= tolerance && (quiet || r.hasDigits(s, tolerance) && s.decrement <= tolerance*(r.f0-r.f)) {
		return precise, true
	}
	if !quiet {
		w.least, w.idle = 0, 0
		return 0, false
	}
	// A gradient still guides when values no longer can, as long as it shrinks.
	if w.least == 0 || s.error < 0.8*w.least {
		w.least, w.idle = s.error, 0
	} else {
		w.idle++
	}
	patience := 3
	if r.Gradient == nil {
		patience = 1
	}
	return noisy, w.idle >= patience || r.Gradient == nil && r.diff.lostInNoise()
}

// hasDigits reports whether f has the digits that go with the tolerance in x.
// Conjugate gradients can overlook a slope behind a much stiffer one until that
// is gone, and more so with products from differences.
func (r *run) hasDigits(s step, tolerance float64) bool {
	share := 1e-2
	if r.diff != nil {
		share = 1e-6
	}
	vanishing := s.error <= 1e-3*tolerance && s.decrement > math.Abs(r.f)/10
	return r.newton.factorising || s.decrement <= share*tolerance*math.Abs(r.f) || vanishing || s.error < eps
}

// failed handles a line search that found no decrease. It reports whether the
// steps are over; if not, it has changed something for another attempt.
func (w *watchdog) failed(r *run, s step, exact bool) (ending, bool) {
	if !exact {
		return 0, false
	}
	if w.failedAt != r.iterations {
		w.failures, w.failedAt = 0, r.iterations
	}
	w.failures++
	r.measureNoise()
	if w.failures == 1 && s.decrement <= 20*r.noiseLevel() {
		return noisy, true
	}
	if s.error <= r.Tolerance && math.Abs(r.f) <= 1e-20*r.energy {
		return precise, true // f is 0 to all the digits that differences can give.
	}
	if w.failures == 1 && s.decrement <= 1e-13*(r.f0-r.f) {
		// Rounding inside f can make it level, as log(1 + t) is for a tiny t.
		if r.place(1); math.Abs(r.try()-r.f) < s.decrement/100 {
			return noisy, true
		}
	}
	if w.failures > 3 {
		return stuck, true
	}
	r.mu = max(100*r.mu, math.Pow(100, float64(w.failures-2)))
	return 0, false
}
