package prox

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/entroprox/entroprox/solver/internal/linop"
)

// A factoriser solves the Newton equation by Cholesky's method.
type factoriser interface {
	// solveMoving sets run.p for the moving variables, given the others' steps,
	// and reports whether their part of the matrix is positive definite.
	solveMoving(r *run, moving []int) bool
}

// denseSystem is a factoriser for a full matrix.
type denseSystem struct {
	h                   []float64 // n×n, by rows
	cholesky            linop.Cholesky
	matrix, rhs, scales []float64
}

// factorStep sets p, leaving the variables that rest on a bound out of the
// factorisation, and reports whether that succeeded. While bending would spoil
// the step, it holds those that cross a bound and solves again for the others.
func (r *run) factorStep(s factoriser) bool {
	r.diagonalStep()
	moving := make([]int, 0, r.n)
	for i, d := range r.d {
		if d+r.b[i] > 0 && d < math.Inf(1) && !r.resting(i) {
			moving = append(moving, i)
		}
	}
	if !s.solveMoving(r, moving) {
		return false
	}
	for round := 0; round < 8 && r.spoilt(); round++ {
		fallback := slices.Clone(r.p)
		moving = slices.DeleteFunc(moving, func(i int) bool {
			most := r.reachable(i, r.p[i])
			crosses := math.Abs(r.p[i]) > most
			if crosses {
				r.p[i] = math.Copysign(most, r.p[i])
			}
			return crosses
		})
		if !s.solveMoving(r, moving) || !(floats.Dot(r.g, r.p) < 0) {
			copy(r.p, fallback)
			break
		}
	}
	return true
}

func (s *denseSystem) solveMoving(r *run, moving []int) bool {
	for _, i := range moving {
		r.p[i] = 0
	}
	m := len(moving)
	if m == 0 {
		return true
	}
	s.matrix = slices.Grow(s.matrix[:0], m*m)[:m*m]
	s.rhs = slices.Grow(s.rhs[:0], m)[:m]
	s.scales = slices.Grow(s.scales[:0], m)[:m]
	for k, i := range moving {
		s.scales[k] = 1 / math.Sqrt(r.b[i]+r.d[i])
	}
	// The ridge covers rounding in a singular Hessian.
	ridge := 4 * eps * float64(m)
	for k, i := range moving {
		row, out, scale := s.h[i*r.n:(i+1)*r.n], s.matrix[k*m:], s.scales[k]
		for l := k + 1; l < m; l++ {
			out[l] = row[moving[l]] * scale * s.scales[l]
		}
		out[k] = (row[i]+r.d[i])*scale*scale + ridge
		s.rhs[k] = -r.g[i] * scale
		if m < r.n {
			s.rhs[k] -= floats.Dot(row, r.p) * scale
		}
	}
	s.cholesky.Poll = r.poll
	if !s.cholesky.Factorize(s.matrix, m) {
		return false
	}
	s.cholesky.Solve(s.rhs)
	for k, i := range moving {
		r.p[i] = s.rhs[k] * s.scales[k]
	}
	return true
}
