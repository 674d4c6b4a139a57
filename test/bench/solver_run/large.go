package main

import (
	"math/rand/v2"
	"runtime"

	"github.com/entroprox/entroprox/solver"
	"github.com/entroprox/entroprox/solver/sparse"
)

type growth struct {
	Variables, NonZeros     int
	Status                  string
	Iterations, Evaluations int
	Seconds                 float64
	// PeakBytes is all the memory that the process has taken from the system.
	PeakBytes uint64
}

// solveLarge solves non-negative least squares with a random 2n×n matrix that
// has ten entries in each column.
func solveLarge(n int) (*growth, error) {
	random := rand.New(rand.NewPCG(1, 1))
	rows, cols, values := make([]int, 10*n), make([]int, 10*n), make([]float64, 10*n)
	for k := range values {
		rows[k], cols[k], values[k] = random.IntN(2*n), k/10, random.NormFloat64()
	}
	a, err := sparse.FromTriplets(2*n, n, rows, cols, values)
	if err != nil {
		return nil, err
	}
	truth := make([]float64, n)
	for j := range truth {
		truth[j] = random.NormFloat64()
	}
	b := a.MulVec(truth)
	for i := range b {
		b[i] += 0.1 * random.NormFloat64()
	}
	r, err := solver.Minimize(solver.LeastSquares(a, b), solver.Ones(n))
	if r == nil {
		return nil, err
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	return &growth{n, a.NNZ(), r.Status.String(), r.Iterations, r.Evaluations, r.Time.Seconds(), memory.Sys}, nil
}
