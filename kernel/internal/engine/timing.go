package engine

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/entroprox/entroprox/kernel/internal/check"
	"github.com/entroprox/entroprox/stdlib/display"
	"gonum.org/v1/gonum/stat"
)

func (e *Engine) timeCell(call invocation) (*display.Bundle, error) {
	body := call.body()
	return e.timed(Cell{body.Text, body.Name, body.Line, call.set}, call.depth)
}

func (e *Engine) timeLine(call invocation) (*display.Bundle, error) {
	return e.timed(Cell{call.argument, call.Name, call.Line, call.set}, call.depth)
}

func (e *Engine) timed(cell Cell, depth int) (*display.Bundle, error) {
	start := time.Now()
	result, err := e.execute(cell, depth)
	if err == nil {
		e.print("Wall time: " + duration(time.Since(start).Seconds()) + "\n")
	}
	return result, err
}

// Each of timeit's runs repeats the statement for at least minRunTime. A slow
// statement gets fewer runs.
const (
	timeitRuns  = 7
	minRunTime  = 50 * time.Millisecond
	timeitLimit = 5 * time.Second
)

func (e *Engine) timeit(call invocation) (*display.Bundle, error) {
	const loop = "func(_loops int) { for range _loops { "
	source := &check.Source{Name: call.Name, Line: call.Line, Text: call.argument, Before: loop, After: "}}"}
	c, err := e.compile(source, nil)
	if err != nil && strings.HasSuffix(err.Error(), "is not used") {
		source.Before += "_ = "
		c, err = e.compile(source, nil)
	}
	if err != nil {
		return nil, err
	}
	c.unit.Main()
	measure := func(loops int) time.Duration {
		start := time.Now()
		c.values[0].(func(int))(loops)
		return time.Since(start)
	}
	loops := 1
	took := measure(loops)
	for took < minRunTime {
		loops *= 10
		took = measure(loops)
	}
	times := []float64{took.Seconds() / float64(loops)}
	for range min(timeitRuns-1, int(timeitLimit/took)) {
		times = append(times, measure(loops).Seconds()/float64(loops))
	}
	mean, deviation := stat.PopMeanStdDev(times, nil)
	e.print(fmt.Sprintf("%s ± %s per loop (mean ± std. dev. of %d runs, %d loops each)\n", duration(mean), duration(deviation), len(times), loops))
	return nil, nil
}

// duration spells seconds with three digits.
func duration(seconds float64) string {
	for _, unit := range []string{"s", "ms", "µs"} {
		if seconds >= 1000 {
			return fmt.Sprintf("%.0f %s", seconds, unit)
		}
		if math.Round(seconds*1000) >= 1000 {
			return fmt.Sprintf("%.3g %s", math.Min(seconds, 999), unit)
		}
		seconds *= 1000
	}
	return fmt.Sprintf("%.3g ns", seconds)
}
