package prox

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// band is a Hessian whose non-zeros lie near the diagonal, as they do for a
// signal, a blur or a differential equation. These are the problems on which
// conjugate gradients are slowest, and a factorisation is cheapest.
type band struct {
	// width is how far from the diagonal the non-zeros reach.
	width int
	// h holds, for each row i, the entries of columns i−width to i.
	h      []float64
	factor []float64
}

// bandLimit is the most entries that a band may have: with its factor, 320 MB.
const bandLimit = 20_000_000

// findBand guesses the Hessian's band from a few columns. It returns nil if the
// band is too wide to be of use.
func (m *newton) findBand() *band {
	unit, column := make([]float64, m.n), make([]float64, m.n)
	width := 0
	for _, j := range []int{m.n / 2, 0, m.n / 3} {
		unit[j] = 1
		m.product(column, unit)
		unit[j] = 0
		for i, v := range column {
			if v != 0 {
				width = max(width, i-j, j-i)
			}
		}
		if 6*width > m.n || m.n*(width+1) > bandLimit {
			return nil
		}
	}
	return &band{width: width}
}

// price estimates the nanoseconds of a factorisation.
func (b *band) price(moving int) float64 {
	w := float64(b.width + 1)
	return float64(moving) * (40 + w*(10+w/8))
}

func (b *band) at(i, j int) float64 { return b.h[i*(b.width+1)+b.width-(i-j)] }

// assemble computes the band from 2·width+1 products, each of which gives every
// so-manyth column. It reports whether one more product confirms the result.
func (b *band) assemble(m *newton) bool {
	w, n := b.width, m.n
	b.h = slices.Grow(b.h[:0], n*(w+1))[:n*(w+1)]
	v, hv := make([]float64, n), make([]float64, n)
	for first := range 2*w + 1 {
		for j := first; j < n; j += 2*w + 1 {
			v[j] = 1
		}
		m.product(hv, v)
		for j := first; j < n; j += 2*w + 1 {
			v[j] = 0
			for i := j; i <= min(j+w, n-1); i++ {
				b.h[i*(w+1)+w-(i-j)] = hv[i]
			}
		}
	}
	for i := range v {
		if v[i] = (m.random.Float64() - 0.5) / math.Sqrt(math.Abs(b.at(i, i))); !finite(v[i]) {
			v[i] = m.size[i]
		}
	}
	m.product(hv, v)
	ours := make([]float64, n)
	b.multiply(ours, v)
	for i, want := range hv {
		if !(math.Abs(ours[i]-want) <= 1e-9*(math.Abs(want)+math.Sqrt(math.Abs(b.at(i, i))))) {
			return false
		}
	}
	return true
}

func (b *band) multiply(dst, v []float64) {
	w := b.width
	clear(dst)
	for i, vi := range v {
		from := max(0, i-w)
		row := b.h[i*(w+1)+w-(i-from) : i*(w+1)+w]
		dst[i] += floats.Dot(row, v[from:i]) + b.at(i, i)*vi
		floats.AddScaled(dst[from:i], vi, row)
	}
}

// solveMoving relies on this: leaving variables out cannot widen the band.
func (b *band) solveMoving(r *run, moving []int) bool {
	w, m := b.width, len(moving)
	for _, i := range moving {
		r.p[i] = 0
	}
	pull, x := make([]float64, r.n), make([]float64, m)
	b.multiply(pull, r.p)
	b.factor = slices.Grow(b.factor[:0], m*(w+1))[:m*(w+1)]
	// row returns the factor's entries in row k, from column from up to column to.
	row := func(k, from, to int) []float64 { return b.factor[k*(w+1)+w-(k-from):][:to-from] }
	starts := make([]int, m) // the first column of each row that is in the band
	start := 0
	for k, i := range moving {
		for i-moving[start] > w {
			start++
		}
		starts[k] = start
		entries := row(k, start, k+1)
		for l := start; l < k; l++ {
			earlier := row(l, start, l+1)
			entries[l-start] = (b.at(i, moving[l]) - floats.Dot(entries[:l-start], earlier[:l-start])) / earlier[l-start]
		}
		before := entries[:k-start]
		pivot := b.at(i, i) + r.d[i] + 4*eps*float64(w+1)*r.b[i] - floats.Dot(before, before)
		if !(pivot > 0) {
			return false
		}
		entries[k-start] = math.Sqrt(pivot)
		x[k] = (-r.g[i] - pull[i] - floats.Dot(before, x[start:k])) / entries[k-start]
		if k%256 == 255 {
			r.poll()
		}
	}
	for k, i := range slices.Backward(moving) {
		r.p[i] = x[k] / row(k, k, k+1)[0]
		floats.AddScaled(x[starts[k]:k], -r.p[i], row(k, starts[k], k))
	}
	return true
}
