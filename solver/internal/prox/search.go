package prox

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	armijo = 1e-4
	// runaway is the growth beyond which x is taken to have no limit.
	runaway = 1e100
)

// bend returns the share of its slack that a variable keeps in one step. Without
// a proof of shape, an early plunge towards a bound can lose the start's basin.
func (r *run) bend() float64 {
	if r.Global {
		return 1e-3
	}
	return min(max(100*r.mu, 1e-3), 0.1)
}

// place sets the trial point to x + t·p, bent so that each variable keeps some
// of its slack, and returns the change in f that the gradient predicts.
func (r *run) place(t float64) (slope float64, moved bool) {
	bend := r.bend()
	for i, xi := range r.x {
		move := t * r.p[i]
		to := xi + move
		if room := r.room(i, xi, move); room-math.Abs(move) < larger(bend*room, r.margin(i)) && move != 0 {
			to = r.approach(i, move, bend*room)
		}
		r.xt[i] = to
		if to != xi {
			slope += r.g[i] * (to - xi)
			moved = true
		}
	}
	return slope, moved
}

// margin returns how close variable i may come to a bound that it is near.
func (r *run) margin(i int) float64 { return larger(nearest*r.size0[i], eps*math.Abs(r.x[i])) }

// approach returns the value of variable i that is about gap short of its bound
// in the direction of sign, and strictly inside it.
func (r *run) approach(i int, sign, gap float64) float64 {
	gap = larger(gap, nearest*r.size0[i])
	if sign < 0 {
		return smaller(r.x[i], r.Lower[i]+larger(gap, eps*math.Abs(r.Lower[i])))
	}
	return larger(r.x[i], r.Upper[i]-larger(gap, eps*math.Abs(r.Upper[i])))
}

// search looks along the bent path for a sufficient decrease, moves there, and
// sets the next μ by how the full step fared.
func (r *run) search(s step, exact bool) (moved bool, err error) {
	noise := r.noiseLevel()
	t, harshest := 1.0, 0.1
	for range 60 {
		slope, moved := r.place(t)
		if !moved || t < 1 && t*s.decrement < noise {
			break
		}
		if slope > noise {
			// Bending has turned the step uphill.
			t /= 2
			continue
		}
		ft := r.try()
		if math.IsInf(ft, -1) {
			return false, r.bottomless()
		}
		lower := ft < r.f && ft <= r.f+armijo*slope
		if lower && t == 1 && -slope > 10*noise && r.f-ft > r.eagerness(exact)*-slope {
			if t, ft, err = r.extend(ft); err != nil {
				return false, err
			}
		}
		if (lower || s.decrement <= 2*noise && r.noWorse(ft, 2*noise)) && r.accept(ft) {
			if t < 0.3 && r.rough() && floats.Dot(r.g, r.p) > 0.1*s.decrement {
				r.reversals++
			}
			r.adaptMu(s, t)
			return true, nil
		}
		// Take the minimum of a parabola, within limits that widen.
		shrink := -slope / (2 * (ft - r.f - slope))
		if shrink > harshest {
			t *= min(shrink, 0.5)
		} else {
			t *= harshest
			harshest = max(harshest/2, 1e-3)
		}
	}
	return false, nil
}

// eagerness is the share of the predicted decrease above which a longer step is
// tried. A quadratic gives 0.5, x⁴ 0.60, eˣ 0.63 and a straight line 1.
func (r *run) eagerness(exact bool) float64 {
	switch {
	case r.Quadratic || !exact:
		return 0.9
	case r.newton.factorising:
		return 0.58
	}
	return 0.75
}

// extend lengthens the full step, whose value is ft, as long as f falls. It
// leaves the best trial point as the latest evaluated.
func (r *run) extend(ft float64) (t, f float64, err error) {
	t, f = 1, ft
	for factor := 2.0; ; factor *= 1.5 {
		r.place(t * factor)
		next := r.try()
		if math.IsInf(next, -1) {
			return t, f, r.bottomless()
		}
		if !(next < f-r.slop) {
			break
		}
		t, f = t*factor, next
		if i := r.grownBy(r.xt, runaway); i >= 0 {
			r.x, r.xt, r.f = r.xt, r.x, f
			return t, f, r.unbounded(i)
		}
	}
	r.place(t)
	if r.Curvature != nil {
		r.revisit(r.xt)
	}
	return t, f, nil
}

// adaptMu lowers μ after a full step. After a shortened one it raises μ towards
// the value that would have given that step.
func (r *run) adaptMu(s step, t float64) {
	if t >= 1 {
		r.mu = max(r.mu/10, leastMu)
		return
	}
	if matching := 0.3 * (1/t - 1) * s.decrement / s.damping; matching > r.mu {
		r.mu = min(matching, max(100, r.mu))
	}
}

// grownBy returns the variable of x that has grown most since the start, if
// that is by more than factor, or else -1.
func (r *run) grownBy(x []float64, factor float64) int {
	most := -1
	for i, xi := range x {
		if growth := math.Abs(xi) / larger(r.size0[i], 1e-20); growth > factor && math.IsInf(r.room(i, xi, xi), 1) {
			most, factor = i, growth
		}
	}
	return most
}

func (r *run) unbounded(i int) error {
	return failure(ErrUnbounded, "f keeps improving as x[%d] runs away (it has reached %.3g), so there is no optimum to find this way; give it a bound", i, r.x[i])
}

// bottomless reports a trial point at which f is −Inf.
func (r *run) bottomless() error {
	return failure(ErrUnbounded, "f becomes infinite a step beyond the best point, so it has no finite optimum")
}
