package viz

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
	"pgregory.net/rapid"

	"github.com/entroprox/entroprox/solver"
	"github.com/entroprox/entroprox/stdlib/display"
	"github.com/entroprox/entroprox/stdlib/display/figure"
)

func panicOf(f func()) (err error) {
	defer func() { err, _ = recover().(error) }()
	f()
	return nil
}

func TestMistakesNameTheirCause(t *testing.T) {
	three, r := []float64{1, 2, 3}, descent("Newton", 0.5, 3, 2, 2)
	for want, call := range map[string]func(){
		"viz.Line: x has 3 values but y has 2":                    func() { Line(three, three[:2]) },
		"viz.Scatter: x has 1 value but y has 3":                  func() { Scatter(nil, three, WithLine("", three[:1], three)) },
		"viz.Line: the option Bins does not apply":                func() { Line(nil, three, Bins(3)) },
		"viz.Line: Labels has 2 names for 1 series":               func() { Line(nil, three, Labels("a", "b")) },
		"viz.Line: YRange needs a finite, increasing range":       func() { Line(nil, three, YRange(1, nan)) },
		"viz.Line: a logarithmic axis needs a positive range":     func() { Line(nil, three, YRange(0, 1), LogY()) },
		"viz.Line: Size is in inches":                             func() { Line(nil, three, Size(640, 480)) },
		"viz.Bars: it has 1 name for 3 values":                    func() { Bars([]string{"a"}, three) },
		"viz.Hist: Bins takes 1 to 10000":                         func() { Hist(three, Bins(0)) },
		"viz.Graph: the interval needs":                           func() { Graph(math.Sin, 1, 1) },
		"viz.Graph: the function is nil":                          func() { Graph((func(float64) float64)(nil), 0, 1) },
		"not func(float64, float64) float64":                      func() { Graph(math.Pow, 0, 1) },
		"viz.Contour: the function takes 3 variables":             func() { Contour(solver.Quadratic(mat.NewDiagDense(3, three))) },
		"viz.Slice: the ends must be points of one size":          func() { Slice(bowl, three, nil) },
		"viz.Convergence: result 2 is nil":                        func() { Convergence(r, nil) },
		"viz.Convergence: it needs at least one result":           func() { Convergence() },
		"viz.Convergence: a minimum and a maximum":                func() { Convergence(r, &solver.Result{Maximized: true}) },
		"viz.Contour: result 1 has 3 variables, not 2":            func() { Contour(bowl, Paths(&solver.Result{X: three})) },
		"viz.Contour: no value lies between the bounds 2 and 1":   func() { Contour(bowl, Box([]float64{2}, []float64{1})) },
		"viz.Heatmap: row 1 has 1 value but row 0 has 3":          func() { Heatmap([][]float64{three, {1}}) },
		"viz.Spy: the matrix is nil":                              func() { Spy((*mat.Dense)(nil)) },
		"must be a mat.Matrix or a [][]float64, not []float64":    func() { Spy(three) },
		"viz.Heatmap: a 100000×100000 matrix has more than 1e+09": func() { Heatmap(endless{}) },
	} {
		if err := panicOf(call); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

type endless struct{ mat.Matrix }

func (endless) Dims() (rows, columns int) { return 100000, 100000 }

func TestAnyValuesCanBeDrawn(t *testing.T) {
	awkward := rapid.OneOf(rapid.Float64(), rapid.Float64Range(-3, 3), rapid.SampledFrom([]float64{
		0, 1, 1 + 0x1p-52, 1 + 1e-13, -1, nan, inf, -inf, 5e-324, 1e-300, 1e300, -1e300, math.MaxFloat64, 1e15, 1e15 + 1,
	}))
	figures := rapid.Custom(func(t *rapid.T) Figure {
		y := rapid.SliceOfN(awkward, 0, 5).Draw(t, "y")
		x := rapid.SliceOfN(awkward, len(y), len(y)).Draw(t, "x")
		logX := rapid.SampledFrom([]Option{{}, LogX()}).Draw(t, "logX")
		logY := rapid.SampledFrom([]Option{{}, LogY()}).Draw(t, "logY")
		steps := func(at float64) float64 {
			return append(slices.Clip(y), at)[int(math.Abs(math.Mod(at, 2))*2)%(len(y)+1)]
		}
		r := &solver.Result{X: []float64{1, 1}}
		for i := range y {
			r.History = append(r.History, solver.Iterate{F: y[i], Evaluations: i, X: []float64{x[i], y[i]}})
		}
		return rapid.SampledFrom([]func() Figure{
			func() Figure { return Line(x, y, logX, logY, WithGraph("", math.Exp)) },
			func() Figure { return Scatter(x, y, logX, logY) },
			func() Figure { return Graph(steps, 0.5, 2, logX, logY) },
			func() Figure { return Bars(nil, y, logY) },
			func() Figure { return Hist(y, logX, logY) },
			func() Figure { return Hist(y, logX, Bins(7)) },
			func() Figure { return Heatmap([][]float64{x, y}, Size(2, 2)) },
			func() Figure { return Compare([]*solver.Result{r}, logX) },
			func() Figure {
				return Contour(func(a, b float64) float64 { return steps(a) + b }, Paths(r), Size(2.5, 2))
			},
		}).Draw(t, "kind")()
	})
	for seed := range *examples {
		f := figures.Example(seed)
		svg, err := figure.Encode(context.Background(), f, &figure.Page{Format: "svg"})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for _, text := range svgTexts(t, svg) {
			if strings.Contains(text, "Inf") || text == "NaN" || text == "−0" {
				t.Fatalf("seed %d shows %q", seed, text)
			}
		}
	}
}

func TestTicksReadAsTheirValues(t *testing.T) {
	for _, tc := range []struct {
		scale  plot.Normalizer
		lo, hi float64
		want   string
	}{
		{plot.LinearScale{}, -0.31, 0.31, "−0.3 −0.2 −0.1 0.0 0.1 0.2 0.3"},
		{plot.LinearScale{}, 0, 3e-7, "0 5×10⁻⁸ 1×10⁻⁷ 1.5×10⁻⁷ 2×10⁻⁷ 2.5×10⁻⁷ 3×10⁻⁷"},
		{plot.LinearScale{}, 1e9, 1e9 + 2, "1000000000.0 1000000000.5 1000000001.0 1000000001.5 1000000002.0"},
		{plot.LogScale{}, 1e-12, 100, "10⁻¹² 10⁻¹⁰ 10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻² 10⁰ 10²"},
		{plot.LogScale{}, 0.3, 12, "0.5 1 2 5 10"},
		{plot.LogScale{}, 3, 5, "3.0 3.5 4.0 4.5 5.0"},
	} {
		var labels []string
		for _, tick := range (ticker{axis: &plot.Axis{Scale: tc.scale}}).Ticks(tc.lo, tc.hi) {
			if !tick.IsMinor() {
				labels = append(labels, tick.Label)
			}
		}
		if got := strings.Join(labels, " "); got != tc.want {
			t.Errorf("%g to %g: got %s, want %s", tc.lo, tc.hi, got, tc.want)
		}
	}
}

func TestLegendIsClearOfTheData(t *testing.T) {
	p := Line([]float64{1, 1e6}, []float64{1, 2}, Labels("ours"), LogX())
	line, _ := plotter.NewLine(plotter.XYs{{X: 1, Y: 5}, {X: 1e7, Y: 5}})
	p.Add(line)
	p.Legend.Add("added by the user, with a long name", line)
	width, height := figure.Size(p)
	var record recorder.Canvas
	canvas := draw.NewCanvas(&record, width, height)
	p.Draw(canvas)
	found := 0
	for _, action := range record.Actions {
		if text, ok := action.(*recorder.FillString); ok && (text.String == "ours" || strings.HasPrefix(text.String, "added")) {
			found++
			start, end := text.Point.X-p.Legend.ThumbnailWidth, text.Point.X+p.Legend.TextStyle.Width(text.String)
			if data := p.DataCanvas(canvas); start < data.Max.X || end > width || data.Size().X < 4*vg.Inch {
				t.Errorf("%q spans %v to %v; the data ends at %v and the page at %v", text.String, start, end, data.Max.X, width)
			}
		}
	}
	if found != 2 {
		t.Errorf("found %d legend entries, want 2", found)
	}
}

func TestLevelsDoNotDependOnH(t *testing.T) {
	g := tabulate(10000, func(i float64) float64 { return i * i / 1e4 })
	ranks := func(h func(float64) float64) (ranks []int) {
		values := tabulate(len(g), func(i float64) float64 { return h(g[int(i)]) })
		for _, level := range rankedLevels(values) {
			rank, _ := slices.BinarySearch(values, level)
			ranks = append(ranks, rank)
		}
		return ranks
	}
	plain, flat := ranks(func(t float64) float64 { return t }), ranks(func(t float64) float64 { return 1e6 - 1/(1+t) })
	if len(plain) < 10 || !slices.EqualFunc(plain, flat, func(a, b int) bool { return max(a-b, b-a) <= 400 }) {
		t.Errorf("the levels have ranks %v for g but %v for h∘g", plain, flat)
	}
}

func TestLevelCurvesLieOnTheirLevel(t *testing.T) {
	s := new(chart).sample(func(x []float64) float64 { return math.Hypot(x[0], x[1]) }, span{-2, 2}, span{-2, 2})
	s.levels = []float64{1.23}
	length := 0.0
	for cell := range surfaceCells * surfaceCells {
		s.crossings(cell/surfaceCells, cell%surfaceCells, func(from, to [2]float64) {
			length += math.Hypot(to[0]-from[0], to[1]-from[1]) * 4 / surfaceCells
		})
	}
	if want := 2 * math.Pi * 1.23; math.Abs(length-want) > 1e-3 {
		t.Errorf("the circle has length %g, want %g", length, want)
	}
}

func TestContourStaysInsideTheBox(t *testing.T) {
	p := Contour(func(x, y float64) float64 {
		if x < 0.1 || x > 0.7 || y < 0.1 || y > 3 {
			t.Fatalf("f was evaluated at (%g, %g)", x, y)
		}
		return x * y
	}, Box([]float64{0.1}, []float64{0.7, 3}))
	if p.X.Min >= 0.1 || p.X.Max <= 0.7 || p.Y.Max <= 3 {
		t.Errorf("the view, x from %g to %g and y to %g, hides a bound", p.X.Min, p.X.Max, p.Y.Max)
	}
}

func TestConvergenceOfRealSolves(t *testing.T) {
	hill := solver.Func(func(x []float64) float64 { return -bowl(x[0], x[1]) })
	r, err := solver.Maximize(hill, []float64{3, 2})
	if err != nil {
		t.Fatal(err)
	}
	gap := bowl(3, 2) - bowl(1, 0)
	if p := Convergence(r); p.Y.Label.Text != "best f found − f" || p.Y.Max < gap || p.Y.Max > 10*gap || p.X.Max < float64(r.History[1].Evaluations) {
		t.Errorf("%q runs to %g over %g evaluations; the first gap is %g", p.Y.Label.Text, p.Y.Max, p.X.Max, gap)
	}
	unbounded, _ := solver.Minimize(hill, []float64{3, 2})
	if p := Convergence(unbounded); p.Y.Max < 1e6 {
		t.Errorf("f fell to %g, but the gap reaches only %g", unbounded.F, p.Y.Max)
	}
}

func TestFormulasNameTheAxes(t *testing.T) {
	graph, contour := Graph(solver.MustParse("h(t) = log(1 + t)", nil), 0, 1), Contour(solver.MustParse("f(a, k) = a*k", nil))
	if got := []string{graph.X.Label.Text, graph.Y.Label.Text, contour.X.Label.Text, contour.Y.Label.Text}; !slices.Equal(got, []string{"t", "h(t)", "a", "k"}) {
		t.Errorf("got %q", got)
	}
}

func TestGraphRange(t *testing.T) {
	for name, tc := range map[string]struct {
		f         func(float64) float64
		low, high float64 // of the top of the axis
	}{
		"a pole is cut off":      {func(x float64) float64 { return 1 / (x - 0.30001) }, 5, 100},
		"an even pole too":       {func(x float64) float64 { return 1 / (x - 0.30001) / (x - 0.30001) }, 100, 1e4},
		"a pole on a sample":     {func(x float64) float64 { return 1 / (x + 1) }, 5, 100},
		"a narrow peak is shown": {func(x float64) float64 { return x + 1000*math.Exp(-1e5*x*x) }, 1000, 1100},
		"steep growth is shown":  {func(x float64) float64 { return math.Exp(100 * x) }, math.Exp(100), math.Exp(101)},
	} {
		if top := Graph(tc.f, -1, 1).Y.Max; top < tc.low || top > tc.high {
			t.Errorf("%s: the axis ends at %g", name, top)
		}
	}
}

func TestBinsCountEveryValueOnce(t *testing.T) {
	tenths := tabulate(11, func(i float64) float64 { return i / 10 })
	got := binCounts(tenths, (&chart{bins: 10}).binEdges(tenths))
	if diff := cmp.Diff([]float64{1, 1, 1, 1, 1, 1, 1, 1, 1, 2}, got); diff != "" {
		t.Error(diff)
	}
}

func TestFigureKeepsItsOwnData(t *testing.T) {
	y := []float64{1, 2, 4}
	g := Grid(Line(nil, y), Bars(nil, y), Heatmap([][]float64{y}))
	path := filepath.Join(t.TempDir(), "figure.svg")
	before := saved(t, g, path)
	clear(y)
	if !slices.Equal(before, saved(t, g, path)) {
		t.Error("the figure changed with the slice, or by being drawn")
	}
}

func TestSaveFailsClearlyAndKeepsTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "kept.PNG")
	good := Line(nil, []float64{-1, 1})
	before := saved(t, good, path)
	bad := Line(nil, []float64{-1, 1})
	bad.Y.Scale = plot.LogScale{}
	for want, err := range map[string]error{
		"the y axis is logarithmic but reaches -1": Save(bad, path),
		"plot 2 of the grid: the y axis":           Save(Grid(good, bad), path),
		"the grid has no plots":                    Save(Grid(), path),
		"each side must be from 1 to 50":           Save(&Panels{Plots: []*plot.Plot{good}, Width: 800}, path),
		"the figure is nil":                        Save((*plot.Plot)(nil), path),
		"must end in .png, .svg or .pdf":           Save(good, path+".gif"),
		"missing":                                  Save(good, filepath.Join(t.TempDir(), "missing", "a.pdf")),
	} {
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if after, _ := os.ReadFile(path); !slices.Equal(before, after) {
		t.Error("a failed Save changed the file")
	}
}

func TestInterruptStopsSampling(t *testing.T) {
	ctx, interrupt := context.WithCancel(context.Background())
	display.Connect(&display.Link{Context: ctx})
	defer display.Connect(nil)
	calls := 0
	err := panicOf(func() { Contour(func(_, _ float64) float64 { calls++; interrupt(); return 0 }) })
	if !errors.Is(err, context.Canceled) || calls != 1 {
		t.Errorf("got %v after %d calls", err, calls)
	}
}

func TestRoundingOnAPlateauIsNoJump(t *testing.T) {
	plateau := func(x float64) float64 { return 1 - math.Exp(-x*x) }
	for name, f := range map[string]func(float64) float64{"plateau": plateau, "step": func(x float64) float64 { return math.Floor(x / 5) }} {
		samples := make(plotter.XYs, graphSamples)
		for i := range samples {
			samples[i].X = 8 * float64(i) / graphSamples
			samples[i].Y = f(samples[i].X)
		}
		if gaps := len(splitAtJumps(f, samples, 0)) - len(samples); (gaps > 0) != (name == "step") {
			t.Errorf("the %s has %d gaps", name, gaps)
		}
	}
}

func TestNamesSlantOnlyIfTheyWouldTouch(t *testing.T) {
	names, values := []string{"A", "Poisson deblurring", "B", "C", "D"}, solver.Ones(5)
	crowded := []string{"Obstacle problem", "Poisson deblurring", "B", "C", "D"}
	if Bars(names, values).X.Tick.Label.Rotation != 0 || Bars(crowded, values, Size(12, 4)).X.Tick.Label.Rotation != 0 {
		t.Error("names that fit are slanted")
	}
	if Bars(crowded, values).X.Tick.Label.Rotation == 0 {
		t.Error("names that touch are level")
	}
	panel := Bars(names, values)
	if narrow(panel, 6*vg.Inch, 3*vg.Inch); panel.X.Tick.Label.Rotation == 0 {
		t.Error("names that touch in a narrow panel are level")
	}
}

func TestTitlesInARowAreLevel(t *testing.T) {
	g := Grid(Line(nil, []float64{1, 2}, Title("Plain")), Line(nil, []float64{1, nan}, Title("Noted")))
	svg := saved(t, g, filepath.Join(t.TempDir(), "grid.svg"))
	heights := regexp.MustCompile(`y="([^"]*)"[^<]*>(?:Plain|Noted)<`).FindAllSubmatch(svg, -1)
	if len(heights) != 2 || !slices.Equal(heights[0][1], heights[1][1]) {
		t.Errorf("the titles stand at %q", heights)
	}
}
