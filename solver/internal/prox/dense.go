package prox

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// denseSystem solves the Newton equation with a dense matrix, by Cholesky's
// method on the variables that are not resting on a bound.
type denseSystem struct {
	h                     []float64 // n×n, by rows
	factor                []float64
	moving                []int
	rhs, scales, fallback []float64
}

// solve sets r.p, and reports whether h + diag d is positive definite. While
// bending would spoil the step, it holds the variables that cross a bound and
// solves again for the others.
func (s *denseSystem) solve(r *run) bool {
	r.diagonalStep()
	s.moving = s.moving[:0]
	for i, d := range r.d {
		if d+r.b[i] > 0 && d < math.Inf(1) && !r.resting(i) {
			s.moving = append(s.moving, i)
		}
	}
	if !s.solveMoving(r) {
		return false
	}
	for round := 0; round < 8 && r.spoilt(); round++ {
		s.fallback = append(s.fallback[:0], r.p...)
		s.moving = slices.DeleteFunc(s.moving, func(i int) bool {
			most := r.reachable(i, r.p[i])
			crosses := math.Abs(r.p[i]) > most
			if crosses {
				r.p[i] = math.Copysign(most, r.p[i])
			}
			return crosses
		})
		if !s.solveMoving(r) || !(floats.Dot(r.g, r.p) < 0) {
			copy(r.p, s.fallback)
			break
		}
	}
	return true
}

// solveMoving solves for the moving variables, given the steps of the others.
func (s *denseSystem) solveMoving(r *run) bool {
	for _, i := range s.moving {
		r.p[i] = 0
	}
	m := len(s.moving)
	s.factor = slices.Grow(s.factor[:0], m*m)[:m*m]
	s.rhs = slices.Grow(s.rhs[:0], m)[:m]
	s.scales = slices.Grow(s.scales[:0], m)[:m]
	for k, i := range s.moving {
		s.scales[k] = 1 / math.Sqrt(r.b[i]+r.d[i])
	}
	// The ridge covers rounding in a singular Hessian.
	ridge := 4 * eps * float64(m)
	for k, i := range s.moving {
		row, out, scale := s.h[i*r.n:(i+1)*r.n], s.factor[k*m:], s.scales[k]
		for l, j := range s.moving[:k] {
			out[l] = row[j] * scale * s.scales[l]
		}
		out[k] = (row[i]+r.d[i])*scale*scale + ridge
		s.rhs[k] = -r.g[i] * scale
		if m < r.n {
			s.rhs[k] -= floats.Dot(row, r.p) * scale
		}
	}
	if !cholesky(s.factor, m, r.poll) {
		return false
	}
	substitute(s.factor, m, s.rhs)
	for k, i := range s.moving {
		r.p[i] = s.rhs[k] * s.scales[k]
	}
	return true
}

// cholesky overwrites the lower triangle of the n×n matrix a with its factor,
// and reports whether a is positive definite. Unlike LAPACK it can be
// interrupted, through poll.
func cholesky(a []float64, n int, poll func()) bool {
	for i := 0; i < n; i += 4 {
		done := 0
		if i+4 <= n {
			eliminate4(a, n, i)
			done = i
		}
		for k := i; k < min(i+4, n); k++ {
			row := a[k*n : k*n+k+1]
			for j := done; j < k; j++ {
				row[j] = (row[j] - floats.Dot(row[:j], a[j*n:j*n+j])) / a[j*n+j]
			}
			pivot := row[k] - floats.Dot(row[:k], row[:k])
			if !(pivot > 0) {
				return false
			}
			row[k] = math.Sqrt(pivot)
		}
		if i > 100 {
			poll()
		}
	}
	return true
}

// eliminate4 computes the first i columns of the factor's rows i to i+3, where i
// is even. Four rows against two at a time keep eight sums in registers.
func eliminate4(a []float64, n, i int) {
	r0, r1, r2, r3 := a[i*n:][:i], a[(i+1)*n:][:i], a[(i+2)*n:][:i], a[(i+3)*n:][:i]
	for j := 0; j < i; j += 2 {
		u, v := a[j*n:][:j], a[(j+1)*n:][:j]
		x0, x1, x2, x3 := r0[:j], r1[:j], r2[:j], r3[:j]
		var u0, u1, u2, u3, v0, v1, v2, v3 float64
		for k, uk := range u {
			vk := v[k]
			u0, v0 = u0+x0[k]*uk, v0+x0[k]*vk
			u1, v1 = u1+x1[k]*uk, v1+x1[k]*vk
			u2, v2 = u2+x2[k]*uk, v2+x2[k]*vk
			u3, v3 = u3+x3[k]*uk, v3+x3[k]*vk
		}
		first, link, second := 1/a[j*n+j], a[(j+1)*n+j], 1/a[(j+1)*n+j+1]
		r0[j], r1[j], r2[j], r3[j] = (r0[j]-u0)*first, (r1[j]-u1)*first, (r2[j]-u2)*first, (r3[j]-u3)*first
		r0[j+1] = (r0[j+1] - v0 - r0[j]*link) * second
		r1[j+1] = (r1[j+1] - v1 - r1[j]*link) * second
		r2[j+1] = (r2[j+1] - v2 - r2[j]*link) * second
		r3[j+1] = (r3[j+1] - v3 - r3[j]*link) * second
	}
}

// substitute overwrites v with (LLᵀ)⁻¹v, for the n×n factor l.
func substitute(l []float64, n int, v []float64) {
	for i := range n {
		v[i] = (v[i] - floats.Dot(l[i*n:i*n+i], v[:i])) / l[i*n+i]
	}
	for i := n - 1; i >= 0; i-- {
		v[i] /= l[i*n+i]
		floats.AddScaled(v[:i], -v[i], l[i*n:i*n+i])
	}
}
