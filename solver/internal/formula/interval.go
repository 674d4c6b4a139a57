package formula

import "math"

// An interval holds every value that something takes where it is defined. Its ends are rounded as the tape
// rounds, not outwards: 1 − x must not reach below 0 for x ≤ 1.
type interval struct{ lo, hi float64 }

var (
	anything    = interval{-inf, inf}
	notNegative = interval{0, inf}
)

const tiny = math.SmallestNonzeroFloat64

func point(v float64) interval { return interval{v, v}.sane() }

func hullOf(values []float64) interval {
	r := interval{inf, -inf}
	for _, v := range values {
		r = interval{min(r.lo, v), max(r.hi, v)}
	}
	return r.sane()
}

// sane widens ends that are NaN or have overflowed.
func (a interval) sane() interval {
	if math.IsNaN(a.lo) {
		a.lo = -inf
	}
	if math.IsNaN(a.hi) {
		a.hi = inf
	}
	return interval{min(a.lo, math.MaxFloat64), max(a.hi, -math.MaxFloat64)}
}

// sign is 1 if nothing in a is negative, otherwise -1 if nothing is positive, and otherwise 0.
func (a interval) sign() float64 {
	switch {
	case a.lo >= 0:
		return 1
	case a.hi <= 0:
		return -1
	}
	return 0
}

func (a interval) isPoint() bool             { return a.lo == a.hi }
func (a interval) clamp(v float64) float64   { return min(max(v, a.lo), a.hi) }
func (a interval) join(b interval) interval  { return interval{min(a.lo, b.lo), max(a.hi, b.hi)} }
func (a interval) meet(b interval) interval  { return interval{a.clamp(b.lo), a.clamp(b.hi)} }
func (a interval) plus(b interval) interval  { return interval{a.lo + b.lo, a.hi + b.hi}.sane() }
func (a interval) minus(b interval) interval { return a.plus(interval{-b.hi, -b.lo}) }

// poleFree reports whether 1/t is monotone on a. At 0 it is +Inf, which continues only the positive side.
func (a interval) poleFree() bool { return a.lo >= 0 && a.hi > 0 || a.hi < 0 }

// corners returns the hull of f at the corners of a × b, for a product or a quotient.
// A result that underflows keeps its sign.
func corners(a, b interval, f func(u, v float64) float64) interval {
	r := interval{inf, -inf}
	for _, u := range [2]float64{a.lo, a.hi} {
		for _, v := range [2]float64{b.lo, b.hi} {
			c := f(u, v)
			r = interval{min(r.lo, c), max(r.hi, c)}
			if c == 0 && finite(u) && finite(v) {
				lost := signOf(u) * signOf(v) * tiny
				r = interval{min(r.lo, lost), max(r.hi, lost)}
			}
		}
	}
	return r.sane()
}

func (a interval) times(b interval) interval { return corners(a, b, times) }

func (a interval) over(b interval) interval {
	if !b.poleFree() {
		return anything
	}
	return corners(a, b, func(u, v float64) float64 {
		if u == 0 || math.IsInf(v, 0) {
			return 0 // the other corners reach as far as ∞/∞ and 0/0 can
		}
		return u / unsigned(v)
	})
}

func (a interval) scaled(f factor) interval {
	if f == plus {
		return a
	}
	return a.times(point(f.mul)).over(point(f.div))
}

func (a interval) squared() interval {
	r := a.times(a)
	return interval{max(r.lo, 0), r.hi}
}

// A profile is what a unary function does over an interval.
type profile struct {
	out, slope      interval
	convex, concave bool
	partial         bool // the interval reaches below the domain
	broken          bool // it holds a pole or no point of the domain, or nothing is known about the domain
	pieced          bool // the function may not be analytic there
}

func (p profile) join(q profile) profile {
	return profile{
		p.out.join(q.out), p.slope.join(q.slope), p.convex && q.convex, p.concave && q.concave,
		p.partial || q.partial, p.broken || q.broken, p.pieced || q.pieced,
	}
}

func (p profile) curved(way float64) bool { return way > 0 && p.convex || way < 0 && p.concave }

func (fn *unary) profile(in interval, p float64) profile {
	if fn.declared {
		return profile{out: anything, slope: notNegative}
	}
	if fn.opaque {
		return profile{out: anything, slope: anything, pieced: true}
	}
	o := fn.outline(in, p)
	if !o.known && (fn == sinFn || fn == cosFn) {
		return profile{out: interval{-1, 1}, slope: interval{-1, 1}}
	}
	if !o.known || in.hi < o.floor || o.pole && !in.poleFree() {
		return profile{out: anything, slope: anything, broken: true}
	}
	partial := in.lo < o.floor
	in.lo = max(in.lo, o.floor)
	var result profile
	switch {
	case in.lo >= o.pivot:
		result = fn.piece(in, p, o.trend[1], o.bend[1])
	case in.hi <= o.pivot:
		result = fn.piece(in, p, o.trend[0], o.bend[0])
	default:
		result = fn.piece(interval{in.lo, o.pivot}, p, o.trend[0], o.bend[0]).join(fn.piece(interval{o.pivot, in.hi}, p, o.trend[1], o.bend[1]))
	}
	result.partial, result.pieced = partial, o.pieced
	return result
}

// piece is the profile over an interval on which the function and its derivative are both monotone.
func (fn *unary) piece(in interval, p, trend, bend float64) profile {
	a, b := fn.value(in.lo, p), fn.value(in.hi, p)
	da, _ := fn.derive(in.lo, p, a)
	db, _ := fn.derive(in.hi, p, b)
	out, slope := hullOf([]float64{a, b}), hullOf([]float64{da, db})
	// What underflows to 0 keeps its sign.
	switch {
	case trend > 0:
		slope = interval{max(slope.lo, 0), max(slope.hi, tiny)}
	case trend < 0:
		slope = interval{min(slope.lo, -tiny), min(slope.hi, 0)}
	}
	if out == (interval{}) && trend != 0 && in != (interval{}) {
		out = interval{-tiny, tiny}
	}
	return profile{out: out, slope: slope, convex: bend >= 0, concave: bend <= 0}
}
