package prox

import "math"

var errWall = failure(ErrStalled, "f improves towards a place where it is undefined; use Bounds to keep x where f is defined")

// converge alternates steps and probes until neither finds anything better.
func (r *run) converge() error {
	const mostEscapes = 50
	for range mostEscapes {
		end, err := r.descend(r.Tolerance)
		if err != nil {
			return err
		}
		if done, err := r.confirm(end); done || err != nil {
			return err
		}
	}
	return failure(ErrStalled, "probes keep finding better points that the derivatives do not lead to; f may be noisy or not smooth")
}

// confirm reports whether the point at which the steps ended is a solution. If
// it is not, and there is no error, the steps should go on.
func (r *run) confirm(end ending) (done bool, err error) {
	if end == zigzag {
		// f may be smooth after all, so a failure only hands back to the steps.
		done, _ := r.confirmKink()
		return done, nil
	}
	kinked := r.rough() && r.kinked()
	if r.CheckGradient && !kinked {
		if err := r.checkGradient(true); err != nil && !r.cornered(r.walls()) {
			return false, err
		}
	}
	if i := r.lostInValley(); i >= 0 {
		return false, r.unbounded(i)
	}
	found, err := r.probe(end)
	switch {
	case err != nil || found && !kinked:
		return false, err
	case r.rough() && (kinked || end == stuck):
		return r.confirmKink()
	case end == stuck:
		return false, r.stalled()
	}
	return true, nil
}

// confirmKink is confirm by gradient sampling. What looks like a kink from afar
// can be smooth close up, so after a long way the steps get another turn.
func (r *run) confirmKink() (done bool, err error) {
	before, tolerance := r.f, r.Tolerance
	if err := r.crossKink(); err != nil {
		return false, err
	}
	if r.kinkTurns++; r.kinkTurns <= 3 && r.f < before && !r.kinked() {
		r.Tolerance, r.mu = tolerance, 1e-3
		return false, nil
	}
	found, err := r.probe(precise)
	return !found && err == nil, err
}

// lostInValley returns a variable that has run so far along a valley that
// rounding x outweighs the slope of the floor, or -1.
func (r *run) lostInValley() int {
	if r.energy > 1e14*math.Abs(r.f0-r.f) && r.f0-r.f > 1e3*r.slop {
		return r.grownBy(r.x, 1e10)
	}
	return -1
}

// checkRelease returns an error if x was held back only by overflow, or by the hair's
// breadth that iterates keep from a bound, as c is in (b·c − 1)·c. inside is f before
// the variables were put on their bounds.
func (r *run) checkRelease(inside float64) error {
	if far := r.grownBy(r.x, 1e40); far >= 0 && !r.Global {
		return r.unbounded(far)
	}
	grown := r.grownBy(r.x, 2)
	if grown < 0 || inside-r.f <= 1e-6*math.Abs(r.f) {
		return nil
	}
	v := make([]float64, r.n)
	v[grown] = r.x[grown]
	switch {
	case !(r.along(v, 0.01) < r.f-1e-3*(inside-r.f)-8*r.noiseLevel()):
		return nil
	case r.grownBy(r.x, 1e10) >= 0:
		return r.unbounded(grown)
	}
	return failure(ErrStalled, "f still improves with x[%d] once the variables at their bounds lie exactly on them; fix those with equal Bounds and solve again", grown)
}

// stalled explains a line search that failed.
func (r *run) stalled() error {
	if i := r.grownBy(r.x, 1e10); i >= 0 {
		return r.unbounded(i)
	}
	for i, gi := range r.g {
		r.p[i] = -math.Copysign(r.reach(i), gi)
	}
	if !finite(r.along(r.p, 1e-6)) {
		return errWall
	}
	return failure(ErrStalled, "no step improves f although its slope says that one should; f may be noisy, discontinuous or not smooth here")
}
