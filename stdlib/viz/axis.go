package viz

import (
	"math"

	"gonum.org/v1/plot"
)

// A span is a closed interval, which is empty while lo > hi.
type span struct{ lo, hi float64 }

func emptySpan() span { return span{math.Inf(1), math.Inf(-1)} }

func (s span) empty() bool { return s.lo > s.hi }

func (s span) width() float64 { return s.hi - s.lo }

func (s span) contains(v float64) bool { return s.lo <= v && v <= s.hi }

// at interpolates, and is exact at both ends.
func (s span) at(t float64) float64 { return max(s.lo, min((1-t)*s.lo+t*s.hi, s.hi)) }

func (s *span) include(v float64) { s.lo, s.hi = min(s.lo, v), max(s.hi, v) }

// flat reports whether s is too narrow to divide.
func (s span) flat() bool { return s.width() <= max(1e-14*max(-s.lo, s.hi), 1/largest) }

// widened returns s, or if it is flat, a span around it.
func (s span) widened() span {
	if !s.flat() {
		return s
	}
	half := math.Abs(s.lo) / 10
	if half < 1/largest {
		half = 1
	}
	return span{s.lo - half, s.hi + half}
}

// padded returns s with room at both ends. A positive span stays positive, so
// that the user can still make the axis logarithmic.
func (s span) padded(share float64) span {
	room := share * s.width()
	if s.lo > 0 && s.lo <= room {
		return span{s.lo / 2, s.hi + room}
	}
	return span{s.lo - room, s.hi + room}
}

// An axis collects what decides the range and ticks of a plot.Axis.
type axis struct {
	data     span  // of the values that can be drawn
	fixed    *span // the range, if it does not follow the data
	label    *string
	runes    int // as for a ticker
	log      bool
	whole    bool // ticks fall on integers
	tight    bool // no room is left around the data
	fromZero bool // no room is left beyond zero, where bars stand
	floor    bool // room is left for the marks of values ≤ 0
}

func newAxis() axis { return axis{data: emptySpan()} }

// domain is where a function is graphed beside the data.
func (a *axis) domain() span {
	switch {
	case a.fixed != nil:
		return *a.fixed
	case a.data.empty() && a.log:
		return span{1, 10}
	case a.data.empty():
		return span{0, 1}
	}
	return a.data
}

func (a *axis) limits() span {
	const room = 0.04
	s := a.domain()
	switch {
	case a.fixed != nil:
		return s.widened()
	case a.log:
		decades := span{math.Log10(s.lo), math.Log10(s.hi)}
		pad := room * decades.width()
		if decades.width() < 1e-12 {
			pad = 0.5
		} else if a.tight {
			return s
		}
		below := pad
		if a.floor || a.fromZero {
			below = max(3*pad, 0.3)
		}
		return span{math.Pow(10, max(decades.lo-below, -307)), math.Pow(10, max(min(decades.hi+pad, 307), -306))}
	case a.fromZero && s.flat():
		return span{0, 1}
	case a.whole && s.flat():
		return span{s.lo - 1, s.hi + 1}.widened()
	case a.tight || s.flat():
		return s.widened()
	}
	padded := s.padded(room)
	if a.fromZero && s.lo == 0 {
		padded.lo = 0
	}
	if a.fromZero && s.hi == 0 {
		padded.hi = 0
	}
	return padded
}

func (a *axis) settle(target *plot.Axis, label string) {
	s := a.limits()
	target.Min, target.Max = s.lo, s.hi
	if a.label != nil {
		label = *a.label
	}
	target.Label.Text = label
	if a.log {
		target.Scale = plot.LogScale{}
	}
	if _, automatic := target.Tick.Marker.(plot.DefaultTicks); automatic {
		target.Tick.Marker = ticker{axis: target, whole: a.whole, runes: a.runes}
	}
}
