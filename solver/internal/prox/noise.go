package prox

import (
	"math"
	"slices"
)

// noise is the rounding error that was measured in f.
type noise struct {
	level float64
	at    float64 // |f| where it was measured
}

// noiseAt returns the smallest change in f that means anything, near the value f.
// It assumes that measured noise shrinks with f, until it is measured again.
func (r *run) noiseAt(f float64) float64 {
	level := r.noise.level
	if a := math.Abs(f); a < r.noise.at {
		level *= a / r.noise.at
	}
	return max(level, 2*eps*math.Abs(f), 1e-305)
}

// noiseLevel is noiseAt for the iterate, and includes the rounding of x.
func (r *run) noiseLevel() float64 {
	return max(r.noiseAt(r.f), 4*eps*eps*r.energy)
}

// noWorse reports whether f exceeds the iterate's value by no more than noise.
// A pole or a jump passes for vast noise, which must not excuse crossing it.
func (r *run) noWorse(f, noise float64) bool {
	return f <= r.f+min(noise, 1e-3*max(math.Abs(r.f), r.f0-r.f))
}

// measureNoise estimates the noise in f near x from third differences along a
// line, after Moré and Wild, "Estimating computational noise" (2011). The
// spacing starts tiny and widens only until f responds, so that neither
// curvature nor a kink passes for noise.
func (r *run) measureNoise() {
	const points = 8
	direction := make([]float64, r.n)
	for i, xi := range r.x {
		if !r.resting(i) {
			length := min(r.scale(i, 1), r.Upper[i]-r.Lower[i]) * (0.5 + r.random.Float64()/2)
			if r.random.IntN(2) == 0 {
				length = -length
			}
			if r.room(i, xi, length) < math.Abs(length)/2 {
				length = -length
			}
			direction[i] = length
		}
	}
	r.noise = noise{}
	for spacing := 1e-14; spacing < 2e-3; spacing *= 30 {
		values := []float64{r.f}
		for k := 1; k <= points; k++ {
			values = append(values, r.along(direction, spacing*float64(k)))
			if k == 2 && (values[1] == values[0] || values[2] == values[1]) && spacing > 1e-14 {
				break
			}
		}
		if firstNonFinite(values) >= 0 {
			return
		}
		if level := thirdDifference(values); level > 0 {
			r.noise = noise{level: level, at: math.Abs(r.f)}
			return
		}
	}
}

// thirdDifference returns the median size of the third differences of values,
// which is about three standard deviations of their noise. It overwrites them.
func thirdDifference(values []float64) float64 {
	for range 3 {
		for k := range len(values) - 1 {
			values[k] = values[k+1] - values[k]
		}
		values = values[:max(len(values)-1, 0)]
	}
	if len(values) == 0 {
		return 0
	}
	for k, v := range values {
		values[k] = math.Abs(v)
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// along evaluates f at x + t·v, kept strictly inside the box.
func (r *run) along(v []float64, t float64) float64 {
	r.placeAlong(v, t)
	return r.try()
}

func (r *run) placeAlong(v []float64, t float64) {
	for i, xi := range r.x {
		move := t * v[i]
		r.xt[i] = larger(smaller(xi+move, math.MaxFloat64), -math.MaxFloat64)
		if room := r.room(i, xi, move); move != 0 && room-math.Abs(move) <= larger(4*eps*room, r.margin(i)) && finite(room) {
			r.xt[i] = r.approach(i, move, 0)
		}
	}
}
