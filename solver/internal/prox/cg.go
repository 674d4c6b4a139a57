package prox

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// conjugate solves the Newton equation by conjugate gradients, preconditioned
// by the diagonal.
type conjugate struct {
	residual, direction, product, inverse []float64
	// downhill is p as it was before variables were last held.
	downhill []float64
	// rho is the squared residual in the preconditioner's norm, and first its
	// value for p = 0.
	rho, first float64
	iterations int // of this solve
	total      int // of all solves
}

// forcing returns the share of the residual that may remain, given the new
// squared residual. It is small only if the last solve predicted that well: the
// first choice of Eisenstat and Walker (1996).
func (c *conjugate) forcing(rho float64) float64 {
	const tightest, loosest = 0.08, 0.25
	if !(c.first > 0) {
		return loosest
	}
	surprise := math.Abs(math.Sqrt(rho)-math.Sqrt(c.rho)) / math.Sqrt(c.first)
	return min(max(surprise, tightest), loosest)
}

// solve sets p, and returns false if factorising would be cheaper.
func (c *conjugate) solve(m *newton) bool {
	n := m.n
	if c.residual == nil {
		all := make([]float64, 4*n)
		c.residual, c.direction, c.product, c.inverse = all[:n], all[n:2*n], all[2*n:3*n], all[3*n:]
	}
	res, dir, inverse, p, b, d := c.residual[:n], c.direction[:n], c.inverse[:n], m.p[:n], m.b[:n], m.d[:n]
	rho := 0.0
	for i, gi := range m.g[:n] {
		inverse[i] = 1 / (b[i] + d[i])
		if !(inverse[i] > 0 && inverse[i] < 1e300) {
			inverse[i], d[i] = 0, 0
		}
		p[i], res[i], dir[i] = 0, -gi, -gi*inverse[i]
		rho -= gi * dir[i]
	}
	forcing := c.forcing(rho)
	c.downhill = c.downhill[:0]
	c.rho, c.first, c.iterations = rho, rho, 0
	solved := c.iterate(m, forcing, m.patience(0)) || c.iterate(m, forcing, m.patience(c.iterations))
	c.keepDownhill(m)
	return solved || math.IsInf(m.budget(), 1)
}

// refine goes on with the latest solve. A loose one can miss a long step along
// a direction of little curvature, which must not pass for convergence.
func (c *conjugate) refine(m *newton) {
	c.iterate(m, 1e-9, c.iterations+max(3, c.total/10))
	c.keepDownhill(m)
}

// iterate reduces the residual to the given share of the first, and returns false
// if limit iterations were not enough. It stops at negative curvature.
func (c *conjugate) iterate(m *newton, share float64, limit int) bool {
	n := m.n
	res, dir, prod, inverse, p, d := c.residual[:n], c.direction[:n], c.product[:n], c.inverse[:n], m.p[:n], m.d[:n]
	for check := c.iterations + 2; ; c.iterations++ {
		if solved := !(c.rho > share*share*c.first); solved || c.iterations >= check {
			check = c.iterations + 2 + c.iterations/8
			if m.spoilt() {
				c.hold(m)
			}
			if !(c.rho > share*share*c.first) {
				break
			}
		}
		if c.iterations >= limit {
			return false
		}
		m.product(prod, dir)
		c.total++
		curvature := 0.0
		for i, v := range dir {
			prod[i] += d[i] * v
			curvature += prod[i] * v
		}
		if !(curvature > 0) || math.IsInf(curvature, 1) {
			c.followBend(m, curvature)
			c.rho = 0
			return true
		}
		alpha, next := c.rho/curvature, 0.0
		for i, v := range dir {
			p[i] += alpha * v
			ri := res[i] - alpha*prod[i]
			res[i] = ri
			next += ri * ri * inverse[i]
		}
		beta := next / c.rho
		c.rho = next
		for i, v := range dir {
			dir[i] = res[i]*inverse[i] + beta*v
		}
	}
	return true
}

// hold cuts the steps that cross a bound short, and restarts on the others.
func (c *conjugate) hold(m *newton) {
	if floats.Dot(m.g, m.p) < 0 {
		c.downhill = append(c.downhill[:0], m.p...)
	}
	for i, pi := range m.p {
		c.direction[i] = 0
		if most := m.reachable(i, pi); math.Abs(pi) > most {
			m.p[i] = math.Copysign(most, pi)
			c.direction[i], c.inverse[i] = m.p[i]-pi, 0
		}
	}
	m.product(c.product, c.direction)
	c.rho = 0
	for i, inverse := range c.inverse {
		c.residual[i] -= c.product[i]
		c.direction[i] = c.residual[i] * inverse
		c.rho += c.residual[i] * c.direction[i]
	}
}

// followBend adds to p a step along a direction whose curvature is not positive,
// as if that had the opposite sign, and were not lost in rounding.
func (c *conjugate) followBend(m *newton, curvature float64) {
	diagonal := 0.0
	for i, v := range c.direction {
		diagonal += (m.b[i] + m.d[i]) * v * v
	}
	if alpha := c.rho / larger(1e-12*diagonal, -curvature); finite(alpha) {
		floats.AddScaled(m.p, alpha, c.direction)
	}
}

// keepDownhill undoes the holding of variables if that has turned p uphill.
func (c *conjugate) keepDownhill(m *newton) {
	if len(c.downhill) > 0 && !(floats.Dot(m.g, m.p) < 0) {
		copy(m.p, c.downhill)
		c.rho = 0
	}
}
