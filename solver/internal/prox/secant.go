package prox

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A secant model learns curvature from the change in the gradient over a step.
type secant interface {
	model
	// update learns from the step between the trial point and the iterate.
	update()
	// spent reports whether the next step should use true curvature instead.
	spent() bool
	// restart returns the model to go on with after a step with true curvature,
	// or nil to keep to true curvature.
	restart() secant
}

// fullMemoryLimit is the most variables for which the default keeps a dense
// BFGS matrix. Beyond it the factorisation outweighs a gradient.
func (r *run) fullMemoryLimit() int {
	if r.Gradient == nil {
		return 300
	}
	return 100
}

// reusesHessian reports whether a Hessian is too dear to compute at every step.
func (r *run) reusesHessian() bool { return r.Method == Choose && r.Curvature == nil && r.n > 8 }

func (r *run) chooseSecant() secant {
	switch {
	case r.Method == QuasiNewton:
		return newLBFGS(r, r.Memory)
	case !r.reusesHessian():
		return nil
	case r.n <= r.fullMemoryLimit():
		return &bfgs{run: r}
	}
	return newLBFGS(r, r.Memory)
}

// afterCG returns the model to go on with once conjugate gradients have been
// needed. Products from differences of differences are too coarse to rely on.
func (r *run) afterCG(m secant) secant {
	if r.Gradient == nil {
		return m
	}
	return nil
}

// guessDiagonal sets dst to a positive stand-in for the Hessian's diagonal.
// Where f shows no curvature, it is the one that gives a step of the variable's
// size.
func (r *run) guessDiagonal(dst []float64) {
	if r.Curvature != nil {
		r.newton.diagonal()
		copy(dst, r.b)
	} else {
		r.diff.diagonal(dst)
	}
	typical := 0.0
	for i, gi := range r.g {
		typical += math.Abs(gi) * r.size[i] / float64(r.n)
	}
	for i, v := range dst {
		if dst[i] = math.Abs(v); !(dst[i] > 0 && finite(v)) {
			dst[i] = max(math.Abs(r.g[i]), 1e-3*typical/r.size[i]) / r.size[i]
		}
	}
}

// bfgs is a dense BFGS matrix, which restarts from the true Hessian whenever
// the steps since the last one have cost about as much.
type bfgs struct {
	*run
	dense    denseSystem
	s, y, hs []float64
	age      int
}

func (m *bfgs) spent() bool {
	if m.dense.h == nil {
		return m.n <= 20
	}
	return m.age >= m.n+2
}

func (m *bfgs) allocate() {
	m.dense.h = make([]float64, m.n*m.n)
	m.s, m.y, m.hs = make([]float64, m.n), make([]float64, m.n), make([]float64, m.n)
}

func (m *bfgs) diagonal() {
	if m.dense.h == nil {
		m.allocate()
		m.guessDiagonal(m.hs)
		for i, v := range m.hs {
			m.dense.h[i*m.n+i] = v
		}
	}
	for i := range m.b {
		m.b[i] = math.Abs(m.dense.h[i*m.n+i])
	}
}

func (m *bfgs) solve() bool { return m.factorStep(&m.dense) }

func (m *bfgs) restart() secant {
	m.age = 0
	if !m.newton.factorising {
		return m.afterCG(m)
	}
	if m.dense.h == nil {
		m.allocate()
	}
	copy(m.dense.h, m.newton.dense.h)
	return m
}

func (m *bfgs) update() {
	m.age++
	floats.SubTo(m.s, m.x, m.xt)
	floats.SubTo(m.y, m.g, m.gt)
	for i := range m.hs {
		m.hs[i] = floats.Dot(m.dense.h[i*m.n:(i+1)*m.n], m.s)
	}
	sy, shs := floats.Dot(m.s, m.y), floats.Dot(m.s, m.hs)
	if !(sy > 0 && shs > 0 && finite(sy+shs)) {
		// The matrix cannot learn negative curvature, so ask for the true one sooner.
		m.age += m.n / 3
		return
	}
	for i := range m.hs {
		row := m.dense.h[i*m.n : (i+1)*m.n]
		floats.AddScaled(row, m.y[i]/sy, m.y)
		floats.AddScaled(row, -m.hs[i]/shs, m.hs)
	}
}
