package figure

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	imagedraw "image/draw"
	"image/png"
	"io"
	"math"
	"strings"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Plot.Save gets this canvas too: gonum's would garble even the minus signs of viz's ticks.
func init() { draw.RegisterFormat("pdf", newPDF) }

// A pdfCanvas draws one PDF page. It differs from gonum's vgpdf, which knows
// only Windows-1252, in that it writes Unicode text.
//
// PDF's y axis points up, like vg's, and fpdf's points down: hence flip.
type pdfCanvas struct {
	doc           *fpdf.Fpdf
	width, height vg.Length
	lineWidths    []vg.Length // one for each Push; fpdf does not restore its own record
	fonts         map[string]bool
	images        int
}

func newPDF(width, height vg.Length) vg.CanvasWriterTo {
	c := &pdfCanvas{
		doc:        fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width.Points(), Ht: height.Points()}}),
		width:      width,
		height:     height,
		lineWidths: []vg.Length{0},
		fonts:      map[string]bool{},
	}
	c.doc.SetAutoPageBreak(false, 0)
	c.doc.SetLineJoinStyle("round")
	c.doc.AddPage()
	c.Push()
	vg.Initialize(c)
	return c
}

func (c *pdfCanvas) flip(p vg.Point) (x, y float64) { return p.X.Points(), (c.height - p.Y).Points() }

func (c *pdfCanvas) Size() (width, height vg.Length) { return c.width, c.height }

func (c *pdfCanvas) SetLineWidth(width vg.Length) {
	c.lineWidths[len(c.lineWidths)-1] = width
	c.doc.SetLineWidth(max(width.Points(), 0))
}

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	dashes := make([]float64, len(pattern))
	for i, dash := range pattern {
		dashes[i] = dash.Points()
	}
	c.doc.SetDashPattern(dashes, offset.Points())
}

func (c *pdfCanvas) SetColor(col color.Color) {
	if col == nil {
		col = color.Black
	}
	n := color.NRGBAModel.Convert(col).(color.NRGBA)
	r, g, b := int(n.R), int(n.G), int(n.B)
	c.doc.SetDrawColor(r, g, b)
	c.doc.SetFillColor(r, g, b)
	c.doc.SetTextColor(r, g, b)
	c.doc.SetAlpha(float64(n.A)/255, "Normal")
}

func (c *pdfCanvas) Rotate(angle float64) {
	sin, cos := math.Sincos(angle)
	c.doc.Transform(fpdf.TransformMatrix{A: cos, B: sin, C: -sin, D: cos})
}

func (c *pdfCanvas) Translate(by vg.Point) {
	c.doc.Transform(fpdf.TransformMatrix{A: 1, D: 1, E: by.X.Points(), F: by.Y.Points()})
}

func (c *pdfCanvas) Scale(x, y float64) { c.doc.Transform(fpdf.TransformMatrix{A: x, D: y}) }

func (c *pdfCanvas) Push() {
	c.lineWidths = append(c.lineWidths, c.lineWidths[len(c.lineWidths)-1])
	c.doc.TransformBegin()
}

func (c *pdfCanvas) Pop() {
	c.lineWidths = c.lineWidths[:len(c.lineWidths)-1]
	c.doc.TransformEnd()
}

func (c *pdfCanvas) Stroke(path vg.Path) {
	if c.lineWidths[len(c.lineWidths)-1] > 0 {
		c.paint(path, "D")
	}
}

func (c *pdfCanvas) Fill(path vg.Path) { c.paint(path, "F") }

func (c *pdfCanvas) paint(path vg.Path, style string) {
	if len(path) == 0 {
		return
	}
	var at vg.Point
	for i, part := range path {
		switch part.Type {
		case vg.MoveComp:
			c.doc.MoveTo(c.flip(part.Pos))
		case vg.LineComp:
			c.doc.LineTo(c.flip(part.Pos))
		case vg.CurveComp:
			first, last := part.Control[0], part.Control[len(part.Control)-1]
			if len(part.Control) == 1 { // raise a quadratic to a cubic
				first, last = at.Add(first.Sub(at).Scale(2.0/3)), part.Pos.Add(last.Sub(part.Pos).Scale(2.0/3))
			}
			c.cubic(first, last, part.Pos)
		case vg.ArcComp:
			at = c.arc(part, i == 0)
			continue
		case vg.CloseComp:
			c.doc.ClosePath()
		}
		at = part.Pos
	}
	c.doc.DrawPath(style)
}

func (c *pdfCanvas) cubic(first, second, end vg.Point) {
	x0, y0 := c.flip(first)
	x1, y1 := c.flip(second)
	x, y := c.flip(end)
	c.doc.CurveBezierCubicTo(x0, y0, x1, y1, x, y)
}

// arc adds an arc as four cubics, and returns its end.
func (c *pdfCanvas) arc(part vg.PathComp, startsPath bool) vg.Point {
	const pieces = 4
	step := max(-2*math.Pi, min(part.Angle, 2*math.Pi)) / pieces
	reach := vg.Length(4.0 / 3 * math.Tan(step/4))
	on := func(k int) (point, tangent vg.Point) {
		sin, cos := math.Sincos(part.Start + float64(k)*step)
		radius := vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(part.Radius)
		return part.Pos.Add(radius), vg.Point{X: -radius.Y, Y: radius.X}.Scale(reach)
	}
	from, leaving := on(0)
	if startsPath {
		c.doc.MoveTo(c.flip(from))
	} else {
		c.doc.LineTo(c.flip(from))
	}
	for k := 1; k <= pieces; k++ {
		to, arriving := on(k)
		c.cubic(from.Add(leaving), to.Sub(arriving), to)
		from, leaving = to, arriving
	}
	return from
}

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	if face.Font.Size == 0 {
		return
	}
	name := face.Name()
	if !c.fonts[name] {
		var source bytes.Buffer
		if _, err := face.Face.WriteSourceTo(nil, &source); err != nil {
			c.doc.SetError(err)
			return
		}
		c.doc.AddUTF8FontFromBytes(name, "", source.Bytes())
		c.fonts[name] = true
	}
	c.doc.SetFont(name, "", face.Font.Size.Points())
	x, y := c.flip(at)
	c.doc.Text(x, y, strings.Map(func(r rune) rune {
		if r > 0xFFFF { // fpdf knows no surrogate pairs
			return '\uFFFD'
		}
		return r
	}, text))
}

func (c *pdfCanvas) DrawImage(rect vg.Rectangle, img image.Image) {
	eightBit := image.NewNRGBA(img.Bounds()) // fpdf reads no 16-bit PNG
	imagedraw.Draw(eightBit, eightBit.Rect, img, eightBit.Rect.Min, imagedraw.Src)
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, eightBit); err != nil {
		c.doc.SetError(err)
		return
	}
	c.images++
	name := fmt.Sprint("image", c.images)
	options := fpdf.ImageOptions{ImageType: "png", AllowNegativePosition: true}
	c.doc.RegisterImageOptionsReader(name, options, &encoded)
	c.Push()
	c.doc.SetAlpha(1, "Normal")
	x, y := c.flip(vg.Point{X: rect.Min.X, Y: rect.Max.Y})
	c.doc.ImageOptions(name, x, y, rect.Size().X.Points(), rect.Size().Y.Points(), false, options, 0, "")
	c.Pop()
}

func (c *pdfCanvas) WriteTo(w io.Writer) (int64, error) {
	for len(c.lineWidths) > 1 {
		c.Pop()
	}
	var out bytes.Buffer
	if err := c.doc.Output(&out); err != nil {
		return 0, err
	}
	return out.WriteTo(w)
}
