// Package figure turns gonum plots into PNG, SVG and PDF, and turns whatever
// goes wrong on the way into an error.
//
// It is plumbing shared by packages display and viz. Cells cannot import it,
// and it carries no promise of compatibility.
package figure

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image/color"
	"math"
	"strings"
	"sync/atomic"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// InlineSVG says whether notebooks show figures as SVG instead of PNG.
var InlineSVG atomic.Bool

// A Drawer is a *plot.Plot, or a grid of them.
type Drawer interface {
	Draw(c draw.Canvas)
}

// A Sizer knows the size at which it looks best.
type Sizer interface {
	Size() (width, height vg.Length)
}

// The size of a figure that has no wish of its own, and the limits of a side.
const (
	DefaultWidth  = 6 * vg.Inch
	DefaultHeight = 3.75 * vg.Inch
	MinSide       = vg.Inch
	MaxSide       = 50 * vg.Inch
)

const (
	margin    = 8 // points around the figure
	maxPixels = 40e6
)

// sizedHandler lets a plot carry its size. A Plot has no field for that, but
// nothing in gonum asks what type its TextHandler has.
type sizedHandler struct {
	text.Handler
	size func() (width, height vg.Length)
}

// SetSize makes size the source of p's size.
func SetSize(p *plot.Plot, size func() (width, height vg.Length)) {
	p.TextHandler = sizedHandler{p.TextHandler, size}
}

// Size returns the size at which d is shown and saved.
func Size(d Drawer) (width, height vg.Length) {
	switch d := d.(type) {
	case Sizer:
		return d.Size()
	case *plot.Plot:
		if h, ok := d.TextHandler.(sizedHandler); ok {
			return h.size()
		}
	}
	return DefaultWidth, DefaultHeight
}

// Describe returns the plain text that stands for d.
func Describe(d Drawer) string {
	switch d := d.(type) {
	case fmt.Stringer:
		return fmt.Sprint(d)
	case *plot.Plot:
		if d.Title.Text != "" {
			return "<figure: " + d.Title.Text + ">"
		}
		if d.X.Label.Text != "" && d.Y.Label.Text != "" {
			return "<figure: " + d.Y.Label.Text + " against " + d.X.Label.Text + ">"
		}
	}
	return "<figure>"
}

// A Page says how to encode a figure.
type Page struct {
	Format        string    // "png", "svg" or "pdf"
	DPI           int       // for PNG; lowered if the image would be huge
	Width, Height vg.Length // if zero, Encode sets them to the figure's own size
}

// Encode draws d, and gives up when ctx is done. It leaves a plot unchanged.
func Encode(ctx context.Context, d Drawer, page *Page) (encoded []byte, err error) {
	defer func() {
		switch p := recover().(type) {
		case nil:
		case error:
			encoded, err = nil, fmt.Errorf("cannot draw the figure: %w", p)
		default:
			encoded, err = nil, fmt.Errorf("cannot draw the figure: %v", p)
		}
	}()
	if page.Width == 0 && page.Height == 0 {
		page.Width, page.Height = Size(d)
	}
	background := color.Color(color.White)
	if p, ok := d.(*plot.Plot); ok {
		if p, err = Checked(p); err != nil {
			return nil, fmt.Errorf("cannot draw the figure: %w", err)
		}
		d, background, p.BackgroundColor = p, p.BackgroundColor, nil // painted below, margin and all
	}
	canvas, err := page.canvas()
	if err != nil {
		return nil, err
	}
	whole := draw.NewCanvas(guard{canvas, ctx}, page.Width, page.Height)
	if alreadyWhite := page.Format == "png" && background == color.White; background != nil && !alreadyWhite {
		whole.SetColor(background)
		whole.Fill(whole.Path())
	}
	d.Draw(draw.Crop(whole, margin, -margin, margin, -margin))

	var out bytes.Buffer
	if _, err := canvas.WriteTo(&out); err != nil {
		return nil, fmt.Errorf("cannot encode the figure: %w", err)
	}
	if page.Format == "svg" {
		return []byte(svgMends.Replace(out.String())), nil
	}
	return out.Bytes(), nil
}

func (page *Page) canvas() (vg.CanvasWriterTo, error) {
	w, h := page.Width, page.Height
	if !(min(w, h) >= MinSide && max(w, h) <= MaxSide) {
		return nil, fmt.Errorf("cannot draw a figure of %.3g by %.3g inches: each side must be from %g to %g",
			w/vg.Inch, h/vg.Inch, MinSide/vg.Inch, MaxSide/vg.Inch)
	}
	switch page.Format {
	case "png":
		dpi := min(page.DPI, int(math.Sqrt(maxPixels/float64(w/vg.Inch*h/vg.Inch))))
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(dpi))}, nil
	case "svg":
		return vgsvg.New(w, h), nil
	case "pdf":
		return newPDF(w, h), nil
	}
	return nil, fmt.Errorf("unknown figure format %q", page.Format)
}

// svgMends names fonts with the same widths for readers who lack ours, and the
// true type of embedded images. Quotes in users' text are escaped, so it cannot match.
var svgMends = strings.NewReplacer(
	`style="font-family:DejaVu Sans;`, `style="font-family:DejaVu Sans,Verdana,sans-serif;`,
	`style="font-family:Liberation Sans;`, `style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
	`style="font-family:Liberation Serif;`, `style="font-family:Liberation Serif,Times New Roman,Times,serif;`,
	`style="font-family:Liberation Mono;`, `style="font-family:Liberation Mono,Courier New,monospace;`,
	`href="data:image/jpg;`, `href="data:image/png;`,
)

// Checked returns a copy of p to draw, since drawing changes a plot's ranges,
// or an error if gonum would panic obscurely or never finish.
func Checked(p *plot.Plot) (*plot.Plot, error) {
	if p.X.Scale == nil || p.Y.Scale == nil || p.X.Tick.Marker == nil || p.Y.Tick.Marker == nil {
		return nil, errors.New("an axis has no Scale or Tick.Marker; make plots with plot.New or package viz")
	}
	checked := *p
	if err := errors.Join(checkAxis("x", &checked.X), checkAxis("y", &checked.Y)); err != nil {
		return nil, err
	}
	return &checked, nil
}

func checkAxis(name string, a *plot.Axis) error {
	_, logarithmic := a.Scale.(plot.LogScale)
	if math.IsInf(a.Min, 1) && math.IsInf(a.Max, -1) { // no data yet
		if logarithmic {
			a.Min, a.Max = 1, 10
		}
		return nil
	}
	span, size := math.Abs(a.Max-a.Min), max(math.Abs(a.Min), math.Abs(a.Max))
	switch {
	case math.IsNaN(span) || math.IsInf(span, 0):
		return fmt.Errorf("the %s axis runs from %g to %g, which is no finite range", name, a.Min, a.Max)
	case logarithmic && min(a.Min, a.Max) <= 0:
		return fmt.Errorf("the %s axis is logarithmic but reaches %g; it needs positive values", name, min(a.Min, a.Max))
	case logarithmic && span <= 1e-14*size:
		a.Min, a.Max = size/2, size*2
	case span <= 1e-14*size && size > 0 && (span > 0 || size > 1e9):
		// Too narrow for ticks. gonum widens only an empty range, and only by 1.
		a.Min, a.Max = a.Min-1e-6*size, a.Max+1e-6*size
	}
	return nil
}
