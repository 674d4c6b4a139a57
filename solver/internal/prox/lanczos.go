package prox

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// negativeCurvature returns a direction in which the Hessian is negative among
// the variables that are free to move, or nil. It runs Lanczos' method from a
// random vector, which is exact for a small problem.
func (p *prober) negativeCurvature() []float64 {
	const mostSteps = 24
	m := p.newton
	m.setGaussNewton(false)
	m.diagonal()
	scales, q := make([]float64, p.n), make([]float64, p.n)
	moving := 0
	for i := range scales {
		if !p.resting(i) {
			if scales[i] = 1 / math.Sqrt(p.b[i]); p.level(i) {
				scales[i] = p.size[i] / math.Sqrt(max(p.energy/float64(p.n), math.Abs(p.f), 1e-100))
			}
			scales[i] = smaller(1e150, scales[i])
			q[i] = p.random.NormFloat64()
			moving++
		}
	}
	steps := min(moving, mostSteps)
	if !m.factorising {
		steps = min(steps, max(4, p.evaluations/10), 8+(1<<22)/p.n)
	}
	return lanczos(q, steps, scales, m.multiply)
}

// lanczos returns the direction of least curvature that it finds in so many steps
// from q, in the given scales, or nil if that is clearly positive.
func lanczos(q []float64, steps int, scales []float64, multiply func(dst, v []float64)) []float64 {
	n := len(q)
	var basis []*mat.VecDense
	var diagonal, off []float64
	next, scaled := mat.NewVecDense(n, q), make([]float64, n)
	for range steps {
		length := next.Norm(2)
		if !(length > 1e-10) || !finite(length) {
			break
		}
		next.ScaleVec(1/length, next)
		basis, off = append(basis, next), append(off, length)
		for i, s := range scales {
			scaled[i] = s * next.AtVec(i)
		}
		w := make([]float64, n)
		multiply(w, scaled)
		for i, s := range scales {
			w[i] *= s
		}
		next = mat.NewVecDense(n, w)
		diagonal = append(diagonal, mat.Dot(next, basis[len(basis)-1]))
		for _, u := range basis {
			next.AddScaledVec(next, -mat.Dot(next, u), u)
		}
	}
	if len(basis) == 0 || firstNonFinite(diagonal) >= 0 {
		return nil
	}
	small := mat.NewSymDense(len(basis), nil)
	for k, v := range diagonal {
		small.SetSym(k, k, v)
		if k > 0 {
			small.SetSym(k-1, k, off[k])
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(small, true) || eigen.Values(nil)[0] > 1e-6 {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	v := make([]float64, n)
	for k, u := range basis {
		for i, s := range scales {
			v[i] += s * vectors.At(k, 0) * u.AtVec(i)
		}
	}
	return v
}
