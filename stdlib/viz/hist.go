package viz

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/plot"
)

const maxBins = 10000

// Bins gives [Hist] n equal bins, from 1 to 10,000, across the values or the [XRange].
func Bins(n int) Option {
	return Option{"Bins", histogram, func(c *chart) {
		if n < 1 || n > maxBins {
			c.failf("Bins takes 1 to %d, not %d", maxBins, n)
		}
		c.bins = n
	}}
}

// Hist counts how many values fall in each bin. A bin holds its left edge, and
// the last its right edge too. Without [Bins], the width is a round number near
// Freedman and Diaconis's, and a narrow range of integers gets a bin for each.
func Hist(values []float64, opts ...Option) *plot.Plot {
	c := newChart("Hist", histogram, opts)
	sorted := make([]float64, 0, len(values))
	outside := 0
	for _, v := range values {
		switch {
		case !finite(v):
			c.notFinite++
		case c.x.log && v <= 0:
			c.leftOfLog++
		case c.x.fixed != nil && !c.x.fixed.contains(v):
			outside++
		default:
			sorted = append(sorted, v)
		}
	}
	if outside > 0 {
		c.notef("left out: %s outside the range", count(outside, "value"))
	}
	slices.Sort(sorted)
	c.y.whole = true
	label := c.named("")[0]
	if len(sorted) > 0 {
		edges := c.binEdges(sorted)
		c.addBars(&barSet{heights: binCounts(sorted, edges), edge: func(i int) float64 { return edges[i] }}, label)
	}
	return c.finish("value", "count")
}

func binCounts(sorted, edges []float64) []float64 {
	counts := make([]float64, len(edges)-1)
	start := 0
	for i := range counts {
		end := len(sorted)
		if i < len(counts)-1 {
			// The slack keeps 0.3 out of the bin that ends at 3 × 0.1.
			end = sort.SearchFloat64s(sorted, edges[i+1]-1e-9*(edges[i+1]-edges[i]))
		}
		counts[i], start = float64(end-start), end
	}
	return counts
}

func (c *chart) binEdges(sorted []float64) []float64 {
	scale, unscale := func(v float64) float64 { return v }, func(v float64) float64 { return v }
	if c.x.log {
		scale, unscale = math.Log10, func(v float64) float64 { return max(1e-307, min(math.Pow(10, v), largest)) }
	}
	n := len(sorted)
	s := span{scale(sorted[0]), scale(sorted[n-1])}
	if c.x.fixed != nil {
		s = span{scale(c.x.fixed.lo), scale(c.x.fixed.hi)}
	}
	if c.x.log && s.width() < 1e-12 {
		s = span{s.lo - 0.5, s.hi + 0.5}
	}
	bins := c.bins
	fractional := func(v float64) bool { return v != math.Trunc(v) || math.Abs(v) > 1e12 }
	integers := !c.x.log && c.x.fixed == nil && !slices.ContainsFunc(sorted, fractional)
	switch {
	case bins > 0:
		s = s.widened()
	case integers && s.width() <= 50:
		s, bins, c.x.whole = span{s.lo - 0.5, s.hi + 0.5}, int(s.width())+1, true
	case s.flat():
		s, bins = s.widened(), 9
	default:
		const fewest, most = 6, 100
		width := 2 * (scale(sorted[n*3/4]) - scale(sorted[n/4])) / math.Cbrt(float64(n))
		width, _ = roundStep(max(s.width()/most, min(0.7*width, s.width()/fewest)))
		if integers {
			width = max(width, 1)
		}
		if c.x.fixed == nil {
			s = span{math.Floor(s.lo/width) * width, math.Ceil(s.hi/width) * width}
		}
		bins = max(1, int(math.Round(s.width()/width)))
	}
	edges := make([]float64, bins+1)
	for i := range edges {
		edges[i] = unscale(s.at(float64(i) / float64(bins)))
	}
	return edges
}
