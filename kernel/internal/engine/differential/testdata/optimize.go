// A logistic regression that gonum fits, calling back from its own goroutines.
package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/optimize"
)

type Sample struct{ dose, outcome float64 }

type Study []Sample

func (s Study) Loss(w []float64) (loss float64) {
	for _, sample := range s {
		z := w[0] + w[1]*sample.dose
		loss += math.Log1p(math.Exp(z)) - sample.outcome*z
	}
	return loss
}

type Counter struct{ iterations int }

func (*Counter) Init() error { return nil }

func (c *Counter) Record(_ *optimize.Location, op optimize.Operation, _ *optimize.Stats) error {
	if op&optimize.MajorIteration != 0 {
		c.iterations++
	}
	return nil
}

func main() {
	study := Study{{0.5, 0}, {1, 0}, {1.5, 1}, {2, 0}, {2.5, 1}, {3, 1}}
	problem := optimize.Problem{
		Func: study.Loss,
		Grad: func(grad, w []float64) { fd.Gradient(grad, study.Loss, w, &fd.Settings{Formula: fd.Central}) },
	}
	// -- cell --
	var counter Counter
	result, err := optimize.Minimize(problem, []float64{0, 0}, &optimize.Settings{GradientThreshold: 1e-6, Recorder: &counter}, &optimize.BFGS{})
	fmt.Printf("%.5f %.8f %v %v %v\n", result.X, result.F, result.Status, counter, err)
}
