package figure

import (
	"context"
	"errors"
	"image"
	"math"
	"strings"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// A guard stands between plotters and a canvas. It stops on an interrupt, and
// keeps from the canvas what would hang it or make its output invalid. It
// reports by panicking, because plotters cannot return errors; Encode recovers.
type guard struct {
	vg.Canvas
	ctx context.Context
}

const (
	// farthest is the largest coordinate, in points, that the rasteriser's
	// 26.6 fixed-point numbers hold with room to spare.
	farthest = 1e6
	// strokeChunk bounds a stroked path, as the rasteriser's time is quadratic in it.
	strokeChunk = 256
)

func (g guard) check(path vg.Path) {
	if err := g.ctx.Err(); err != nil {
		panic(err)
	}
	for _, part := range path {
		if !(math.Abs(float64(part.Pos.X)) < farthest && math.Abs(float64(part.Pos.Y)) < farthest) {
			panic(errors.New("a point is NaN, infinite, or far outside the axes"))
		}
	}
}

func (g guard) Fill(path vg.Path) {
	g.check(path)
	g.Canvas.Fill(path)
}

func (g guard) Stroke(path vg.Path) {
	g.check(path)
	points, ok := longPolyline(path)
	if !ok {
		g.Canvas.Stroke(path)
		return
	}
	points = Thin(points)
	for start := 0; start < len(points)-1; start += strokeChunk {
		// Chunks share a segment, so that no corner loses its join.
		var chunk vg.Path
		chunk.Move(points[max(start-1, 0)])
		for _, pt := range points[max(start, 1):min(start+strokeChunk+1, len(points))] {
			chunk.Line(pt)
		}
		g.check(nil)
		g.Canvas.Stroke(chunk)
	}
}

func (g guard) FillString(face font.Face, at vg.Point, text string) {
	// XML forbids control characters, even escaped. Map also replaces invalid UTF-8.
	text = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xFFFE || r == 0xFFFF {
			return ' '
		}
		return r
	}, text)
	g.Canvas.FillString(faceFor(face, text), at, text)
}

func (g guard) DrawImage(rect vg.Rectangle, img image.Image) {
	g.check(rect.Path())
	g.Canvas.DrawImage(rect, img)
}

// longPolyline returns the points of path if it is one long run of straight segments.
func longPolyline(path vg.Path) ([]vg.Point, bool) {
	if len(path) <= 4*strokeChunk {
		return nil, false
	}
	points := make([]vg.Point, len(path))
	for i, part := range path {
		if part.Type != vg.LineComp && (i > 0 || part.Type != vg.MoveComp) {
			return nil, false
		}
		points[i] = part.Pos
	}
	return points, true
}

// Thin drops the points of a line that make no visible difference. Of each run
// within a narrow column it keeps the first, lowest, highest and last, so spikes
// survive. It reuses the slice.
func Thin(points []vg.Point) []vg.Point {
	const column = 0.25 // points
	kept := points[:0]
	for start := 0; start < len(points); {
		low, high, end := start, start, start
		for end+1 < len(points) && math.Abs(float64(points[end+1].X-points[start].X)) < column {
			end++
			if points[end].Y < points[low].Y {
				low = end
			}
			if points[end].Y > points[high].Y {
				high = end
			}
		}
		previous := -1
		for _, i := range [...]int{start, min(low, high), max(low, high), end} {
			if i != previous {
				kept = append(kept, points[i])
			}
			previous = i
		}
		start = end + 1
	}
	return kept
}
