package prox

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestDivergenceSlopes(t *testing.T) {
	for d := Entropy; d <= LogQuadratic; d++ {
		for _, x := range []float64{0.01, 1.9, 2, 2.1, 300} {
			h := 1e-6 * x
			if want := (d.Value(x+h, 2) - d.Value(x-h, 2)) / (2 * h); math.Abs(d.slope(x, 2)-want) > 1e-6*(1+math.Abs(want)) {
				t.Errorf("divergence %d has the slope %v at %v, want %v", d, d.slope(x, 2), x, want)
			}
			if v := d.Value(x, 2); v < 0 || (v == 0) != (x == 2) {
				t.Errorf("divergence %d is %v between %v and 2", d, v, x)
			}
		}
	}
}

// TestHull checks what characterises the shortest vector w: no point is nearer
// than w along w, and no direction points back against it.
func TestHull(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 200 {
		n := 1 + random.IntN(6)
		h := newHull(n)
		for k := range 1 + random.IntN(12) {
			v := make([]float64, n)
			for i := range v {
				v[i] = 0.5 + random.NormFloat64()
			}
			last := 1.0
			if k == 2 {
				last = 0
			}
			h.add(v, last)
			w, nearest := h.shortest(), math.Inf(1)
			for _, column := range h.columns {
				margin := floats.Dot(column[:n], w) - column[n]*floats.Dot(w, w)
				nearest = min(nearest, margin)
			}
			if !(math.Abs(nearest) <= 1e-9) {
				t.Fatalf("trial %d: %v is not the shortest vector, by %g", trial, w, nearest)
			}
		}
	}
}
