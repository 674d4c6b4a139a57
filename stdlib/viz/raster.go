package viz

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// pixels returns the size of an image that covers area sharply.
func pixels(area vg.Rectangle) (width, height int) {
	const perPoint, longest = 3, 2400
	side := func(length vg.Length) int { return max(1, min(int(length*perPoint), longest)) }
	return side(area.Size().X), side(area.Size().Y)
}

// A density counts how often each pixel is drawn on. It shows a million points
// in bounded time and space, where a vector drawing would be a slow, solid blot.
type density struct {
	area          vg.Rectangle
	width, height int
	counts        []uint32
}

func newDensity(area vg.Rectangle) *density {
	width, height := pixels(area)
	width, height = (width+2)/3, (height+2)/3 // a dot should be visible alone
	return &density{area, width, height, make([]uint32, width*height)}
}

func (d *density) locate(pt vg.Point) (x, y float64) {
	size := d.area.Size()
	return float64((pt.X-d.area.Min.X)/size.X) * float64(d.width), float64((d.area.Max.Y-pt.Y)/size.Y) * float64(d.height)
}

func (d *density) hit(x, y float64) {
	d.counts[max(0, min(int(y), d.height-1))*d.width+max(0, min(int(x), d.width-1))]++
}

func (d *density) dot(pt vg.Point) {
	x, y := d.locate(pt)
	for _, dy := range [...]float64{-0.5, 0.5} {
		d.hit(x-0.5, y+dy)
		d.hit(x+0.5, y+dy)
	}
}

// line needs points within the area.
func (d *density) line(points []vg.Point) {
	for i := 1; i < len(points); i++ {
		x, y := d.locate(points[i-1])
		toX, toY := d.locate(points[i])
		steps := math.Ceil(max(math.Abs(toX-x), math.Abs(toY-y), 1))
		dx, dy := (toX-x)/steps, (toY-y)/steps
		for range int(steps) {
			x, y = x+dx, y+dy
			d.hit(x, y)
		}
	}
}

func (d *density) draw(c draw.Canvas, col color.Color) {
	shade := color.NRGBAModel.Convert(col).(color.NRGBA)
	most := float64(slices.Max(d.counts))
	img := image.NewNRGBA(image.Rect(0, 0, d.width, d.height))
	for i, n := range d.counts {
		if n > 0 {
			shade.A = uint8(255 * (0.25 + 0.75*math.Log1p(float64(n))/math.Log1p(most)))
			img.SetNRGBA(i%d.width, i/d.width, shade)
		}
	}
	c.DrawImage(d.area, img)
}

// A field plots a colour for each point of a rectangle of the plane.
type field struct {
	x, y span
	// color takes shares of the way along x and y, from 0 up to but not including 1.
	color func(u, v float64) color.NRGBA
}

func (f field) Plot(c draw.Canvas, p *plot.Plot) {
	width, height := pixels(c.Rectangle)
	us, vs := sharesAlong(&p.X, f.x, width), sharesAlong(&p.Y, f.y, height)
	img := image.NewNRGBA(image.Rect(0, 0, width, height))
	for row, v := range vs {
		for column, u := range us {
			if u >= 0 && u < 1 && v >= 0 && v < 1 {
				img.SetNRGBA(column, height-1-row, f.color(u, v))
			}
		}
	}
	c.DrawImage(c.Rectangle, img)
	c.SetLineStyle(p.X.LineStyle)
	c.Stroke(c.Path())
}

// sharesAlong returns where in s each of n pixels along an axis falls. It
// inverts the axis's scale by bisection, so any monotone scale will do.
func sharesAlong(a *plot.Axis, s span, n int) []float64 {
	shares := make([]float64, n)
	rising := a.Norm(a.Max) > a.Norm(a.Min)
	for i := range shares {
		lo, hi := a.Min, a.Max
		for range 40 {
			if middle := lo + (hi-lo)/2; (a.Norm(middle) < (float64(i)+0.5)/float64(n)) == rising {
				lo = middle
			} else {
				hi = middle
			}
		}
		shares[i] = (lo - s.lo) / s.width()
	}
	return shares
}
