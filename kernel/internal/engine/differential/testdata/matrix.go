// Matrices defined by formulas, for gonum to work on.
package main

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
)

type Hilbert int

func (h Hilbert) Dims() (r, c int)    { return int(h), int(h) }
func (h Hilbert) At(i, j int) float64 { return 1 / float64(i+j+1) }
func (h Hilbert) T() mat.Matrix       { return h }
func (h Hilbert) SymmetricDim() int   { return int(h) }

// -- cell --

type Shifted struct {
	mat.Matrix
	by    float64
	reads int
}

func (s *Shifted) T() mat.Matrix { return mat.Transpose{Matrix: s} }

func (s *Shifted) At(i, j int) float64 {
	if s.reads++; i == j {
		return s.Matrix.At(i, j) + s.by
	}
	return s.Matrix.At(i, j)
}

func main() {
	shifted := &Shifted{Matrix: Hilbert(4), by: 0.5}
	var product mat.Dense
	product.Mul(shifted.T(), Hilbert(4))
	fmt.Printf("%.6f\n%.9g %d\n", mat.Formatted(&product), mat.Det(shifted), shifted.reads)
	// -- cell --
	var eigen mat.EigenSym
	fmt.Printf("%v %.6g\n", eigen.Factorize(Hilbert(5), false), eigen.Values(nil))
	var x mat.VecDense
	err := x.SolveVec(shifted, mat.NewVecDense(4, []float64{1, 2, 3, 4}))
	fmt.Printf("%.8f %v\n", x.RawVector().Data, err)
}
