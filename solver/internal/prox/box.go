package prox

import "math"

// nearest is how close an iterate may come to a bound, as a share of the
// variable's size at the start. Its square and cube do not underflow.
const nearest = 1e-80

// room returns how far variable i can move from xi in the direction of sign.
func (p *Problem) room(i int, xi, sign float64) float64 {
	if sign < 0 {
		return xi - p.Lower[i]
	}
	return p.Upper[i] - xi
}

// slack returns the distance from xi to the nearer bound of variable i.
func (p *Problem) slack(i int, xi float64) float64 {
	return smaller(xi-p.Lower[i], p.Upper[i]-xi)
}

// away returns a move of the given length from xi, away from the nearer bound of variable i.
func (p *Problem) away(i int, xi, length float64) float64 {
	return math.Copysign(length, (p.Upper[i]-xi)-(xi-p.Lower[i]))
}

// extent returns the size of variable i, as far as its bounds allow.
func (r *run) extent(i int) float64 { return min(r.size[i], r.Upper[i]-r.Lower[i]) }

func (p *Problem) clamp(i int, xi float64) float64 {
	return smaller(larger(xi, p.Lower[i]), p.Upper[i])
}

// fixed reports whether the bounds of variable i leave it no room to speak of.
func (p *Problem) fixed(i int) bool {
	lo, hi := p.Lower[i], p.Upper[i]
	return hi-lo <= 8*eps*smaller(math.Abs(lo), math.Abs(hi)) && finite(hi-lo)
}

// Clamp returns the point of the box that is nearest to x.
func (p *Problem) Clamp(x []float64) []float64 {
	inside := make([]float64, len(x))
	for i, xi := range x {
		inside[i] = p.clamp(i, xi)
	}
	return inside
}

// typicalSize returns the geometric mean of the non-zero |x_i|, or 1. It stands
// in for the size of a variable that starts at 0.
func typicalSize(x []float64) float64 {
	exponents, count := 0, 0
	for _, xi := range x {
		if xi != 0 {
			_, e := math.Frexp(xi)
			exponents += e - 1
			count++
		}
	}
	if count == 0 {
		return 1
	}
	return math.Ldexp(1, exponents/count)
}

// startSizes guesses the size of each variable from a start inside the box.
func (p *Problem) startSizes(x []float64) []float64 {
	typical := typicalSize(x)
	size := make([]float64, len(x))
	for i, xi := range x {
		size[i] = math.Abs(xi)
		if size[i] < 1e-100 {
			size[i] = typical
			if width := p.Upper[i] - p.Lower[i]; width > 0 {
				size[i] = min(typical, width)
			}
		}
	}
	return size
}

// enter moves the variables of x that lie on a bound inside, and returns f
// there. Where f is undefined it tries other depths.
func (e *evaluator) enter(x, size []float64) (float64, error) {
	var onBound []int
	var from []float64
	for i, xi := range x {
		if e.slack(i, xi) < nearest*size[i] && !e.fixed(i) {
			onBound, from = append(onBound, i), append(from, xi)
		}
	}
	var f float64
	for _, depth := range []float64{1e-2, 1e-8, 0.5} {
		for k, i := range onBound {
			inward := e.away(i, from[k], 1)
			step := depth * min(size[i], e.Upper[i]-e.Lower[i])
			x[i] = e.clamp(i, from[k]+inward*max(step, 2*eps*math.Abs(from[k])))
		}
		if f = e.value(x); finite(f) {
			return f, nil
		}
		if len(onBound) == 0 {
			break
		}
	}
	return f, failure(ErrStart, "the objective is not finite at the start; start where it is defined")
}
