package prox

import "math"

// backoff spaces out attempts that keep failing.
type backoff struct{ next, failures int }

func (b *backoff) fail(now int) {
	b.failures++
	b.next = now + b.failures*b.failures/2 + 1
}

// snap finishes in one move the variables that the last step took a good part
// of the way to a bound, or to zero, once the others have nearly stopped. Steps
// alone would close that gap only by a fixed share each.
func (r *run) snap() {
	if r.iterations < r.snaps.next {
		return
	}
	previous, share := r.xt, r.share()
	// Every other attempt also takes the variables that merely wander near zero.
	wanderers := r.snaps.failures%2 == 1 || r.secant != nil && r.snaps.failures == 0
	// When all of x that matters is vanishing, single variables do so by fits and starts.
	r.peakEnergy = max(r.peakEnergy, r.energy)
	vanishing := r.energy < 1e-6*r.peakEnergy && r.snaps.failures%2 == 0
	target := func(i int) (to float64, heading bool) {
		xi, move := r.x[i], r.x[i]-previous[i]
		if vanishing && math.Abs(xi) < 1e-2*r.size[i] && r.slack(i, 0) >= 0 {
			if r.slack(i, 0) == 0 {
				return r.approach(i, -xi, 0), true
			}
			return 0, true
		}
		if wanderers && math.Abs(xi) < 1e-8*r.size[i] && r.slack(i, 0) > 0 {
			return 0, true
		}
		if room := r.room(i, xi, move); room <= 20*math.Abs(move) && (r.Global || room < 1e-2*r.size[i]) {
			return r.approach(i, move, 0), true
		}
		if a := math.Abs(xi); a <= 20*math.Abs(move) && a < 1e-3*r.size[i] && r.slack(i, 0) > 0 {
			return 0, true
		}
		return xi, false
	}
	worthwhile := false
	for i, xi := range r.x {
		to, heading := target(i)
		if heading {
			worthwhile = worthwhile || math.Abs(to-xi) > r.Tolerance*r.scale(i, share)
		} else if math.Abs(xi-previous[i]) > 1e-3*r.scale(i, share) {
			return
		}
	}
	if !worthwhile {
		return
	}
	for i := range r.x {
		r.xt[i], _ = target(i)
	}
	f := r.f
	if ft := r.try(); !(ft <= f && finite(ft) && r.accept(ft)) {
		r.snaps.fail(r.iterations)
		return
	}
	// A slope that is steep and points back shows a singularity at the bound,
	// from which steps could only creep away.
	for i, xi := range r.x {
		if move := xi - r.xt[i]; r.g[i]*move > 0 && math.Abs(r.g[i]) > 4*(math.Abs(r.gt[i])+r.b[i]*math.Abs(move)) {
			r.retreat(f)
			r.snaps.fail(r.iterations)
			return
		}
	}
	r.newton.moved(f)
}

// settle takes the last, tiny step, and puts the variables that rest against a
// bound exactly on it, as far as f is finite and no worse there.
func (r *run) settle() {
	share := r.share()
	var active []int
	r.place(1)
	for i, xi := range r.x {
		slack := r.slack(i, xi)
		pushed := r.room(i, xi, -r.g[i]) == slack && slack*r.b[i] < math.Abs(r.g[i])
		if slack > 0 && (slack <= 4*eps*math.Abs(xi) || slack <= 10*r.Tolerance*r.scale(i, share) || pushed && slack < 1e-4*r.size[i]) {
			active = append(active, i)
		}
	}
	if r.keepOnBounds(active) {
		return
	}
	copy(r.xt, r.x)
	// Halve the set until the variables that object are found.
	attempts := 64
	var split func([]int)
	split = func(set []int) {
		if attempts--; len(set) == 0 || attempts < 0 || r.keepOnBounds(set) {
			return
		}
		if len(set) > 1 {
			split(set[:len(set)/2])
			split(set[len(set)/2:])
		}
	}
	split(active)
}

// keepOnBounds puts the given variables of the trial point on their nearer
// bounds, and moves there if f is no worse. It leaves the trial point at x.
func (r *run) keepOnBounds(set []int) bool {
	defer func() { copy(r.xt, r.x) }()
	if r.evaluations >= r.MaxEvaluations {
		return true
	}
	for _, i := range set {
		r.xt[i] = r.Lower[i]
		if r.Upper[i]-r.x[i] < r.x[i]-r.Lower[i] {
			r.xt[i] = r.Upper[i]
		}
	}
	ft := r.try()
	if math.IsInf(ft, -1) {
		panic(abort{r.bottomless()})
	}
	if !finite(ft) || !r.noWorse(ft, 4*r.noiseLevel()) {
		return false
	}
	copy(r.x, r.xt)
	r.f = ft
	return true
}
