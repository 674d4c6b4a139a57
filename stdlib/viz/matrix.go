package viz

import (
	"image/color"
	"math"
	"reflect"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// Heatmap shows a mat.Matrix or a [][]float64 as colours, with row 0 at the top.
// Values that reach well to both sides of zero get a blue-to-red scale. Past 600
// rows or columns, a cell shows the mean of a block. NaN and infinities are grey.
func Heatmap(m any, opts ...Option) *plot.Plot {
	c := newChart("Heatmap", matrix, opts)
	b := c.blocksOf(m, 600)
	means := make([]float64, b.rows*b.columns)
	c.eachNonZero(b.matrix, func(i, j int, v float64) {
		if !finite(v) {
			c.notFinite++
			v = math.NaN()
		}
		means[b.index(i, j)] += v / b.area(i, j)
	})
	values := emptySpan()
	for _, v := range means {
		if !math.IsNaN(v) {
			values.include(v)
		}
	}
	if c.notFinite > 0 {
		c.notef("grey: %s", count(c.notFinite, "NaN or infinite value"))
		c.notFinite = 0
	}
	if b.high*b.wide > 1 {
		c.notef("means of %d×%d blocks", b.high, b.wide)
	}
	scale := viridis
	if reach := max(-values.lo, values.hi); !values.empty() {
		if min(-values.lo, values.hi) > reach/5 {
			scale, values = blueRed, span{-reach, reach}
		}
		values = values.widened()
		c.frame.bar = rampBar(scale, values)
	}
	colors := make([]color.NRGBA, len(means))
	for k, v := range means {
		if colors[k] = missing; !math.IsNaN(v) {
			colors[k] = scale.at((v - values.lo) / values.width())
		}
	}
	return c.finishMatrix(b, colors, false)
}

func rampBar(scale ramp, values span) *colorBar {
	bar := &colorBar{colors: make([]color.NRGBA, 96), ticks: linearTicks(values, 8, false)}
	for k := range bar.colors {
		bar.colors[k] = scale.at(float64(k) / float64(len(bar.colors)-1))
	}
	for k, tick := range bar.ticks {
		bar.ticks[k].Value = (tick.Value - values.lo) / values.width()
	}
	return bar
}

// Spy shows where a mat.Matrix or a [][]float64 is not zero, with row 0 at the
// top. Past 250 rows or columns, a mark stands for a block with any such entry.
func Spy(m any, opts ...Option) *plot.Plot {
	c := newChart("Spy", matrix, opts)
	b := c.blocksOf(m, 250)
	colors := make([]color.NRGBA, b.rows*b.columns)
	found := 0
	c.eachNonZero(b.matrix, func(i, j int, _ float64) {
		colors[b.index(i, j)] = seriesColors[0]
		found++
	})
	if len(colors) > 0 {
		share := 100 * float64(found) / float64(b.height) / float64(b.width)
		c.notef("%d×%d, %s (%s%%)", b.height, b.width, count(found, "non-zero"), formatNumber(share, 3))
	}
	const mostSpaced = 50
	return c.finishMatrix(b, colors, max(b.height, b.width) <= mostSpaced)
}

// blocks divides a matrix into few enough cells to draw.
type blocks struct {
	matrix        mat.Matrix
	height, width int // of the matrix
	high, wide    int // of a block
	rows, columns int // of blocks
}

func (b blocks) index(i, j int) int { return i/b.high*b.columns + j/b.wide }

// area counts the entries in the block of entry (i, j); the last blocks may be short.
func (b blocks) area(i, j int) float64 {
	return float64(min(b.high, b.height-i/b.high*b.high)) * float64(min(b.wide, b.width-j/b.wide*b.wide))
}

func (c *chart) blocksOf(m any, most int) blocks {
	b := blocks{matrix: c.asMatrix(m)}
	b.height, b.width = b.matrix.Dims()
	b.high, b.wide = max(b.height-1, 0)/most+1, max(b.width-1, 0)/most+1
	b.rows, b.columns = (b.height+b.high-1)/b.high, (b.width+b.wide-1)/b.wide
	return b
}

func (c *chart) asMatrix(m any) mat.Matrix {
	if v := reflect.ValueOf(m); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		c.failf("the matrix is nil")
	}
	switch m := m.(type) {
	case mat.Matrix:
		return m
	case mat.Dense:
		return &m
	case [][]float64:
		for i, row := range m {
			if len(row) != len(m[0]) {
				c.failf("row %d has %s but row 0 has %d", i, count(len(row), "value"), len(m[0]))
			}
		}
		return rowMatrix(m)
	}
	c.failf("the matrix must be a mat.Matrix or a [][]float64, not %T", m)
	return nil
}

// rowMatrix is a matrix whose rows are slices of one length.
type rowMatrix [][]float64

func (m rowMatrix) At(i, j int) float64 { return m[i][j] }

func (m rowMatrix) T() mat.Matrix { return mat.Transpose{Matrix: m} }

func (m rowMatrix) Dims() (rows, columns int) {
	if len(m) == 0 {
		return 0, 0
	}
	return len(m), len(m[0])
}

// maxEntries limits a matrix that must be read entry by entry.
const maxEntries = 1e9

func (c *chart) eachNonZero(m mat.Matrix, visit func(i, j int, v float64)) {
	nonZero := func(i, j int, v float64) {
		if v != 0 {
			visit(i, j, v)
		}
	}
	rows, columns := m.Dims()
	switch m := m.(type) {
	case mat.NonZeroDoer:
		m.DoNonZero(nonZero)
	case mat.Untransposer:
		c.eachNonZero(m.Untranspose(), func(i, j int, v float64) { visit(j, i, v) })
	case mat.Diagonal:
		for i := range rows {
			nonZero(i, i, m.At(i, i))
		}
	default:
		if float64(rows)*float64(columns) > maxEntries {
			c.failf("a %d×%d matrix has more than %g entries to read; use a sparse one", rows, columns, maxEntries)
		}
		for i := range rows {
			c.checkInterrupt()
			for j := range columns {
				nonZero(i, j, m.At(i, j))
			}
		}
	}
}

// finishMatrix draws a colour for each block, with gaps between them if spaced.
func (c *chart) finishMatrix(b blocks, colors []color.NRGBA, spaced bool) *plot.Plot {
	nearEdge := func(cells float64) bool { return math.Abs(cells-math.Round(cells)) < 0.08 }
	c.x.whole, c.x.tight, c.y.whole, c.y.tight = true, true, true, true
	if len(colors) > 0 {
		c.x.data, c.y.data = span{-0.5, float64(b.width) - 0.5}, span{-0.5, float64(b.height) - 0.5}
		c.plot.Add(field{c.x.data, c.y.data, func(u, v float64) color.NRGBA {
			if spaced && (nearEdge(u*float64(b.width)) || nearEdge(v*float64(b.height))) {
				return color.NRGBA{}
			}
			return colors[b.index(min(int(v*float64(b.height)), b.height-1), min(int(u*float64(b.width)), b.width-1))]
		}})
		// Cells are square unless that would make the figure a sliver.
		const side, axes = 3.4 * vg.Inch, 0.8 * vg.Inch
		aspect := vg.Length(max(0.75, min(float64(b.width)/float64(b.height), 3)))
		height := min(side, 1.6*side/aspect)
		c.frame.width, c.frame.height = height*aspect+axes, height+axes
		c.x.runes = int(height * aspect / 8)
	}
	c.plot.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
	return c.finish("column", "row")
}
