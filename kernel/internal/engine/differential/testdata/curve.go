// A curve and a surface defined by formulas, for gonum's plotters.
package main

import (
	"fmt"
	"math"

	"gonum.org/v1/plot/plotter"
)

type Lissajous struct {
	a, b   float64
	points int
}

func (l Lissajous) Len() int { return l.points }

func (l Lissajous) XY(i int) (x, y float64) {
	t := 2 * math.Pi * float64(i) / float64(l.points)
	x, y = math.Sin(l.a*t), math.Cos(l.b*t)
	return
}

type Surface func(x, y float64) float64

func (Surface) Dims() (c, r int)     { return 5, 4 }
func (Surface) X(c int) float64      { return float64(c) / 2 }
func (Surface) Y(r int) float64      { return float64(r) - 1 }
func (s Surface) Z(c, r int) float64 { return s(s.X(c), s.Y(r)) }

func main() {
	var curve plotter.XYer = Lissajous{3, 2, 7}
	line, err := plotter.NewLine(curve)
	fmt.Printf("%+v %v\n", line.XYs, err)
	fmt.Println(line.DataRange())
	fmt.Println(plotter.Range(plotter.YValues{XYer: curve}))
	// -- cell --
	_, err = plotter.NewScatter(Lissajous{a: math.NaN(), points: 2})
	heat := plotter.NewHeatMap(Surface(math.Hypot), nil)
	fmt.Println(err, heat.Min, heat.Max)
}
