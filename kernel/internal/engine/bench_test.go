package engine

import (
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/traefik/yaegi/interp"
)

// Each benchmark reports a ratio or a bound that docs/benchmarks.md quotes.

var kernels = map[string]string{
	"Rosenbrock": `func Kernel(x []float64) float64 {
		sum := 0.0
		for i := 0; i < len(x)-1; i++ {
			a := x[i+1] - x[i]*x[i]
			b := 1 - x[i]
			sum += 100*a*a + b*b
		}
		return sum
	}`,
	"MatrixProduct": `func Kernel(x []float64) float64 {
		const n = 20
		a := make([][]float64, n)
		c := make([][]float64, n)
		for i := 0; i < n; i++ {
			a[i] = x[i : i+n]
			c[i] = make([]float64, n)
		}
		for i := 0; i < n; i++ {
			for j := 0; j < n; j++ {
				for k := 0; k < n; k++ {
					c[i][j] += a[i][k] * a[k][j]
				}
			}
		}
		return c[3][7]
	}`,
	"MathCalls": `func Kernel(x []float64) float64 {
		sum := 0.0
		for _, v := range x {
			sum += math.Log(1+v) * math.Exp(-v)
		}
		return sum
	}`,
	"ScalarClosure": `func Kernel(x []float64) float64 { return math.Log(1 + x[0]) }`,
	"Recursion": `func fib(n int) int {
		if n < 2 {
			return n
		}
		return fib(n-1) + fib(n-2)
	}
	func Kernel(x []float64) float64 { return float64(fib(12)) }`,
}

func plainYaegi(b *testing.B, source string) func([]float64) float64 {
	in := interp.New(interp.Options{})
	if err := in.Use(interp.Exports{"math/math": {"Log": reflect.ValueOf(math.Log), "Exp": reflect.ValueOf(math.Exp)}}); err != nil {
		b.Fatal(err)
	}
	if _, err := in.Eval("package main\nimport \"math\"\n" + source); err != nil {
		b.Fatal(err)
	}
	return in.Symbols("main")["main"]["Kernel"].Interface().(func([]float64) float64)
}

// BenchmarkLowered times the same function in turns, lowered and on plain yaegi.
func BenchmarkLowered(b *testing.B) {
	x := make([]float64, 100)
	for i := range x {
		x[i] = float64(i) / 64
	}
	for name, source := range kernels {
		b.Run(name, func(b *testing.B) {
			s := newTester(b)
			s.run(source)
			lowered, plain := s.linker.Value("Kernel").Interface().(func([]float64) float64), plainYaegi(b, source)
			var ours, theirs []time.Duration
			timeOf := func(f func([]float64) float64) time.Duration {
				start := time.Now()
				for range 50 {
					f(x)
				}
				return time.Since(start) / 50
			}
			err := s.Call(s, func() {
				for b.Loop() {
					ours, theirs = append(ours, timeOf(lowered)), append(theirs, timeOf(plain))
				}
			})
			if err != nil || lowered(x) != plain(x) {
				b.Fatal(err, lowered(x), plain(x))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(median(ours))/1e3, "µs-lowered")
			b.ReportMetric(float64(median(theirs))/1e3, "µs-plain")
			b.ReportMetric(float64(median(ours))/float64(median(theirs)), "ratio")
		})
	}
}

func median(times []time.Duration) time.Duration {
	return slices.Sorted(slices.Values(times))[len(times)/2]
}

// BenchmarkLateCell compares the 10th cell with the 5,000th, as medians of ten
// cells in each of the notebooks. Each cell adds a variable and a function.
func BenchmarkLateCell(b *testing.B) {
	var early, late []time.Duration
	for b.Loop() {
		s := newTester(b)
		s.run("v0 := 1.0")
		for i := 1; i < 5005; i++ {
			start := time.Now()
			s.run(fmt.Sprintf("func f%d(x float64) float64 { return math.Sqrt(x) + v%d }\nv%[1]d := f%[1]d(2)\nv%[1]d", i, i-1))
			if took := time.Since(start); i >= 5 && i < 15 {
				early = append(early, took)
			} else if i >= 4995 {
				late = append(late, took)
			}
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(median(early))/1e3, "µs-10th")
	b.ReportMetric(float64(median(late))/1e3, "µs-5000th")
	b.ReportMetric(float64(median(late))/float64(median(early)), "ratio")
}

// BenchmarkRerunMemory reports the most heap in use while a cell that makes an
// 80 MB slice runs 100 times.
func BenchmarkRerunMemory(b *testing.B) {
	var peak uint64
	for b.Loop() {
		s := newTester(b)
		for range 100 {
			s.run("big := make([]float64, 10_000_000)\nfloats.AddConst(1, big)\nsum := func() float64 { return floats.Sum(big) }\nsum()")
			var stats runtime.MemStats
			runtime.ReadMemStats(&stats)
			peak = max(peak, stats.HeapInuse)
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(peak)/1e6, "MB-peak")
}

// BenchmarkInterrupt reports the longest time from Interrupt to the cell's end.
func BenchmarkInterrupt(b *testing.B) {
	for name, source := range stuckCells {
		b.Run(name, func(b *testing.B) {
			s := newTester(b)
			var worst time.Duration
			for b.Loop() {
				sent := make(chan time.Time, 1)
				time.AfterFunc(50*time.Millisecond, func() { sent <- time.Now(); s.Interrupt() })
				s.fails(source, "Interrupted")
				worst = max(worst, time.Since(<-sent))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(worst.Seconds()*1e3, "ms-worst")
		})
	}
}
