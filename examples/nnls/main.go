// Command nnls shows package solver in a compiled program. It recovers a few
// spikes from a generated, blurred and noisy signal by non-negative least squares.
//
//	go run ./examples/nnls
package main

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"time"

	"github.com/entroprox/entroprox/solver"
	"github.com/entroprox/entroprox/solver/sparse"
)

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	const n = 1000
	blur, err := sparse.Diagonals(n, n, []int{-2, -1, 0, 1, 2}, [][]float64{{0.1}, {0.2}, {0.4}, {0.2}, {0.1}})
	if err != nil {
		return err
	}
	spikes := make([]float64, n)
	spikes[200], spikes[203], spikes[750] = 5, 3, 8
	signal := blur.MulVec(spikes)
	random := rand.New(rand.NewPCG(1, 2))
	for i := range signal {
		signal[i] += 0.01 * random.NormFloat64()
	}

	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	r, err := solver.Minimize(solver.LeastSquares(blur, signal), solver.Ones(n), solver.Context(ctx))
	if err != nil {
		return err
	}
	fmt.Println(r.Status, "-", r.Guarantee.Level)
	for i, height := range r.X {
		if height > 0.5 {
			fmt.Printf("a spike of height %.0f at %d\n", height, i)
		}
	}
	return nil
}
