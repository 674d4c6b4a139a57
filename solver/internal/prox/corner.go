package prox

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A function such as a²/b or a·ln(a/b) has no derivative where a and b meet their
// bounds. Steps can be drawn into such a corner and stay, since f rises along each
// variable alone although it falls along several together. A logarithmic barrier
// keeps a second solve out of the corner, and for a convex f that solve ends within
// the barrier's total weight of the optimum.

// mostCorners is how many times a solve may start again from beside a corner.
const mostCorners = 5

// wall is a bound that a variable lies against. inward is ±1.
type wall struct {
	i                     int
	bound, inward, extent float64
}

var errCorner = failure(ErrStalled, "the steps end on the bounds, at a point where f has no derivative and that could not be shown to be a solution")

// solveCorners is attempt, repeated for as long as it ends in a corner that is no solution.
func (r *run) solveCorners() (*run, error) {
	for corners := 0; ; corners++ {
		var ended error
		if r, ended = r.attempt(); ended != nil && !errors.Is(ended, ErrStalled) {
			return r, ended
		}
		var better *point
		err := r.guard(func() (err error) {
			better, err = r.judgeCorner(ended)
			return err
		})
		if better == nil {
			return r, err
		}
		if corners == mostCorners {
			return r, errCorner
		}
		r = r.successor(r.Problem, better.x, better.f)
	}
}

// judgeCorner returns a visibly better point if x is held in a corner. Otherwise it
// returns the verdict on x, which is ended unless the barrier has shown more.
func (r *run) judgeCorner(ended error) (better *point, verdict error) {
	if r.Quadratic {
		return nil, ended
	}
	walls := r.walls()
	// A kink can hide a corner from nearby points, but f is undefined on its bound.
	unsettled := func(w wall) bool { return r.x[w.i] != w.bound && math.Abs(r.x[w.i]-w.bound) < 1e-12*w.extent }
	if hidden := r.kinks && slices.ContainsFunc(walls, unsettled); !hidden && !r.cornered(walls) {
		return nil, ended
	}
	visible := r.visibleInCorner()
	rise := r.lift(walls)
	if !finite(rise) {
		return nil, ended
	}
	apart := func(w wall) bool { return math.Abs(r.xt[w.i]-w.bound) > 1e-9*w.extent }
	weight, solved := 1e-3*math.Abs(rise)/float64(len(walls)), false
	until := r.evaluations + min(r.MaxEvaluations-r.evaluations, 10_000+r.evaluations)
	for range 8 {
		solved = r.solveWithBarrier(walls, max(weight, visible), until)
		if f := r.try(); f < r.f-visible-r.blur && finite(f) {
			return &point{r.xt, f}, nil
		}
		if weight <= visible || r.evaluations >= until || !slices.ContainsFunc(walls, apart) {
			break
		}
		weight *= 1e-4
	}
	switch exact := r.Convex && !r.rough() && !r.kinks; {
	case exact && solved && ended != nil:
		clear(r.p)
		r.settle()
		return nil, r.checkPole()
	case exact && !solved && ended == nil:
		return nil, errCorner
	}
	return nil, ended
}

// cornered reports whether f may have no derivative where x meets the walls.
func (r *run) cornered(walls []wall) bool {
	if r.n == 1 || len(walls) == 0 {
		return false
	}
	if r.energy > 1e10*max(math.Abs(r.f), r.f0-r.f) {
		return true // Such stiffness blinds the stopping tests to the other variables.
	}
	far := r.bulge(walls, 1e-6)
	return !(far <= r.visibleInCorner() || r.bulge(walls, 1e-7) < max(far/50, 1e-13*math.Abs(r.f)))
}

// visibleInCorner is the least change in f that counts. The usual one grows with the
// curvature, which has no limit in a corner.
func (r *run) visibleInCorner() float64 {
	visible := min(8*r.noiseLevel(), 1e-9*max(math.Abs(r.f), r.f0-r.f))
	if r.diff != nil {
		return max(visible, 8*r.noiseAt(r.f))
	}
	return visible
}

// lift puts the trial point a little way off the walls, and returns how much f rises.
// It tries two proportions, since a term such as exp(a/b) is vast for most.
func (r *run) lift(walls []wall) (rise float64) {
	own, equal := make([]float64, r.n), make([]float64, r.n)
	least := math.Inf(1)
	for _, w := range walls {
		least = min(least, w.extent)
	}
	for _, w := range walls {
		own[w.i], equal[w.i] = w.inward*w.extent, w.inward*least
	}
	other := r.along(equal, 1e-4) - r.f
	if rise = r.along(own, 1e-4) - r.f; !(rise <= 1e6*math.Abs(other)) && finite(other) {
		r.placeAlong(equal, 1e-4)
		return other
	}
	return rise
}

func (r *run) walls() (walls []wall) {
	for i, xi := range r.x {
		switch {
		case r.fixed(i) || r.slack(i, xi) > 1e-6*r.extent(i):
		case xi-r.Lower[i] <= r.Upper[i]-xi:
			walls = append(walls, wall{i, r.Lower[i], 1, r.extent(i)})
		default:
			walls = append(walls, wall{i, r.Upper[i], -1, r.extent(i)})
		}
	}
	return walls
}

// bulge returns the second difference of f between two points at about the distance
// t from x. It shrinks as t² where f is smooth, and as t in a corner.
func (r *run) bulge(walls []wall, t float64) float64 {
	middle, half := make([]float64, r.n), make([]float64, r.n)
	for i := range half {
		_, pattern := math.Modf(float64(i+1) * math.Phi)
		half[i] = r.extent(i) * (0.2 + 0.6*pattern) * float64(1-i%2*2)
	}
	for _, w := range walls {
		middle[w.i] = w.inward * w.extent
	}
	centre := r.along(middle, t)
	floats.Add(middle, half)
	one := r.along(middle, t) - centre
	floats.AddScaled(middle, -2, half)
	return math.Abs(one + (r.along(middle, t) - centre))
}
