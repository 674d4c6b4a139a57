package formula

import "math"

// A unary is a function of one number t, perhaps with a constant parameter p.
type unary struct {
	name   string
	value  func(t, p float64) float64
	derive func(t, p, value float64) (first, second float64)
	// outline describes the function over an interval. It is not called for an opaque one.
	outline func(in interval, p float64) outline

	opaque   bool // a Go closure: derivatives come from differences
	declared bool // the user says that the closure is increasing
}

// An outline gives the signs of a function's first and second derivative on each side of a pivot.
// The zero value means that nothing is known.
type outline struct {
	known       bool
	floor       float64 // where the domain begins
	pivot       float64
	trend, bend [2]float64
	pole        bool // the function is infinite at the pivot
	pieced      bool // it is not analytic at or around the pivot
}

var (
	rising, falling, valley = [2]float64{1, 1}, [2]float64{-1, -1}, [2]float64{-1, 1}
	cup, dome, ess          = [2]float64{1, 1}, [2]float64{-1, -1}, [2]float64{1, -1}
	inf                     = math.Inf(1)
)

func outlined(floor, pivot float64, trend, bend [2]float64) outline {
	return outline{known: true, floor: floor, pivot: pivot, trend: trend, bend: bend}
}

func always(o outline) func(interval, float64) outline {
	return func(interval, float64) outline { return o }
}

func plain(f func(float64) float64) func(t, p float64) float64 {
	return func(t, _ float64) float64 { return f(t) }
}

// unsigned turns -0 into 0, so that a pole on the edge of t ≥ 0 has the sign that it has inside.
func unsigned(t float64) float64 {
	if t == 0 {
		return 0
	}
	return t
}

var (
	expFn = &unary{
		name: "exp", value: plain(math.Exp), outline: always(outlined(-inf, 0, rising, cup)),
		derive: func(_, _, v float64) (float64, float64) { return v, v },
	}
	expm1Fn = &unary{
		name: "expm1", value: plain(math.Expm1), outline: always(outlined(-inf, 0, rising, cup)),
		derive: func(t, _, _ float64) (float64, float64) { e := math.Exp(t); return e, e },
	}
	logFn = &unary{
		name: "log", value: plain(math.Log), outline: always(outlined(0, 1, rising, dome)),
		derive: func(t, _, _ float64) (float64, float64) { r := 1 / unsigned(t); return r, -r * r },
	}
	log1pFn = &unary{
		name: "log1p", value: plain(math.Log1p), outline: always(outlined(-1, 0, rising, dome)),
		derive: func(t, _, _ float64) (float64, float64) { r := 1 / (1 + t); return r, -r * r },
	}
	sqrtFn = &unary{
		name: "sqrt", value: plain(math.Sqrt), outline: always(outlined(0, 1, rising, dome)),
		derive: func(t, _, v float64) (float64, float64) { d := 0.5 / unsigned(v); return d, -0.5 * d / unsigned(t) },
	}
	atanFn = &unary{
		name: "atan", value: plain(math.Atan), outline: always(outlined(-inf, 0, rising, ess)),
		derive: func(t, _, _ float64) (float64, float64) { r := 1 / (1 + t*t); return r, -2 * t * r * r },
	}
	tanhFn = &unary{
		name: "tanh", value: plain(math.Tanh), outline: always(outlined(-inf, 0, rising, ess)),
		derive: func(t, _, v float64) (float64, float64) { d := 4 * bell(2*t); return d, -2 * v * d },
	}
	sigmoidFn = &unary{
		name: "sigmoid", value: plain(sigmoid), outline: always(outlined(-inf, 0, rising, ess)),
		derive: func(t, _, v float64) (float64, float64) { d := bell(t); return d, d * (1 - 2*v) },
	}
	softplusFn = &unary{
		name: "softplus", outline: always(outlined(-inf, 0, rising, cup)),
		value: func(t, _ float64) float64 { return max(t, 0) + math.Log1p(math.Exp(-math.Abs(t))) },
		derive: func(t, _, _ float64) (float64, float64) {
			e := math.Exp(-math.Abs(t))
			r := 1 / (1 + e)
			if t < 0 {
				return e * r, e * r * r
			}
			return r, e * r * r
		},
	}
	xlogxFn = &unary{
		name: "xlogx", outline: always(outlined(0, 1/math.E, valley, cup)),
		value:  func(t, _ float64) float64 { return times(t, math.Log(t)) },
		derive: func(t, _, _ float64) (float64, float64) { return 1 + math.Log(t), 1 / unsigned(t) },
	}
	sinFn = &unary{
		name: "sin", value: plain(math.Sin), outline: wave(0),
		derive: func(t, _, v float64) (float64, float64) { return math.Cos(t), -v },
	}
	cosFn = &unary{
		name: "cos", value: plain(math.Cos), outline: wave(1),
		derive: func(t, _, v float64) (float64, float64) { return -math.Sin(t), -v },
	}
	absFn = &unary{
		name: "abs", value: plain(math.Abs), outline: always(piecedValley),
		derive: func(t, _, _ float64) (float64, float64) { return signOf(t), 0 },
	}
	huberFn = &unary{
		name: "huber", outline: always(piecedValley),
		value: func(t, d float64) float64 { c := min(math.Abs(t), d); return c * (math.Abs(t) - c/2) },
		derive: func(t, d, _ float64) (float64, float64) {
			if math.Abs(t) <= d {
				return t, 1
			}
			return math.Copysign(d, t), 0
		},
	}
	powerFn      = &unary{name: "^", value: power, derive: derivePower, outline: outlinePower}
	reciprocalFn = &unary{ // p/t
		name:   "/",
		value:  func(t, p float64) float64 { return p / unsigned(t) },
		derive: func(t, _, v float64) (float64, float64) { d := -v / unsigned(t); return d, -2 * d / unsigned(t) },
		outline: func(_ interval, p float64) outline {
			s := signOf(p)
			return outline{known: true, floor: -inf, pole: true, trend: [2]float64{-s, -s}, bend: [2]float64{-s, s}}
		},
	}
	exponentialFn = &unary{ // p^t
		name:  "^",
		value: func(t, p float64) float64 { return math.Pow(p, t) },
		derive: func(_, p, v float64) (float64, float64) {
			rate := math.Log(p)
			return times(v, rate), times(v, rate*rate)
		},
		outline: func(_ interval, p float64) outline {
			if p <= 0 {
				return outline{}
			}
			s := signOf(p - 1)
			return outlined(-inf, 0, [2]float64{s, s}, [2]float64{s * s, s * s})
		},
	}
)

var piecedValley = outline{known: true, floor: -inf, trend: valley, bend: cup, pieced: true}

// times is a·b with 0·∞ = 0.
func times(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return a * b
}

func sigmoid(t float64) float64 {
	if t < 0 {
		e := math.Exp(t)
		return e / (1 + e)
	}
	return 1 / (1 + math.Exp(-t))
}

// bell is the derivative of sigmoid, accurate far from 0 too.
func bell(t float64) float64 {
	e := math.Exp(-math.Abs(t))
	return e / ((1 + e) * (1 + e))
}

func power(t, p float64) float64 {
	switch p {
	case 2:
		return t * t
	case 3:
		return t * t * t
	case 4:
		return (t * t) * (t * t)
	case 1.5:
		return t * math.Sqrt(t)
	}
	if t < 0 && p != math.Trunc(p) {
		return math.NaN() // also for -Inf, where math.Pow has a value
	}
	return math.Pow(unsigned(t), p)
}

func derivePower(t, p, v float64) (first, second float64) {
	if size := math.Abs(v); size > 1e-100 && size < 1e100 && t != 0 {
		first = p * v / t
		return first, (p - 1) * first / t
	}
	first, second = times(p, power(t, p-1)), times(p*(p-1), power(t, p-2))
	if t == 0 && finite(first) {
		// As for t^1.5. An infinity would turn Hessian products to NaN even in directions that leave t alone.
		second = interval{-1e100, 1e100}.clamp(second)
	}
	return first, second
}

func outlinePower(_ interval, p float64) outline {
	trend, bend := signOf(p), signOf(p)*signOf(p-1)
	if p != math.Trunc(p) {
		return outlined(0, 1, [2]float64{trend, trend}, [2]float64{bend, bend})
	}
	mirror := 1.0
	if math.Mod(p, 2) != 0 {
		mirror = -1
	}
	o := outlined(-inf, 0, [2]float64{-mirror * trend, trend}, [2]float64{mirror * bend, bend})
	o.pole = p < 0
	return o
}

// wave outlines a sine that is shifted by a number of quarter periods, over at most half a period.
func wave(shift float64) func(interval, float64) outline {
	const quarter = math.Pi / 2
	phases := [4]struct{ trend, bend [2]float64 }{{rising, ess}, {[2]float64{1, -1}, dome}, {falling, [2]float64{-1, 1}}, {valley, cup}}
	return func(in interval, _ float64) outline {
		k := math.Round((in.lo + in.hi) / 2 / quarter)
		if !(math.Abs(k) < 1e6 && in.lo >= (k-1)*quarter && in.hi <= (k+1)*quarter) {
			return outline{}
		}
		phase := phases[int(k+shift)&3]
		return outlined(-inf, k*quarter, phase.trend, phase.bend)
	}
}
