package viz

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/entroprox/entroprox/stdlib/display/figure"
)

// Bars draws a bar for each value, over its name, or over its index if names is nil.
func Bars(names []string, values []float64, opts ...Option) *plot.Plot {
	c := newChart("Bars", bars, opts)
	if names != nil && len(names) != len(values) {
		c.failf("it has %s for %s", count(len(names), "name"), count(len(values), "value"))
	}
	const mostNumbered = 12
	b := &barSet{heights: slices.Clone(values), gap: 0.25, numbered: len(values) <= mostNumbered}
	b.edge = func(i int) float64 { return float64(i) - 0.5 }
	for _, v := range values {
		if !finite(v) {
			c.notFinite++
		} else if c.y.log && v <= 0 {
			c.belowLog++
			b.floored = true
		}
	}
	c.addBars(b, "")
	if len(names) == 0 {
		c.x.whole = true
		return c.finish("index", "value")
	}
	ticks := newNameTicks(names)
	c.plot.X.Tick.Marker = ticks
	if width, _ := figure.Size(c.plot); ticks.slantIfCrowded(&c.plot.X, width) {
		c.frame.height += vg.Inch / 2
	}
	return c.finish("", "value")
}

// nameTicks are the names under bars, or some of them if they are many.
type nameTicks struct {
	plot.ConstantTicks
	share float64 // of the axis, from one name to the next
}

func newNameTicks(names []string) nameTicks {
	const mostNames, longestName = 24, 24
	step := (len(names)-1)/mostNames + 1
	t := nameTicks{share: float64(step) / float64(len(names))}
	for i := 0; i < len(names); i += step {
		t.ConstantTicks = append(t.ConstantTicks, plot.Tick{Value: float64(i), Label: shorten(names[i], longestName)})
	}
	return t
}

// slantIfCrowded slants the names, and says so, if two would touch in a plot of this width.
func (t nameTicks) slantIfCrowded(a *plot.Axis, width vg.Length) bool {
	const gap = 6 // points
	label, room := &a.Tick.Label, (width-plotMargins)*vg.Length(t.share)
	for i, tick := range t.ConstantTicks[1:] {
		if (label.Width(t.ConstantTicks[i].Label)+label.Width(tick.Label))/2+gap > room {
			label.Rotation, label.XAlign, label.YAlign = math.Pi/4, text.XRight, text.YTop
			return true
		}
	}
	return false
}

func (c *chart) addBars(b *barSet, label string) {
	c.x.tight, c.y.fromZero = true, true
	if len(b.heights) > 0 {
		c.x.data = span{b.edge(0), b.edge(len(b.heights))}
	}
	for _, v := range b.heights {
		if finite(v) && (v > 0 || !c.y.log) {
			c.y.data.include(v)
		}
	}
	if !c.y.log {
		c.y.data.include(0)
	}
	if b.numbered && !c.y.data.empty() { // leave room for the numbers
		if s := c.y.data; c.y.log {
			c.y.data.hi = min(s.hi*math.Pow(s.hi/s.lo, 0.06), largest)
		} else {
			room := 0.06 * s.width()
			c.y.data = span{s.lo - min(room, -s.lo*1e9), s.hi + min(room, s.hi*1e9)}
		}
	}
	c.series++
	c.plot.Add(b)
	c.legend(label, b)
}

// A barSet plots bars that stand on zero, or on the bottom of a logarithmic axis.
type barSet struct {
	heights  []float64
	edge     func(i int) float64 // where bar i starts and bar i−1 ends
	gap      float64             // the share of its room that a bar leaves free
	numbered bool                // each bar shows its value
	floored  bool                // values too low for a logarithmic axis are marked
}

var barColor = rgb(0x4A9BCB) // the first series' colour, lighter so that lines show on it

func (b *barSet) Plot(c draw.Canvas, p *plot.Plot) {
	along := func(a *plot.Axis, v float64) float64 {
		share, _ := place(a, v)
		return max(0, min(share, 1))
	}
	base := c.Y(along(&p.Y, 0))
	var floor []vg.Point
	for i := 0; i < len(b.heights); {
		// Bars too thin to see are merged into one that covers them all.
		const thinnest = 0.5
		first, left := i, c.X(along(&p.X, b.edge(i)))
		right, low, high := left, base, base
		for ; i < len(b.heights) && right-left < thinnest; i++ {
			right = c.X(along(&p.X, b.edge(i+1)))
			if _, ok := place(&p.Y, b.heights[i]); ok {
				y := c.Y(along(&p.Y, b.heights[i]))
				low, high = min(low, y), max(high, y)
			} else if b.floored && finite(b.heights[i]) {
				floor = append(floor, vg.Point{X: (left + right) / 2, Y: c.Min.Y + floorHeight})
			}
		}
		inset := vg.Length(-0.15) // an overlap hides the seams between thin bars
		if right-left > 3 {
			inset = max((right-left)*vg.Length(b.gap)/2, 0.3)
		}
		if high > low {
			fillRectangle(c, barColor, vg.Point{X: left + inset, Y: low}, vg.Point{X: right - inset, Y: high})
		}
		if v := b.heights[first]; b.numbered && v <= p.Y.Max && v >= p.Y.Min && right-left > 24 {
			drawBarNumber(c, v, (left+right)/2, low, high)
		}
	}
	c.StrokeLine2(p.X.LineStyle, c.Min.X, base, c.Max.X, base)
	markFloor(c, draw.GlyphStyle{Color: barColor}, floor)
}

func drawBarNumber(c draw.Canvas, v float64, x, low, high vg.Length) {
	label := formatNumber(v, 3)
	if size := math.Abs(v); size >= 1000 && size < 1e6 {
		label = formatNumber(math.Round(v), 6)
	}
	if v < 0 {
		c.FillText(textStyle(9, ink, text.XCenter, text.YTop), vg.Point{X: x, Y: low}, label)
	} else {
		c.FillText(textStyle(9, ink, text.XCenter, text.YBottom), vg.Point{X: x, Y: high + 3}, label)
	}
}

// GlyphBoxes keeps a slanted first name on the page, past the y axis's own width.
func (b *barSet) GlyphBoxes(p *plot.Plot) []plot.GlyphBox {
	const axisWidth = 35
	names, ok := p.X.Tick.Marker.(nameTicks)
	if !ok || p.X.Tick.Label.Rotation == 0 {
		return nil
	}
	overhang := axisWidth + p.X.Tick.Label.Rectangle(names.ConstantTicks[0].Label).Min.X
	if overhang >= 0 {
		return nil
	}
	return []plot.GlyphBox{{X: p.X.Norm(0), Rectangle: vg.Rectangle{Min: vg.Point{X: overhang}}}}
}

func (b *barSet) Thumbnail(c *draw.Canvas) { fillRectangle(*c, barColor, c.Min, c.Max) }
