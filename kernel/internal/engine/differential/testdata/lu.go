// LU factorisation with partial pivoting.
package main

import (
	"errors"
	"fmt"
	"math"
)

type LU struct {
	rows  [][]float64
	order []int
	sign  float64
}

var errSingular = errors.New("singular matrix")

func factor(a [][]float64) (*LU, error) {
	lu := &LU{sign: 1}
	for i, row := range a {
		lu.rows, lu.order = append(lu.rows, append([]float64(nil), row...)), append(lu.order, i)
	}
	a = lu.rows
	for k := range a {
		p := k
		for i := k + 1; i < len(a); i++ {
			if math.Abs(a[i][k]) > math.Abs(a[p][k]) {
				p = i
			}
		}
		if a[p][k] == 0 {
			return nil, fmt.Errorf("column %d: %w", k, errSingular)
		}
		if p != k {
			a[p], a[k], lu.order[p], lu.order[k], lu.sign = a[k], a[p], lu.order[k], lu.order[p], -lu.sign
		}
		for _, row := range a[k+1:] {
			row[k] /= a[k][k]
			for j := k + 1; j < len(row); j++ {
				row[j] -= row[k] * a[k][j]
			}
		}
	}
	return lu, nil
}

// -- cell --

func (lu *LU) Solve(b ...float64) []float64 {
	x := make([]float64, len(b))
	for i, from := range lu.order {
		x[i] = b[from]
		for j := range i {
			x[i] -= lu.rows[i][j] * x[j]
		}
	}
	for i := len(x) - 1; i >= 0; i-- {
		for j := i + 1; j < len(x); j++ {
			x[i] -= lu.rows[i][j] * x[j]
		}
		x[i] /= lu.rows[i][i]
	}
	return x
}

func main() {
	lu, err := factor([][]float64{{1e-9, 2, 3}, {4, 5, 6}, {7, 8, 10}})
	fmt.Printf("%+v %v %v\n", lu, err, lu.Solve(1, 2, 3))
	// -- cell --
	lu, err = factor([][]float64{{1, 2}, {2, 4}})
	fmt.Println(lu, err, errors.Is(err, errSingular))
}
