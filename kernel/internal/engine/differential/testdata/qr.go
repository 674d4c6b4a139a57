// A polynomial fit by Householder QR, on columns with methods.
package main

import (
	"fmt"
	"math"
)

type Column []float64

func (c Column) Dot(d Column) (sum float64) {
	for i, x := range c {
		sum += x * d[i]
	}
	return
}

func (c Column) Reflect(normal Column) {
	scale := 2 * c.Dot(normal) / normal.Dot(normal)
	for i := range c {
		c[i] -= scale * normal[i]
	}
}

// -- cell --

func leastSquares(columns []Column, b Column) (x Column, residual float64) {
	for k, column := range columns {
		normal := append(Column{}, column[k:]...)
		normal[0] += math.Copysign(math.Sqrt(normal.Dot(normal)), normal[0])
		for _, other := range columns[k:] {
			other[k:].Reflect(normal)
		}
		b[k:].Reflect(normal)
	}
	x, rest := b[:len(columns)], b[len(columns):]
	for i := len(x) - 1; i >= 0; i-- {
		x[i] /= columns[i][i]
		for j := range x[:i] {
			x[j] -= x[i] * columns[i][j]
		}
	}
	return x, math.Sqrt(rest.Dot(rest))
}

func main() {
	columns := make([]Column, 5)
	var b Column
	for t := 0.0; t <= 1; t += 1.0 / 16 {
		for degree := range columns {
			columns[degree] = append(columns[degree], math.Pow(t, float64(degree)))
		}
		b = append(b, math.Exp(t))
	}
	// -- cell --
	x, residual := leastSquares(columns, b)
	fmt.Printf("%T %[1]v %g\n", x, residual)
}
