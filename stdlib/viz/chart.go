package viz

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"github.com/entroprox/entroprox/solver"
	"github.com/entroprox/entroprox/stdlib/display"
	"github.com/entroprox/entroprox/stdlib/display/figure"
)

// A chart is a figure being built. Every figure starts with newChart, adds its
// plotters, and ends with finish.
type chart struct {
	caller string
	plot   *plot.Plot
	x, y   axis
	frame  *frame
	series int // how many have taken a colour
	listed int // how many have asked for a place in the legend

	// Values that could not be drawn as they are.
	notFinite, leftOfLog, belowLog int
	floorNote                      string // what ▼ means, if not a count

	// From options.
	labels   []string
	overlays []func(*chart)
	bins     int
	levels   []float64
	paths    []*solver.Result
	box      *[2]span
	optimum  *float64
	residual bool
	progress *progress
}

func newChart(caller string, k kind, opts []Option) *chart {
	c := &chart{caller: caller, plot: newPlot(), x: newAxis(), y: newAxis()}
	c.frame = &frame{width: figure.DefaultWidth, height: figure.DefaultHeight}
	c.x.runes = maxAxisRunes
	p, f := c.plot, c.frame
	figure.SetSize(p, func() (vg.Length, vg.Length) { return f.size(p) })
	p.Title.TextStyle.Handler = titleHandler{p.Title.TextStyle.Handler, func() vg.Length { return f.rightRoom(p) }}
	for _, o := range opts {
		if o.apply == nil {
			continue
		}
		if o.fits&k == 0 {
			c.failf("the option %s does not apply to this figure", o.name)
		}
		o.apply(c)
	}
	for _, a := range []axis{c.x, c.y} {
		if a.log && a.fixed != nil && a.fixed.lo <= 0 {
			c.failf("a logarithmic axis needs a positive range, not %g to %g", a.fixed.lo, a.fixed.hi)
		}
	}
	if k&(contours|matrix) == 0 {
		p.Add(gridLines{vertical: k&(bars|histogram) == 0})
	}
	return c
}

func (c *chart) failf(format string, args ...any) {
	panic(fmt.Errorf("viz.%s: %s", c.caller, fmt.Sprintf(format, args...)))
}

// checkInterrupt lets the notebook's interrupt stop a long loop in compiled code.
func (c *chart) checkInterrupt() {
	if err := display.Context().Err(); err != nil {
		panic(fmt.Errorf("viz.%s: %w", c.caller, err))
	}
}

func (c *chart) interval(what string, lo, hi float64) *span {
	if !(lo < hi && finite(lo) && finite(hi)) {
		c.failf("%s needs a finite, increasing range, not %g to %g", what, lo, hi)
	}
	return &span{lo, hi}
}

// named returns the labels of the figure's own series, given their defaults.
func (c *chart) named(defaults ...string) []string {
	if c.labels == nil {
		return defaults
	}
	if len(c.labels) != len(defaults) {
		c.failf("Labels has %s for %d series", count(len(c.labels), "name"), len(defaults))
	}
	return c.labels
}

const (
	maxLegendEntries = 14
	maxLabelRunes    = 40
)

func (c *chart) legend(label string, thumbnail plot.Thumbnailer) {
	if label == "" {
		return
	}
	if c.listed++; c.listed <= maxLegendEntries {
		c.plot.Legend.Add(shorten(label, maxLabelRunes), thumbnail)
	}
}

func (c *chart) notef(format string, args ...any) {
	c.frame.notes = append(c.frame.notes, fmt.Sprintf(format, args...))
}

// finish adds the overlays and the frame, and settles the axes, with these default labels.
func (c *chart) finish(xLabel, yLabel string) *plot.Plot {
	for _, add := range c.overlays {
		add(c)
	}
	if c.listed > maxLegendEntries {
		c.plot.Legend.Add(fmt.Sprintf("and %d more", c.listed-maxLegendEntries))
	}
	if c.notFinite > 0 {
		c.notef("left out: %s", count(c.notFinite, "NaN or infinite value"))
	}
	if c.leftOfLog > 0 {
		c.notef("left out: %s with x ≤ 0", count(c.leftOfLog, "value"))
	}
	if c.belowLog > 0 {
		c.notef("▼ %s", cmp.Or(c.floorNote, count(c.belowLog, "value")+" ≤ 0"))
	}
	c.frame.empty = c.frame.empty || c.x.data.empty()
	c.y.floor = c.belowLog > 0
	c.x.settle(&c.plot.X, xLabel)
	c.y.settle(&c.plot.Y, yLabel)
	c.plot.Add(c.frame)
	return c.plot
}

// largest is the greatest magnitude that is drawn. Beyond it the arithmetic of
// an axis overflows, so such values count as infinite.
const largest = 1e300

func finite(v float64) bool { return math.Abs(v) <= largest }

// count writes n with its noun, as in "1 value" and "2 values".
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

func shorten(text string, limit int) string {
	if runes := []rune(text); len(runes) > limit {
		return string(runes[:limit-1]) + "…"
	}
	return text
}
