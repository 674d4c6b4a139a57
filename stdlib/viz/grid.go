package viz

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/entroprox/entroprox/stdlib/display/figure"
)

// Panels is a figure made of up to 64 plots, with their axes lined up.
type Panels struct {
	// Plots fill the rows from the top left. A nil one leaves its place empty.
	Plots []*plot.Plot
	// Columns is the length of a row. Zero gives a layout that is nearly square.
	Columns int
	// Title is a heading over all the plots.
	Title string
	// Width and Height are in inches. Zero gives a size that suits the plots.
	Width, Height float64
}

const (
	maxPanels = 64
	panelGap  = 14 // points
)

// Grid puts plots side by side, in rows. Set the result's fields to change the layout.
func Grid(plots ...*plot.Plot) *Panels { return &Panels{Plots: slices.Clone(plots)} }

func (g *Panels) layout() (rows, columns int) {
	n := max(len(g.Plots), 1)
	if columns = min(g.Columns, n); columns <= 0 {
		columns = int(math.Ceil(math.Sqrt(float64(n))))
	}
	return (n + columns - 1) / columns, columns
}

// Size returns the size at which the figure is shown and saved.
func (g *Panels) Size() (width, height vg.Length) {
	const shrink = 0.8
	rows, columns := g.layout()
	widths, tallest := make([]vg.Length, columns), figure.DefaultHeight
	for i, p := range g.Plots {
		if p != nil && p.Title.TextStyle.Handler != nil {
			w, h := figure.Size(p)
			widths[i%columns], tallest = max(widths[i%columns], w), max(tallest, h)
		}
	}
	for _, w := range widths {
		w = cmp.Or(w, figure.DefaultWidth)
		width += w - (1-shrink)*min(w, figure.DefaultWidth)
	}
	width, height = min(width, figure.MaxSide), min(shrink*tallest*vg.Length(rows), figure.MaxSide)
	if g.Width != 0 {
		width = vg.Length(g.Width) * vg.Inch
	}
	if g.Height != 0 {
		height = vg.Length(g.Height) * vg.Inch
	}
	return width, height
}

// Draw draws the figure on a gonum canvas. It panics if a plot cannot be drawn;
// [Save] and the notebook turn that into an error.
func (g *Panels) Draw(c draw.Canvas) {
	if len(g.Plots) == 0 {
		panic(errors.New("the grid has no plots"))
	}
	if len(g.Plots) > maxPanels {
		panic(fmt.Errorf("a grid takes at most %d plots, not %d", maxPanels, len(g.Plots)))
	}
	rows, columns := g.layout()
	copies := make([]*plot.Plot, rows*columns)
	for i, p := range g.Plots {
		if p == nil {
			continue
		}
		var err error
		if copies[i], err = figure.Checked(p); err != nil {
			panic(fmt.Errorf("plot %d of the grid: %w", i+1, err))
		}
		own, _ := figure.Size(p)
		narrow(copies[i], own, c.Size().X/vg.Length(columns))
	}
	if g.Title != "" {
		style := titleStyle()
		style.Font.Size += 2
		c.FillText(style, vg.Point{X: c.Center().X, Y: c.Max.Y}, g.Title)
		c.Max.Y -= style.Height(g.Title) + panelGap/2
	}
	tiles := draw.Tiles{Rows: rows, Cols: columns, PadX: panelGap, PadY: panelGap}
	byRow := slices.Collect(slices.Chunk(copies, columns))
	for _, row := range byRow {
		levelTitles(row, c)
	}
	canvases := plot.Align(byRow, tiles, c)
	for i, p := range copies {
		if p != nil {
			p.Draw(canvases[i/columns][i%columns])
		}
	}
}

// narrow fits the labels of p's x axis, made for its own width, to that of a panel.
func narrow(p *plot.Plot, own, panel vg.Length) {
	switch t := p.X.Tick.Marker.(type) {
	case ticker:
		if t.runes > 0 {
			t.runes = max(1, int(vg.Length(t.runes)*min(1, (panel-plotMargins)/(own-plotMargins))))
			p.X.Tick.Marker = t
		}
	case nameTicks:
		t.slantIfCrowded(&p.X, panel)
	}
}

// levelTitles puts a row's titles at one height. gonum lines up the data, and a
// title stands higher above them where there is a note between.
func levelTitles(row []*plot.Plot, c draw.Canvas) {
	headroom := make([]vg.Length, len(row))
	for i, p := range row {
		if p != nil && p.Title.Text != "" {
			headroom[i] = c.Max.Y - p.DataCanvas(c).Max.Y
		}
	}
	most := slices.Max(headroom)
	for i, p := range row {
		if headroom[i] > 0 {
			p.Title.Padding += most - headroom[i]
		}
	}
}

// String returns the text that stands for the figure where images cannot show.
func (g *Panels) String() string {
	if g.Title != "" {
		return "<figure: " + g.Title + ">"
	}
	return "<figure: " + count(len(g.Plots), "plot") + ">"
}
