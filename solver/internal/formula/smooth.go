package formula

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// The smoothed forms of abs, and of the root in a norm. Their parameter is the width of the kink.
// Each is convex, lies above the true function by at most the width, and is the true one for a width of 0.
var (
	smoothAbs = &unary{
		value: func(t, width float64) float64 { return math.Abs(t) + excess(t, width) },
		derive: func(t, width, v float64) (float64, float64) {
			if width == 0 || !finite(v) {
				return signOf(t), 0
			}
			return t / v, (width / v) * (width / v) / v
		},
	}
	smoothRoot = &unary{
		value: func(t, width float64) float64 { return math.Sqrt(t + width*width) },
		derive: func(_, _, v float64) (float64, float64) {
			if v == 0 {
				return 0, 0
			}
			return 0.5 / v, -0.25 / v / v / v
		},
	}
)

func smoothed(fn *unary) *unary {
	if fn == absFn {
		return smoothAbs
	}
	return smoothRoot
}

// excess returns √(t² + width²) − |t|.
func excess(t, width float64) float64 {
	if width == 0 {
		return 0
	}
	r := math.Abs(t) / width
	return width / (math.Sqrt(r*r+1) + r)
}

// kinked reports whether v may have a kink in the box.
func (r *ranges) kinked(v *node) bool {
	return v.op == opMax || v.op == opMaxPair || v.fn == absFn || v.fn == sqrtFn && r.isSquaredNorm(v.args[0])
}

func (t *Tape) width(s *slot) float64 {
	if !s.kinked {
		return 0
	}
	return t.smoothing * s.kinkScale
}

// SetSmoothing rounds off the kinks of abs, max, min and norm, each over level times its scale:
// see [Tape.ScaleSmoothing]. A level of 0, the default, gives the true function.
func (t *Tape) SetSmoothing(level float64) {
	if level != t.smoothing {
		t.smoothing, t.progress = level, nothing
	}
}

// ScaleSmoothing moves the tape to x and takes the size of each kink's argument there as its scale, so that
// the level of smoothing has no units. Where x sits on a kink, the scale is how far the argument moves with x.
func (t *Tape) ScaleSmoothing(x []float64) {
	level := t.smoothing
	t.SetSmoothing(0)
	t.Value(x)
	t.reach(adjoints)
	// Every element moves by up to a tenth, in a pattern that no differences cancel.
	move := make([]float64, t.n)
	for i, v := range x {
		_, pattern := math.Modf(float64(i*i%1009+i+1) * math.Phi)
		move[i] = v * (0.02 + 0.08*pattern) * float64(1-i%2*2)
	}
	t.startTangent(move)
	for _, s := range t.slots {
		t.pushForward(s)
		if s.kinked {
			s.kinkScale = s.measureKink()
		}
	}
	t.SetSmoothing(level)
	t.progress = nothing
}

func (s *slot) measureKink() float64 {
	arg := s.in[0]
	distance, motion := make([]float64, max(s.size, arg.size)), 0.0
	for i := range distance {
		distance[i] = at(arg.value, i)
		if s.op == opMaxPair {
			distance[i] -= at(s.in[1].value, i)
		}
	}
	if s.op == opMax {
		floats.AddConst(-s.value[0], distance)
	}
	size := typical(distance)
	for _, e := range s.edges {
		e.arg.totals[tangent].writeTo(distance[:e.arg.size])
		motion = max(motion, typical(distance[:e.arg.size]))
	}
	if s.fn == sqrtFn {
		size, motion = math.Sqrt(size), math.Sqrt(motion)
		if inner := arg.in; arg.op == opSumSq {
			moved := make([]float64, inner[0].size)
			inner[0].totals[tangent].writeTo(moved)
			motion = floats.Norm(moved, 2)
		}
	}
	if scale := max(size, motion); scale > 0 {
		return scale
	}
	return 1
}

// typical returns the mean magnitude of the finite elements.
func typical(v []float64) float64 {
	mean := 0.0
	for _, u := range v {
		if finite(u) {
			mean += math.Abs(u) / float64(len(v))
		}
	}
	return mean
}
