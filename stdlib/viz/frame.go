package viz

import (
	"image/color"
	"strings"
	"unicode/utf8"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A frame is the plotter of everything around the data: notes above it, and a
// colour bar and the legend to its right. It claims their room as glyph boxes,
// so the legend is clear of the data even after the user has added to both.
type frame struct {
	width, height vg.Length // of the figure without what stands to the right
	notes         []string
	empty         bool
	bar           *colorBar
}

const (
	frameGap    = 10            // points between the data and what stands beside it
	plotMargins = 0.9 * vg.Inch // what a plot's width typically loses to its y axis and edges
)

func noteStyle() text.Style { return textStyle(8.5, faintInk, text.XRight, text.YBottom) }

// note joins the notes, on one line if they are short.
func (f *frame) note() string {
	const longestLine = 48
	if line := strings.Join(f.notes, "\u2003\u2003"); utf8.RuneCountInString(line) <= longestLine {
		return line
	}
	return strings.Join(f.notes, "\n")
}

func (f *frame) size(p *plot.Plot) (width, height vg.Length) {
	const longestTitle = 12 * vg.Inch
	title := p.Title.TextStyle.Width(p.Title.Text) + 2*frameGap
	return max(f.width, min(title, longestTitle)) + f.rightRoom(p), f.height
}

func (f *frame) rightRoom(p *plot.Plot) vg.Length { return f.bar.width() + legendWidth(p) }

// titleHandler centres the title over the data, not over the data and the legend.
type titleHandler struct {
	text.Handler
	rightRoom func() vg.Length
}

func (h titleHandler) Draw(c vg.Canvas, title string, style text.Style, at vg.Point) {
	const yAxisWidth = 40 // typically
	shift := max(h.rightRoom()-yAxisWidth, 0) / 2
	at.X -= max(0, min(shift, at.X-style.Width(title)/2))
	h.Handler.Draw(c, title, style, at)
}

// legendWidth is the room that the legend needs beside the data. It needs none
// once the user has sent it to another corner.
func legendWidth(p *plot.Plot) vg.Length {
	width := p.Legend.Rectangle(draw.Canvas{}).Size().X
	if width == 0 || !p.Legend.Top || !p.Legend.Left {
		return 0
	}
	return width + frameGap
}

func (f *frame) GlyphBoxes(p *plot.Plot) []plot.GlyphBox {
	room := vg.Point{X: f.rightRoom(p) + 1, Y: 1}
	if len(f.notes) > 0 {
		room.Y = noteStyle().Height(f.note()) + 2
	}
	return []plot.GlyphBox{{X: 1, Y: 1, Rectangle: vg.Rectangle{Max: room}}}
}

func (f *frame) Plot(c draw.Canvas, p *plot.Plot) {
	c.FillText(noteStyle(), vg.Point{X: c.Max.X, Y: c.Max.Y + 3}, f.note())
	if f.empty {
		c.FillText(textStyle(12, faintInk, text.XCenter, text.YCenter), c.Center(), "no data to draw")
	}
	f.bar.draw(c)
	if legendWidth(p) > 0 {
		// gonum draws the legend next, from the left edge of the y axis.
		p.Legend.XOffs = c.Size().X + f.bar.width() + frameGap
	}
}

// A colorBar explains a colour scale, from the bottom up.
type colorBar struct {
	colors []color.NRGBA // bands of equal height
	ticks  []plot.Tick   // with values from 0 to 1
}

const barWidth = 11 // points

func barStyle() text.Style { return textStyle(9, ink, text.XLeft, text.YCenter) }

func (b *colorBar) width() vg.Length {
	if b == nil {
		return 0
	}
	var labels vg.Length
	for _, tick := range b.ticks {
		labels = max(labels, barStyle().Width(tick.Label))
	}
	return frameGap + barWidth + 5 + labels
}

func (b *colorBar) draw(c draw.Canvas) {
	if b == nil {
		return
	}
	left, right := c.Max.X+frameGap, c.Max.X+frameGap+barWidth
	for k, col := range b.colors {
		// Each band runs to the top, under the next, so no seam shows.
		fillRectangle(c, col, vg.Point{X: left, Y: c.Y(float64(k) / float64(len(b.colors)))}, vg.Point{X: right, Y: c.Max.Y})
	}
	line := draw.LineStyle{Color: faintInk, Width: 0.5}
	c.SetLineStyle(line)
	c.Stroke(vg.Rectangle{Min: vg.Point{X: left, Y: c.Min.Y}, Max: vg.Point{X: right, Y: c.Max.Y}}.Path())
	labelled := c.Min.Y - 100
	for _, tick := range b.ticks {
		y := c.Y(tick.Value)
		c.StrokeLine2(line, right, y, right+3, y)
		if y-labelled >= barStyle().Font.Size+1 {
			c.FillText(barStyle(), vg.Point{X: right + 5, Y: y + 1}, tick.Label)
			labelled = y
		}
	}
}

func fillRectangle(c draw.Canvas, col color.Color, corner, opposite vg.Point) {
	c.SetColor(col)
	c.Fill(vg.Rectangle{Min: corner, Max: opposite}.Path())
}
