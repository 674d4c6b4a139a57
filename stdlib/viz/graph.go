package viz

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/entroprox/entroprox/solver"
)

// Graph draws f from a to b. It takes a func(float64) float64, such as math.Sin,
// or a *solver.Function of one variable. The line breaks at jumps and where f is
// undefined, and the vertical range leaves out the far reaches of a pole.
func Graph(f any, a, b float64, opts ...Option) *plot.Plot {
	c := newChart("Graph", curves, opts)
	domain := c.interval("the interval", a, b)
	if c.x.log && a <= 0 {
		c.failf("LogX needs a positive interval, not %g to %g", a, b)
	}
	c.x.tight = true
	c.addGraph(c.named("")[0], c.ofOneVariable(f), *domain)
	if g, ok := f.(*solver.Function); ok && len(g.Params()) == 1 {
		return c.finish(g.Params()[0], cmp.Or(g.Name(), "f")+"("+g.Params()[0]+")")
	}
	return c.finish("x", "f(x)")
}

// Slice draws f along the segment between two points, as t goes from 0 to 1, or
// over the [XRange]. It takes a *solver.Function or a func([]float64) float64.
// A quasi-convex function has no slice that rises and then falls.
func Slice(f any, from, to []float64, opts ...Option) *plot.Plot {
	c := newChart("Slice", curves, opts)
	if len(from) != len(to) || len(from) == 0 {
		c.failf("the ends must be points of one size, but have %d and %d elements", len(from), len(to))
	}
	eval := c.ofPoint(f, len(from))
	x := make([]float64, len(from))
	along := func(t float64) float64 {
		for i := range x {
			x[i] = from[i] + t*(to[i]-from[i])
		}
		if t == 1 {
			copy(x, to) // rounding must not step over a bound
		}
		return eval(x)
	}
	c.x.tight = true
	domain := c.x.domain()
	if c.x.log && c.x.fixed == nil {
		domain = span{1e-6, 1}
	}
	c.addGraph(c.named("")[0], along, domain)
	return c.finish("t", "f(from + t (to − from))")
}

const graphSamples = 601

func (c *chart) addGraph(label string, f func(float64) float64, domain span) {
	samples := make(plotter.XYs, graphSamples)
	var heights []float64
	for i := range samples {
		c.checkInterrupt()
		t := float64(i) / (graphSamples - 1)
		x := domain.at(t)
		if c.x.log {
			x = max(domain.lo, min(math.Exp(span{math.Log(domain.lo), math.Log(domain.hi)}.at(t)), domain.hi))
		}
		y := f(x)
		samples[i] = plotter.XY{X: x, Y: y}
		if c.y.log && y <= 0 && finite(y) {
			c.belowLog++
		} else if finite(y) && (c.x.fixed == nil || c.x.fixed.contains(x)) {
			heights = append(heights, y)
		}
	}
	line := &series{label: label, points: samples, joined: true}
	c.draw(line)
	c.x.data.include(domain.lo)
	c.x.data.include(domain.hi)
	if len(heights) == 0 {
		c.notef("the function has no value to draw here")
		return
	}
	slices.Sort(heights)
	shown := span{heights[0], heights[len(heights)-1]}
	if trim := len(heights) / 25; !c.y.log && peaksAtPole(f, samples) {
		bulk := span{heights[trim], heights[len(heights)-1-trim]}
		if reach := bulk.width() / 2; reach > 0 {
			shown = span{max(shown.lo, bulk.lo-reach), min(shown.hi, bulk.hi+reach)}
		}
	}
	invisible := shown.width() / 2000
	if c.y.log {
		invisible = 0
	}
	line.points = splitAtJumps(f, samples, invisible)
	c.y.data.include(shown.lo)
	c.y.data.include(shown.hi)
}

// peaksAtPole reports whether the greatest of the samples is beside a pole: whether
// |f| still grows after closing in on its peak there.
func peaksAtPole(f func(float64) float64, samples plotter.XYs) bool {
	top := slices.IndexFunc(samples, func(s plotter.XY) bool { return finite(s.Y) })
	for i, sample := range samples {
		if finite(sample.Y) && math.Abs(sample.Y) > math.Abs(samples[top].Y) {
			top = i
		}
	}
	near := span{samples[max(top-1, 0)].X, samples[min(top+1, len(samples)-1)].X}
	x, peak, reach := samples[top].X, math.Abs(samples[top].Y), near.width()/2
	var midway float64
	for k := range 32 {
		reach /= 2
		for _, next := range []float64{x - reach, x + reach} {
			if next = max(near.lo, min(next, near.hi)); next != x {
				if size := math.Abs(f(next)); size > peak {
					x, peak = next, size
				}
			}
		}
		if k == 16 {
			midway = peak
		}
	}
	return peak > 10*midway || math.IsInf(peak, 0)
}

// splitAtJumps puts a gap between neighbouring samples where f is not continuous.
// Steps that are invisible, or as small as rounding makes on a plateau, get none.
func splitAtJumps(f func(float64) float64, samples plotter.XYs, invisible float64) (points plotter.XYs) {
	rise := func(i int) float64 {
		if i < 1 || i >= len(samples) {
			return 0
		}
		return math.Abs(samples[i].Y - samples[i-1].Y)
	}
	searches := 100 // bounds the cost for a noisy function
	for i, sample := range samples {
		noticeable := finite(rise(i)) && rise(i) > max(invisible, 1e-12*math.Abs(sample.Y))
		if searches > 0 && noticeable && rise(i) > 2*min(rise(i-2), rise(i+2)) && !(2*rise(i) < max(rise(i-1), rise(i+1))) {
			searches--
			if !(narrowedJump(f, samples[i-1], sample) < rise(i)/2) {
				points = append(points, plotter.XY{X: sample.X, Y: math.NaN()})
			}
		}
		points = append(points, sample)
	}
	return points
}

// narrowedJump closes in on the steepest part of f between a and b, and returns
// the rise that is left: next to nothing if f is continuous there.
func narrowedJump(f func(float64) float64, a, b plotter.XY) float64 {
	for range 24 {
		middle := plotter.XY{X: a.X + (b.X-a.X)/2}
		if middle.Y = f(middle.X); !finite(middle.Y) {
			return math.Abs(middle.Y)
		}
		if math.Abs(middle.Y-a.Y) > math.Abs(b.Y-middle.Y) {
			b = middle
		} else {
			a = middle
		}
	}
	return math.Abs(b.Y - a.Y)
}
