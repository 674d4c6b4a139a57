package prox

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// A vanishing gradient is also what a plateau, a saddle and an asymptote look
// like. Probes tell them apart by values alone: each walks along a ray until f
// visibly rises, and so never crosses a hill.

// ray is a direction to probe. A unit step along it changes the variables by
// about their scale.
type ray struct {
	v []float64
	// name is the variable that stands for the ray in a message.
	name int
	// fine asks for short strides, which can find a narrow well in a plateau.
	fine bool
}

// walk is what a ray showed.
type walk struct {
	// flat is the longest step at which f had not changed, and rise the first
	// at which it had risen, or 0 if it never did.
	flat, rise float64
	better     bool
}

// prober holds what the probes of one point share.
type prober struct {
	*run
	// visible is the least change in f that counts.
	visible float64
	// responded is true once f has changed along some ray.
	responded bool
	// doubt is a reason not to trust the point, if nothing better is found.
	doubt error
	// slight is a doubt about a variable at zero, whose size is a guess. It is
	// dropped if some other variable is located well.
	slight  error
	located bool
}

// probe looks for a better point along rays from x, and moves there if it finds
// one. It returns an error if the rays show that x is no solution.
func (r *run) probe(end ending) (found bool, err error) {
	if end != precise && r.diff == nil {
		r.measureNoise()
	}
	if found, err = r.look(8*r.noiseLevel() + r.slop); !found {
		return false, err
	}
	r.mu = r.firstMu()
	r.newton.moved(r.f)
	r.advance()
	if i := r.grownBy(r.x, runaway); i >= 0 {
		return true, r.unbounded(i)
	}
	return true, nil
}

// look runs the probes, for changes in f greater than visible.
func (r *run) look(visible float64) (found bool, doubt error) {
	p := &prober{run: r, visible: visible}
	r.note = ""
	found = p.outward() || p.downhill() || p.coordinates() || p.corner() || p.offBounds()
	if p.doubt == nil && !p.located {
		return found, p.slight
	}
	return found, p.doubt
}

// walk follows the ray in the direction of sign, and moves to the best point on
// it if that is visibly better than x.
func (p *prober) walk(ray ray, sign float64) walk {
	var w walk
	edge := math.Inf(-1) // the step at which the last variable meets its bound
	for i, vi := range ray.v {
		if vi != 0 {
			edge = larger(edge, (p.room(i, p.x[i], sign*vi)-p.margin(i))/math.Abs(vi))
		}
	}
	best, fBest := 0.0, p.f-p.visible
	for t := min(max(1e-5, 100*p.Tolerance), 0.1, edge/2); t > 0; t = stride(t, edge, ray.fine && best == 0) {
		f := p.along(ray.v, sign*t)
		if f < fBest && finite(f) {
			best, fBest = t, f
			continue
		}
		if best > 0 && f != fBest || !(f <= p.f+p.visible) {
			w.rise, p.responded = t, true
			if !finite(f) && w.flat == 0 && -sign*t*floats.Dot(ray.v, p.g) > 1e3*p.visible {
				p.doubt = errWall
			}
			break
		}
		w.flat = t
	}
	if best > 0 {
		w.better = p.accept(p.along(ray.v, sign*best))
	}
	return w
}

// stride returns the step after t on a ray that ends at edge, or 0 at the end.
// Strides grow by ratios, then shrink by ratios towards a bound.
func stride(t, edge float64, fine bool) float64 {
	ratio := 4.0
	switch {
	case t > 1e4:
		ratio = t / 100
	case fine && t > 0.05 && t < 100:
		ratio = 1.25
	}
	if next := t * ratio; next < 0.75*edge {
		if next > runaway {
			return 0
		}
		return next
	}
	if gap := edge - t; gap > 1e-14*edge {
		return edge - gap/min(ratio, max(2, edge/gap/100))
	}
	return 0
}

// both walks a ray each way, and reports whether it found a better point.
func (p *prober) both(ray ray) (better, responded bool) {
	forward := p.walk(ray, 1)
	if forward.better {
		return true, true
	}
	back := p.walk(ray, -1)
	if back.better {
		return true, true
	}
	p.located = p.located || forward.rise > 0 && back.rise > 0 && max(forward.flat, back.flat) < 1e-3
	p.judge(ray, 1, forward, back)
	p.judge(ray, -1, back, forward)
	return false, forward.rise > 0 || back.rise > 0
}

// judge raises a doubt if f is level for a long way along the ray only because
// its changes are lost in rounding. ahead is the walk in the direction of sign.
func (p *prober) judge(ray ray, sign float64, ahead, behind walk) {
	const wide = 0.1
	i := ray.name
	if p.doubt != nil || ahead.flat < wide {
		return
	}
	endless := ahead.rise == 0 && ahead.flat > 1e30
	switch {
	case endless && behind.rise > 0 && p.fades(ray, -sign, behind):
		p.doubt = p.unbounded(i)
	case p.Gradient != nil:
		// The gradient resolves what values cannot.
	case ahead.rise > 0 && p.fades(ray, sign, ahead) || ahead.rise == 0 && behind.rise > 0 && p.fades(ray, -sign, behind):
		doubt := &p.doubt
		if min(math.Abs(p.x[i]), p.slack(i, p.x[i])) < ahead.flat*math.Abs(ray.v[i]) && p.f0-p.f > 1e6*p.visible {
			doubt = &p.slight
		}
		*doubt = failure(ErrStalled, "f changes too little with x[%d], beside its rounding error of %.2g, to say where the optimum is; "+
			"remove a large constant, or write f as a formula or with Compose", i, p.noiseLevel())
	}
}

// fades reports whether the rise at the end of a level stretch grows out of the
// noise gradually, as a function does whose changes are merely too small to see.
// At the edge of a stretch that is truly level, it appears at once.
func (p *prober) fades(ray ray, sign float64, w walk) bool {
	low, high := w.flat, w.rise
	for range 12 {
		if middle := (low + high) / 2; p.along(ray.v, sign*middle) <= p.f+p.visible {
			low = middle
		} else {
			high = middle
		}
	}
	beyond := high + 0.003*math.Abs(p.x[ray.name]/ray.v[ray.name]+sign*high) + 0.001*(high-w.flat)
	return p.along(ray.v, sign*beyond) < p.f+1e4*p.visible
}

// outward follows the variables that have grown since the start, in proportion.
// That finds a valley that runs off to infinity.
func (p *prober) outward() bool {
	name := p.grownBy(p.x, 2)
	if name < 0 {
		return false
	}
	v := make([]float64, p.n)
	for i, xi := range p.x {
		if math.IsInf(p.room(i, xi, xi), 1) && (math.Abs(xi) > 2*p.size0[i] || p.level(i)) {
			v[i] = xi
		}
	}
	out := ray{v: v, name: name}
	ahead := p.walk(out, 1)
	if ahead.better || ahead.rise > 0 {
		return ahead.better
	}
	behind := p.walk(out, -1)
	p.judge(out, 1, ahead, behind)
	return behind.better
}

// level reports whether the derivatives say that variable i makes no visible
// difference to f.
func (p *prober) level(i int) bool {
	size := p.size[i]
	return (math.Abs(p.g[i])+p.b[i]*size)*size < p.visible && !p.fixed(i)
}

// downhill follows the direction of most negative curvature, if there is one.
func (p *prober) downhill() bool {
	if p.Global {
		return false
	}
	v := p.negativeCurvature()
	if v == nil {
		return p.valley(p.flattest())
	}
	longest := 0.0
	for i, vi := range v {
		longest = larger(longest, math.Abs(vi)/p.size[i])
	}
	for i := range v {
		v[i] /= longest
	}
	return firstNonFinite(v) < 0 && (p.walk(ray{v: v}, 1).better || p.walk(ray{v: v}, -1).better || p.valley(v))
}

// coordinates probes each variable of a small problem, and in a large one those
// that seem to make no difference.
func (p *prober) coordinates() bool {
	const few = 8
	if p.Global && p.Curvature != nil {
		return false
	}
	var level, ignored []int
	v := make([]float64, p.n)
	for i := range p.x {
		if p.level(i) {
			level = append(level, i)
		}
	}
	for i, xi := range p.x {
		isLevel := p.level(i)
		if p.fixed(i) || isLevel && len(level) > 1 && (len(level) > few || p.n > 50) || !isLevel && (p.n > 50 && p.Gradient != nil || p.resting(i)) {
			p.responded = p.responded || !isLevel && !p.fixed(i)
			continue
		}
		v[i] = max(math.Abs(xi), min(p.size[i], 0.1*p.size0[i]), p.scale(i, 1))
		better, responded := p.both(ray{v: v, name: i, fine: isLevel})
		if better {
			return true
		}
		if v[i] = 0; !responded {
			ignored = append(ignored, i)
		}
	}
	if len(level) > 1 && p.together(level) || len(level) > 0 && p.leap() {
		return true
	}
	switch {
	case p.doubt != nil:
	case !p.responded && len(level) > 0:
		p.doubt = failure(ErrStalled, "f is %v at every point tried, so it is constant or the start lies far out on a plateau; "+
			"start nearer, or write f as a formula or with Compose", p.f)
	case len(ignored) > 0:
		p.note = fmt.Sprintf("f did not respond to x[%d] there", ignored[0])
	}
	return false
}

// together moves a set of variables at once: in proportion, and at random.
func (p *prober) together(set []int) bool {
	v := make([]float64, p.n)
	for attempt := range 3 {
		if attempt > 0 && p.responded && (attempt == 2 || p.n > 50) {
			break
		}
		for _, i := range set {
			v[i] = math.Copysign(max(math.Abs(p.x[i]), 0.1*p.size0[i]), p.x[i])
			if attempt > 0 {
				v[i] *= p.random.NormFloat64()
			}
		}
		if better, _ := p.both(ray{v: v, name: set[0], fine: attempt == 0 || !p.responded}); better {
			return true
		}
	}
	return false
}

// leap tries a few points between x and the origin, whatever lies in between. It
// is for a term that has saturated, and that no single variable can revive.
func (p *prober) leap() bool {
	for _, t := range []float64{0.5, 0.9, 0.99, 0.9999} {
		v := floats.ScaleTo(make([]float64, p.n), -1, p.x)
		if f := p.along(v, t); f < p.f-p.visible && finite(f) {
			return p.accept(f)
		}
	}
	return false
}

// corner moves inward, at once, the variables that lie on a bound without being
// pushed there. A product of them is level along each alone.
func (p *prober) corner() bool {
	if p.Global {
		return false
	}
	v, count := make([]float64, p.n), 0
	for i, xi := range p.x {
		size := p.extent(i)
		if p.slack(i, xi) < 1e-6*size && math.Abs(p.g[i])*size < max(p.visible, 1e-6*(p.f0-p.f)) {
			v[i] = p.away(i, xi, size)
			count++
		}
	}
	return count > 0 && p.walk(ray{v: v}, 1).better
}

// offBounds tries each variable that rests on a bound a little way inside. Right at
// the bound, a slope such as that of sin(t)/t can be all rounding.
func (p *prober) offBounds() bool {
	const mostVariables = 20
	if p.n > mostVariables || p.Quadratic || p.Gradient == nil {
		return false
	}
	v := make([]float64, p.n)
	for i, xi := range p.x {
		if p.fixed(i) || p.slack(i, xi) > 1e-6*p.size[i] {
			continue
		}
		v[i] = p.away(i, xi, p.extent(i))
		if f := p.along(v, 1e-4); f < p.f-p.visible && finite(f) {
			return p.walk(ray{v: v}, 1).better
		}
		v[i] = 0
	}
	return false
}
