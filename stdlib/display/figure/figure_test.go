package figure

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
)

func plotOf(points plotter.XYs) *plot.Plot {
	p := plot.New()
	p.Add(&plotter.Line{XYs: points, LineStyle: plotter.DefaultLineStyle})
	return p
}

func TestPlainGonumPlotsDrawOrSayWhyNot(t *testing.T) {
	logarithmic := plotOf(plotter.XYs{{X: 0, Y: 0}, {X: 1, Y: 1}})
	logarithmic.Y.Scale = plot.LogScale{}
	panicking := plot.New()
	panicking.Add(plotter.NewFunction(func(float64) float64 { panic("my mistake") }))
	for _, tc := range []struct {
		plot *plot.Plot
		want string
	}{
		{plot.New(), "<nil>"},
		{plotOf(plotter.XYs{{X: 0, Y: 1e20}, {X: 1, Y: 1e20}}), "<nil>"},
		{plotOf(plotter.XYs{{X: 0, Y: 1}, {X: 1, Y: 1 + 0x1p-52}}), "<nil>"},
		{plotOf(plotter.XYs{{X: 0, Y: 0}, {X: 1, Y: 5e-324}}), "<nil>"},
		{plotOf(plotter.XYs{{X: 0, Y: 0}, {X: 1, Y: 1e300}}), "<nil>"},
		{&plot.Plot{}, "make plots with plot.New"},
		{plotOf(plotter.XYs{{X: 0, Y: math.NaN()}}), "the y axis runs from NaN to NaN"},
		{plotOf(plotter.XYs{{X: -1e308}, {X: 1e308}}), "no finite range"},
		{logarithmic, "the y axis is logarithmic but reaches 0"},
		{panicking, "cannot draw the figure: my mistake"},
	} {
		for _, format := range []string{"png", "svg", "pdf"} {
			if _, err := Encode(context.Background(), tc.plot, &Page{Format: format, DPI: 50}); !strings.Contains(fmt.Sprint(err), tc.want) {
				t.Errorf("%s: got %v, want %s", format, err, tc.want)
			}
		}
	}
}

func TestInterruptStopsDrawing(t *testing.T) {
	ctx, interrupt := context.WithCancel(context.Background())
	interrupt()
	if _, err := Encode(ctx, plot.New(), &Page{Format: "svg"}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestThinKeepsEndsAndSpikes(t *testing.T) {
	points := make([]vg.Point, 100_000)
	for i := range points {
		points[i].X = vg.Length(i) / 1000
	}
	points[31_415].Y, points[31_416].Y = 50, -50
	want := []vg.Point{points[0], points[31_415], points[31_416], points[len(points)-1]}
	thinned := Thin(points)
	if len(thinned) > 1000 {
		t.Errorf("%d points are left", len(thinned))
	}
	for _, pt := range want {
		if !slices.Contains(thinned, pt) {
			t.Errorf("%v was dropped", pt)
		}
	}
}

func TestTextSurvives(t *testing.T) {
	p := plot.New()
	p.Title.Text = "‖∇(h∘g)‖ ≤ 10⁻⁹ μ <i>\x00"
	svg, err := Encode(context.Background(), p, &Page{Format: "svg"})
	if err != nil || !bytes.Contains(svg, []byte(`DejaVu Sans,Verdana`)) || !bytes.Contains(svg, []byte("μ &lt;i&gt; <")) {
		t.Errorf("got %v and\n%s", err, svg)
	}

	pdf, err := Encode(context.Background(), p, &Page{Format: "pdf"})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := exec.LookPath("pdftotext"); err != nil {
		t.Skip("pdftotext is not installed, so the PDF cannot be read back")
	}
	read := exec.Command("pdftotext", "-", "-")
	read.Stdin = bytes.NewReader(pdf)
	if text, err := read.Output(); err != nil || !bytes.Contains(text, []byte("‖∇(h∘g)‖ ≤ 10⁻⁹ μ <i>")) {
		t.Errorf("the PDF reads %q (%v)", text, err)
	}
}
