package viz

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/entroprox/entroprox/stdlib/display/figure"
)

func rgb(hex uint32) color.NRGBA {
	return color.NRGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

var (
	ink       = rgb(0x222222)
	faintInk  = rgb(0x666666)
	gridColor = rgb(0xE6E6E6)
	missing   = rgb(0xBBBBBB)
	white     = rgb(0xFFFFFF)

	// seriesColors is Okabe and Ito's palette for colour-blind readers, less
	// its yellow, which is faint on white.
	seriesColors = []color.NRGBA{rgb(0x0072B2), rgb(0xD55E00), rgb(0x009E73), rgb(0xCC79A7), rgb(0xE69F00), rgb(0x56B4E9), rgb(0x000000)}
	seriesDashes = [][]vg.Length{nil, {6, 3}, {1.5, 2.5}}
	seriesShapes = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}}
)

// A ramp is a colour scale through evenly spaced stops.
type ramp []uint32

var (
	// viridis samples the scale of Smith and van der Walt.
	viridis = ramp{0x440154, 0x472D7B, 0x3B528B, 0x2C728E, 0x21918C, 0x28AE80, 0x5EC962, 0xADDC30, 0xFDE725}
	// blueRed is Brewer's RdBu, reversed.
	blueRed = ramp{0x2166AC, 0x67A9CF, 0xD1E5F0, 0xF7F7F7, 0xFDDBC7, 0xEF8A62, 0xB2182B}
	// paleBands is light throughout, so that paths stand out on it.
	paleBands = ramp{0xFFFDE8, 0xE3F0E0, 0xC3DDE3, 0xA9BEDA}
)

func (r ramp) at(t float64) color.NRGBA {
	position := max(0, min(t, 1)) * float64(len(r)-1)
	k := min(int(position), len(r)-2)
	from, to, share := rgb(r[k]), rgb(r[k+1]), position-float64(k)
	mix := func(a, b uint8) uint8 { return uint8(math.Round(float64(a)*(1-share) + float64(b)*share)) }
	return color.NRGBA{R: mix(from.R, to.R), G: mix(from.G, to.G), B: mix(from.B, to.B), A: 255}
}

func textStyle(size vg.Length, col color.Color, x text.XAlignment, y text.YAlignment) text.Style {
	return text.Style{Color: col, Font: font.From(figure.Font(), size), XAlign: x, YAlign: y, Handler: text.Plain{Fonts: font.DefaultCache}}
}

func titleStyle() text.Style { return textStyle(13, ink, text.XCenter, text.YTop) }

// newPlot returns an empty plot in the house style. Its background is opaque
// white, so it reads the same in light and dark themes and on a slide.
func newPlot() *plot.Plot {
	p := plot.New()
	p.Title.TextStyle, p.Title.Padding = titleStyle(), 6
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		a.Label.TextStyle = textStyle(11.5, ink, text.XCenter, text.YBottom)
		a.Label.TextStyle.Handler = axisLabelHandler{a.Label.TextStyle.Handler}
		a.Label.Padding, a.Padding = 4, 0
		a.Tick.Label = textStyle(10, ink, a.Tick.Label.XAlign, a.Tick.Label.YAlign)
		a.LineStyle = draw.LineStyle{Color: ink, Width: 0.7}
		a.Tick.LineStyle, a.Tick.Length = a.LineStyle, 4
	}
	p.X.Tick.Label.YAlign = -1.15 // a little clear of the tick
	p.Legend.TextStyle = textStyle(10, ink, text.XLeft, text.YBottom)
	p.Legend.Top, p.Legend.Left, p.Legend.Padding = true, true, 5
	return p
}

// axisLabelHandler reports labels as having no length. gonum makes room for a
// label at the arithmetic middle of its axis, which on a logarithmic axis is
// near the end, and would shrink the data to fit it there.
type axisLabelHandler struct{ text.Handler }

func (h axisLabelHandler) Box(label string, f font.Font) (width, height, depth vg.Length) {
	width, height, depth = h.Handler.Box(label, f)
	if label != " " { // which gonum measures for spacing
		width = 0
	}
	return width, height, depth
}

// gridLines draws faint lines at the labelled ticks.
type gridLines struct{ vertical bool }

func (g gridLines) Plot(c draw.Canvas, p *plot.Plot) {
	style := draw.LineStyle{Color: gridColor, Width: 0.6}
	for _, tick := range p.Y.Tick.Marker.Ticks(p.Y.Min, p.Y.Max) {
		if y := c.Y(p.Y.Norm(tick.Value)); !tick.IsMinor() && y > c.Min.Y+1 && y <= c.Max.Y {
			c.StrokeLine2(style, c.Min.X, y, c.Max.X, y)
		}
	}
	if !g.vertical {
		return
	}
	for _, tick := range p.X.Tick.Marker.Ticks(p.X.Min, p.X.Max) {
		if x := c.X(p.X.Norm(tick.Value)); !tick.IsMinor() && x > c.Min.X+1 && x <= c.Max.X {
			c.StrokeLine2(style, x, c.Min.Y, x, c.Max.Y)
		}
	}
}
