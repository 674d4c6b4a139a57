package prox

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/entroprox/entroprox/solver/internal/linop"
)

// denseLimit is the most variables for which a dense Hessian is considered. It
// and its factor then take 100 MB.
const denseLimit = 2500

// newton is the model of true curvature, exact or by differences. It solves by
// conjugate gradients until they have proved dearer than a factorisation.
type newton struct {
	*run
	factorising bool
	decided     bool
	dense       denseSystem
	// band is nil unless the Hessian has been found to have one.
	band       *band
	soughtBand bool
	// valid is true while run.b and dense.h were computed at the iterate.
	valid, assembled bool
	diag             []float64
	gaussNewton      bool
	cg               conjugate
}

// prices estimates the nanoseconds of one iteration of conjugate gradients, and
// of assembling and factorising the Hessian.
func (m *newton) prices() (product, factorisation float64) {
	n := float64(m.n)
	var hessian float64
	switch {
	case m.Curvature != nil:
		product, hessian = m.Curvature.Cost()
	case m.Gradient != nil:
		product = closureCost(m.n)
		hessian = n * product
	default:
		product = 2 * n * closureCost(m.n)
		hessian = n / 2 * product
	}
	moving := 0
	for i := range m.x {
		if !m.resting(i) {
			moving++
		}
	}
	factorisation = linop.CholeskyCost(moving) + 2*float64(moving)*float64(moving)
	if m.band != nil {
		hessian, factorisation = float64(2*m.band.width+2)*product, m.band.price(moving)
	}
	if m.Quadratic {
		hessian /= 8 // It is assembled once for all the steps.
	}
	return product + 4*n + 100, hessian + factorisation
}

// closureCost guesses the nanoseconds of an interpreted function of n variables.
func closureCost(n int) float64 { return 2000 + 100*float64(n) }

// budget returns how many iterations of conjugate gradients cost as much as a
// factorisation, or +Inf if there can be none.
func (m *newton) budget() float64 {
	if m.n > denseLimit && m.band == nil {
		return math.Inf(1)
	}
	product, factorisation := m.prices()
	return factorisation / product
}

func (m *newton) diagonal() {
	if !m.decided {
		m.decided = true
		m.diag = make([]float64, m.n)
		m.factorising = m.n <= 20 || m.budget() < 8
		m.setGaussNewton(m.SumOfSquares && !m.Quadratic)
	}
	if !m.valid {
		m.compute()
	}
	copy(m.b, m.diag)
}

func (m *newton) compute() {
	if m.Curvature != nil && !m.current {
		m.revisit(m.x)
		m.current = true
	}
	if m.factorising && m.band != nil && !m.band.assemble(m) {
		m.band, m.factorising = nil, m.n <= denseLimit
	}
	switch {
	case m.factorising && m.band != nil:
		for i := range m.diag {
			m.diag[i] = m.band.at(i, i)
		}
	case m.factorising:
		m.assemble()
		for i := range m.diag {
			m.diag[i] = m.dense.h[i*m.n+i]
		}
	case m.Curvature != nil:
		m.call(func() { m.Curvature.HessDiag(m.diag) })
	default:
		m.diff.diagonal(m.diag)
	}
	for i, v := range m.diag {
		if m.diag[i] = math.Abs(v); !finite(v) {
			m.diag[i] = 0
		}
	}
	m.valid = true
}

func (m *newton) assemble() {
	if m.dense.h == nil {
		m.dense.h = make([]float64, m.n*m.n)
	}
	if m.Curvature == nil {
		m.diff.hessian(m.dense.h)
	} else {
		m.spend()
		m.call(func() { m.Curvature.Hessian(m.dense.h) })
	}
	for k, v := range m.dense.h {
		if !finite(v) {
			m.dense.h[k] = 0
		}
	}
	m.assembled = true
}

func (m *newton) solve() bool {
	if !m.factorising {
		if m.cg.solve(m) {
			return true
		}
		m.factorising = true
		if m.recompute(); !m.factorising {
			return m.cg.solve(m)
		}
	}
	if m.factorise() {
		return true
	}
	if m.SumOfSquares && !m.gaussNewton && !m.Quadratic {
		m.setGaussNewton(true)
		m.recompute()
		return m.solve()
	}
	return false
}

func (m *newton) recompute() {
	m.compute()
	copy(m.b, m.diag)
	m.curve()
}

func (m *newton) factorise() bool {
	if m.band != nil {
		return m.factorStep(m.band)
	}
	return m.factorStep(&m.dense)
}

// patience returns how many iterations of conjugate gradients to allow, given
// that so many are done. Once they are slow, it looks for a band.
func (m *newton) patience(done int) int {
	const slow = 30
	if !m.soughtBand && m.Curvature != nil && done >= slow-1 {
		m.soughtBand, m.band = true, m.findBand()
	}
	limit := min(m.budget(), float64(100+5*m.n))
	if !m.soughtBand && m.Curvature != nil {
		limit = min(limit, slow)
	}
	return int(limit)
}

// product sets dst to the Hessian times v.
func (m *newton) product(dst, v []float64) {
	if m.Curvature == nil {
		m.diff.product(dst, v)
		return
	}
	if !m.current {
		m.revisit(m.x)
		m.current = true
	}
	m.spend()
	m.outside = true
	m.Curvature.HessVec(dst, v)
	m.outside = false
}

// moved notes that the iterate has changed, from a point whose value was before.
// A sum of squares keeps to Gauss-Newton while that cuts f by a good share, as
// in the hybrid method of Fletcher and Xu (1987).
func (m *newton) moved(before float64) {
	if m.Quadratic && m.Curvature != nil {
		return
	}
	m.valid, m.assembled = false, false
	if m.SumOfSquares {
		m.setGaussNewton(before-m.f > 0.2*math.Abs(before))
	}
}

func (m *newton) setGaussNewton(on bool) {
	if on != m.gaussNewton {
		m.gaussNewton, m.valid = on, false
		m.Curvature.SetGaussNewton(on)
	}
}

// multiply is product, by the dense Hessian if that is at hand.
func (m *newton) multiply(dst, v []float64) {
	if !m.assembled {
		m.product(dst, v)
		return
	}
	for i := range dst {
		dst[i] = floats.Dot(m.dense.h[i*m.n:(i+1)*m.n], v)
	}
}
