package prox

import (
	"math"
	"slices"
)

// valleyLimit is the most variables for which valleys are followed.
const valleyLimit = 10

// valley looks for a better point along a valley that leaves x in the direction v
// and bends. f can rise along every straight line from x and still fall along such
// a curve, as on Peano's surface (b − a²)(b − 3a²).
func (p *prober) valley(v []float64) bool {
	const sweeps = 2
	if v == nil || p.n == 1 || p.n > valleyLimit {
		return false
	}
	lead := 0
	for i := range v {
		if math.Abs(v[i])/p.size[i] > math.Abs(v[lead])/p.size[lead] {
			lead = i
		}
	}
	for _, t := range []float64{0.03, -0.03, 1e-3, -1e-3} {
		move := make([]float64, p.n)
		for i := range v {
			move[i] = t * v[i]
		}
		f := p.along(move, 1)
		for range sweeps {
			for i := range move {
				if i != lead && !p.resting(i) {
					f = p.sink(move, i, t*t*p.size[i], f)
				}
			}
		}
		if f < p.f-p.visible && finite(f) {
			return p.accept(p.along(move, 1))
		}
	}
	return false
}

// sink changes move[i] to the lowest point of a parabola through points h apart,
// if that improves on f, the value at x + move. It returns the value there.
func (p *prober) sink(move []float64, i int, h, f float64) float64 {
	trial := slices.Clone(move)
	at := func(change float64) float64 {
		trial[i] = move[i] + change
		return p.along(trial, 1)
	}
	ahead, behind := at(h), at(-h)
	change := h * (behind - ahead) / (2 * (ahead + behind - 2*f))
	if !finite(change) || ahead+behind < 2*f {
		return f
	}
	if lower := at(change); lower < f {
		move[i] += change
		return lower
	}
	return f
}

// flattest returns a step in the variable that has next to no curvature beside the
// others, or nil. Differences give even a quartic a little, which scaling hides.
func (p *prober) flattest() []float64 {
	if p.diff == nil || p.n > valleyLimit {
		return nil
	}
	curvature := func(i int) float64 { return p.b[i] * p.size[i] * p.size[i] }
	least, most := -1, 0.0
	for i := range p.x {
		if !p.resting(i) {
			if most = larger(most, curvature(i)); least < 0 || curvature(i) < curvature(least) {
				least = i
			}
		}
	}
	if least < 0 || curvature(least) > 1e-2*most {
		return nil
	}
	v := make([]float64, p.n)
	v[least] = p.size[least]
	if p.along(v, 0.04)-p.f < 8*(p.along(v, 0.02)-p.f) {
		return nil // f rises as a parabola does.
	}
	return v
}
