package prox

import "math"

// conjugate solves the Newton equation by conjugate gradients, preconditioned
// by the diagonal.
type conjugate struct {
	residual, direction, product, inverse []float64
}

// forcing is the share of the residual that may remain.
const forcing = 0.1

// solve sets p. It stops early at negative curvature, which leaves a direction
// of descent, and returns false if factorising would be cheaper.
func (c *conjugate) solve(m *newton) bool {
	n := m.n
	if c.residual == nil {
		all := make([]float64, 4*n)
		c.residual, c.direction, c.product, c.inverse = all[:n], all[n:2*n], all[2*n:3*n], all[3*n:]
	}
	res, dir, prod, inverse, p, d := c.residual[:n], c.direction[:n], c.product[:n], c.inverse[:n], m.p[:n], m.d[:n]
	rho := 0.0
	for i, gi := range m.g[:n] {
		inverse[i] = 1 / (m.b[i] + d[i])
		if !(inverse[i] > 0 && inverse[i] < 1e300) {
			inverse[i], d[i] = 0, 0
		}
		p[i], res[i], dir[i] = 0, -gi, -gi*inverse[i]
		rho -= gi * dir[i]
	}
	target, budget := forcing*forcing*rho, m.budget()
	for k := 0; rho > target && k < 100+5*n; k++ {
		if float64(k) > budget {
			return false
		}
		m.product(prod, dir)
		curvature := 0.0
		for i, v := range dir {
			prod[i] += d[i] * v
			curvature += prod[i] * v
		}
		if !(curvature > 0) || math.IsInf(curvature, 1) {
			if k == 0 {
				copy(p, dir)
			}
			break
		}
		alpha, next := rho/curvature, 0.0
		for i, v := range dir {
			p[i] += alpha * v
			ri := res[i] - alpha*prod[i]
			res[i] = ri
			next += ri * ri * inverse[i]
		}
		beta := next / rho
		rho = next
		for i, v := range dir {
			dir[i] = res[i]*inverse[i] + beta*v
		}
	}
	return true
}
