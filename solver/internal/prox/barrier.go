package prox

import (
	"errors"
	"math"
)

// solveWithBarrier moves the trial point to the minimum of f with a barrier,
// and reports whether that was reached before the evaluations numbered until.
func (r *run) solveWithBarrier(walls []wall, weight float64, until int) bool {
	b := &barrier{Curvature: r.Curvature, problem: &r.Problem, walls: walls, weight: weight, curvature: make([]float64, len(walls))}
	p := r.Problem
	p.Value, p.Outer, p.Convex, p.SumOfSquares, p.CheckGradient = b.value, nil, true, false, false
	if p.Gradient != nil {
		p.Gradient = b.gradient
	}
	if p.Curvature != nil {
		p.Curvature = b
	}
	inner := r.successor(p, r.xt, math.NaN())
	inner.Record = func(Step) error { return nil }
	inner.iterations, inner.MaxIterations, inner.MaxEvaluations = 0, 500, until
	inner, err := inner.attempt()
	r.evaluations = inner.evaluations
	if _, verdict := errors.AsType[*Failure](err); err != nil && !verdict {
		panic(abort{err})
	}
	if r.Smooth != nil {
		r.call(func() { r.Smooth(0, r.x) })
	}
	copy(r.xt, inner.x)
	return err == nil
}

// barrier adds weight·(slack/extent − ln slack) at each wall to a Problem. The linear
// term keeps x from running away where f is level.
type barrier struct {
	Curvature
	problem   *Problem
	walls     []wall
	weight    float64
	curvature []float64 // of each wall's term, at the latest point
}

func (b *barrier) value(x []float64) float64 {
	sum := 0.0
	for k, w := range b.walls {
		slack := math.Abs(x[w.i] - w.bound)
		sum += slack/w.extent - math.Log(slack)
		b.curvature[k] = b.weight / slack / slack
	}
	return b.problem.Value(x) + b.weight*sum
}

func (b *barrier) gradient(dst, x []float64) {
	b.problem.Gradient(dst, x)
	for _, w := range b.walls {
		dst[w.i] += b.weight * (w.inward/w.extent - 1/(x[w.i]-w.bound))
	}
}

func (b *barrier) HessVec(dst, v []float64) {
	b.Curvature.HessVec(dst, v)
	for k, w := range b.walls {
		dst[w.i] += b.curvature[k] * v[w.i]
	}
}

func (b *barrier) HessDiag(dst []float64) {
	b.Curvature.HessDiag(dst)
	for k, w := range b.walls {
		dst[w.i] += b.curvature[k]
	}
}

func (b *barrier) Hessian(dst []float64) {
	b.Curvature.Hessian(dst)
	for k, w := range b.walls {
		dst[w.i*(len(b.problem.Lower)+1)] += b.curvature[k]
	}
}
