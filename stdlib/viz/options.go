package viz

import (
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/entroprox/entroprox/stdlib/display/figure"
)

// An Option adjusts a figure. One that makes no sense for the figure is an
// error. The zero Option does nothing.
type Option struct {
	name  string
	fits  kind
	apply func(*chart)
}

// A kind is a set of figures.
type kind int

const (
	curves kind = 1 << iota // Line, Scatter, Graph and Slice
	runs                    // Compare
	contours
	bars
	histogram
	matrix // Heatmap and Spy

	anyFigure = curves | runs | contours | bars | histogram | matrix
	plane     = curves | runs | contours | histogram // both axes are numbers
)

// Title sets the heading.
func Title(text string) Option {
	return Option{"Title", anyFigure, func(c *chart) { c.plot.Title.Text = text }}
}

// XLabel names the horizontal axis.
func XLabel(text string) Option {
	return Option{"XLabel", anyFigure, func(c *chart) { c.x.label = &text }}
}

// YLabel names the vertical axis.
func YLabel(text string) Option {
	return Option{"YLabel", anyFigure, func(c *chart) { c.y.label = &text }}
}

// Labels gives the legend's names for the figure's own series: one for [Line],
// [Scatter], [Graph], [Slice] and [Hist], and one for each result of [Compare] or [Paths].
func Labels(names ...string) Option {
	return Option{"Labels", plane, func(c *chart) { c.labels = slices.Clone(names) }}
}

// LogX makes the horizontal axis logarithmic. Values that are not positive are
// left out, with a note.
func LogX() Option {
	return Option{"LogX", curves | runs | histogram, func(c *chart) { c.x.log = true }}
}

// LogY makes the vertical axis logarithmic. Values that are not positive are
// marked ▼ at the bottom, with a note.
func LogY() Option {
	return Option{"LogY", curves | runs | bars | histogram, func(c *chart) { c.y.log = true }}
}

// XRange fixes the ends of the horizontal axis.
func XRange(lo, hi float64) Option {
	return Option{"XRange", plane, func(c *chart) { c.x.fixed = c.interval("XRange", lo, hi) }}
}

// YRange fixes the ends of the vertical axis.
func YRange(lo, hi float64) Option {
	return Option{"YRange", plane | bars, func(c *chart) { c.y.fixed = c.interval("YRange", lo, hi) }}
}

// Size sets the width and height in inches, each from 1 to 50, both in the
// notebook and for [Save]. Most figures are 6 by 3.75, and wider with a legend.
func Size(width, height float64) Option {
	return Option{"Size", anyFigure, func(c *chart) {
		w, h := vg.Length(width)*vg.Inch, vg.Length(height)*vg.Inch
		if !(min(w, h) >= figure.MinSide && max(w, h) <= figure.MaxSide) {
			c.failf("Size is in inches, from %g to %g, not %g by %g", figure.MinSide/vg.Inch, figure.MaxSide/vg.Inch, width, height)
		}
		figure.SetSize(c.plot, func() (vg.Length, vg.Length) { return w, h })
	}}
}

// WithLine adds a line through more points, as [Line] draws it. An empty label
// keeps it out of the legend.
func WithLine(label string, x, y []float64) Option {
	return overlay("WithLine", func(c *chart) { c.add(&series{label: label, points: c.pairs(x, y), joined: true}) })
}

// WithPoints adds more points, as [Scatter] draws them. An empty label keeps
// them out of the legend.
func WithPoints(label string, x, y []float64) Option {
	return overlay("WithPoints", func(c *chart) { c.add(&series{label: label, points: c.pairs(x, y), marked: true}) })
}

// WithGraph adds the graph of f, which is as for [Graph], across the figure's
// data. An empty label keeps it out of the legend.
func WithGraph(label string, f any) Option {
	return overlay("WithGraph", func(c *chart) { c.addGraph(label, c.ofOneVariable(f), c.x.domain()) })
}

func overlay(name string, add func(*chart)) Option {
	return Option{name, plane, func(c *chart) { c.overlays = append(c.overlays, add) }}
}
