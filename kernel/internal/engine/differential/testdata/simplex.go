// The simplex method on a tableau that is one large array.
package main

import (
	"fmt"
	"math"
)

type Tableau [4][9]float64

func (t *Tableau) pivot(row, col int) {
	for j, scale := 0, t[row][col]; j < len(t[row]); j++ {
		t[row][j] /= scale
	}
	for i, old := range t {
		for j := range old {
			if i != row {
				t[i][j] -= old[col] * t[row][j]
			}
		}
	}
}

// -- cell --

func maximize(t Tableau) (best float64, basis [3]int) {
	const cost, rhs = len(t) - 1, len(t[0]) - 1
	basis = [...]int{5, 6, 7}
improve:
	for {
		for col, price := range t[cost][:rhs] {
			if price > -1e-12 {
				continue
			}
			row, least := -1, math.Inf(1)
			for i := range cost {
				if ratio := t[i][rhs] / t[i][col]; t[i][col] > 0 && ratio < least {
					row, least = i, ratio
				}
			}
			if row < 0 {
				return least, basis
			}
			t.pivot(row, col)
			basis[row] = col
			continue improve
		}
		return t[cost][rhs], basis
	}
}

func main() {
	t := Tableau{{2, 3, 1, 4, 1, 1, 8: 50}, {4, 1, 2, 1, 3, 6: 1, 8: 110}, {3, 4, 2, 2, 5, 7: 1, 80}, {-5, -4, -3, -6, -2}}
	before := t
	fmt.Println(maximize(t))
	fmt.Println(t == before)
}
