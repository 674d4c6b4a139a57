package prox

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// lbfgs is the compact limited-memory BFGS matrix of Byrd, Nocedal and Schnabel
// (1994), B = B₀ − W M⁻¹ Wᵀ with W = [B₀S Y] and a diagonal B₀.
type lbfgs struct {
	*run
	memory int
	s, y   [][]float64 // oldest first
	sy     [][]float64 // sy[j][k] = s_j·y_k for k ≤ j
	shape  []float64   // B₀ is gamma times this
	gamma  float64
	age    int
	block  []float64
	spare  [2][]float64
}

func newLBFGS(r *run, memory int) *lbfgs { return &lbfgs{run: r, memory: memory, gamma: 1} }

// spent gives up on a slow solve, much later if the user asked for this method.
func (m *lbfgs) spent() bool {
	if m.Method == Choose {
		return m.age > min(m.n, 500)
	}
	return m.age > min(200+20*m.n, 1000)
}

func (m *lbfgs) restart() secant {
	m.shape, m.age = nil, 0
	if m.Method == Choose {
		return m.afterCG(m)
	}
	return m
}

func (m *lbfgs) diagonal() {
	cheap := m.Curvature != nil || m.Gradient == nil
	due := m.age%10 == 0 && cheap || m.age >= 32 && m.age&(m.age-1) == 0
	if m.shape == nil || due && !m.Quadratic {
		m.shape = make([]float64, m.n)
		m.guessDiagonal(m.shape)
		m.rescale()
	}
	floats.ScaleTo(m.b, m.gamma, m.shape)
}

// rescale fits gamma to the latest pair, over the variables that are moving.
func (m *lbfgs) rescale() {
	if len(m.s) == 0 {
		return
	}
	s, y := m.s[len(m.s)-1], m.y[len(m.y)-1]
	var sy, yy float64
	for i, yi := range y {
		if m.d[i] < m.b[i] && m.shape[i] > 0 {
			sy += s[i] * yi
			yy += yi * yi / m.shape[i]
		}
	}
	if gamma := yy / sy; gamma > 0 && finite(gamma) {
		m.gamma = gamma
	}
}

func (m *lbfgs) update() {
	m.age++
	s, y := m.spare[0], m.spare[1]
	if s == nil {
		s, y = make([]float64, m.n), make([]float64, m.n)
	}
	floats.SubTo(s, m.x, m.xt)
	floats.SubTo(y, m.g, m.gt)
	if sy := floats.Dot(s, y); !(sy > 1e-10*math.Abs(floats.Dot(s, m.gt)) && finite(sy)) {
		m.spare = [2][]float64{s, y}
		m.gamma /= 2
		return
	}
	m.spare = [2][]float64{}
	if len(m.s) == m.memory {
		m.forget()
	}
	m.s, m.y = append(m.s, s), append(m.y, y)
	row := make([]float64, len(m.y))
	for k, yk := range m.y {
		row[k] = floats.Dot(s, yk)
	}
	m.sy = append(m.sy, row)
	if m.shape != nil {
		m.rescale()
	}
}

// forget drops the oldest pair.
func (m *lbfgs) forget() {
	m.spare = [2][]float64{m.s[0], m.y[0]}
	m.s, m.y, m.sy = m.s[1:], m.y[1:], m.sy[1:]
	for j := range m.sy {
		m.sy[j] = m.sy[j][1:]
	}
}

func (m *lbfgs) solve() bool {
	for len(m.s) > 0 {
		m.diagonalStep()
		if m.correct() && floats.Dot(m.p, m.g) < 0 {
			return true
		}
		m.forget()
	}
	m.diagonalStep()
	return true
}

// correct turns the diagonal step into the full one by the Woodbury identity:
// with E = B₀ + D, it adds E⁻¹W (M − WᵀE⁻¹W)⁻¹ Wᵀp.
func (m *lbfgs) correct() bool {
	k := len(m.s)
	middle, rhs := m.project()
	scales := make([]float64, 2*k)
	for j := range k {
		for l, v := range m.sy[j][:j] {
			middle[j*2*k+k+l] += v
		}
		middle[(k+j)*2*k+k+j] -= m.sy[j][j]
		scales[j] = 1 / math.Sqrt(m.sy[j][j])
		scales[k+j] = scales[j]
	}
	for j := range 2 * k {
		rhs[j] *= scales[j]
		for l := j; l < 2*k; l++ {
			middle[j*2*k+l] *= scales[j] * scales[l]
			middle[l*2*k+j] = middle[j*2*k+l]
		}
	}
	var u mat.VecDense
	if firstNonFinite(middle) >= 0 || u.SolveVec(mat.NewDense(2*k, 2*k, middle), mat.NewVecDense(2*k, rhs)) != nil {
		return false
	}
	for from := 0; from < m.n; from += blockSize {
		to := min(from+blockSize, m.n)
		alongS, alongY := m.block[:to-from], m.block[blockSize:][:to-from]
		clear(alongS)
		clear(alongY)
		for j := range k {
			floats.AddScaled(alongS, u.AtVec(j)*scales[j], m.s[j][from:to])
			floats.AddScaled(alongY, u.AtVec(k+j)*scales[j], m.y[j][from:to])
		}
		for i := from; i < to; i++ {
			if e := m.b[i] + m.d[i]; e > 0 {
				m.p[i] += (m.b[i]*alongS[i-from] + alongY[i-from]) / e
			}
		}
	}
	return true
}

// blockSize keeps a block of every stored vector in the first-level cache.
const blockSize = 192

// project returns the upper triangle of [SᵀB₀S 0; 0 0] − WᵀE⁻¹W, and Wᵀp.
func (m *lbfgs) project() (middle, rhs []float64) {
	k := len(m.s)
	middle, rhs = make([]float64, 4*k*k), make([]float64, 2*k)
	if m.block == nil {
		m.block = make([]float64, 5*blockSize)
	}
	for from := 0; from < m.n; from += blockSize {
		if from%(64*blockSize) == 0 {
			m.poll()
		}
		to := min(from+blockSize, m.n)
		part := func(j int) []float64 { return m.block[j*blockSize:][:to-from] }
		ss, sy, yy, bp, scaled := part(0), part(1), part(2), part(3), part(4)
		for i := range ss {
			b, inverse := m.b[from+i], 0.0
			if e := b + m.d[from+i]; e > 0 {
				inverse = 1 / e
			}
			ss[i], sy[i], yy[i], bp[i] = b*smaller(1, m.d[from+i]*inverse), -b*inverse, -inverse, b*m.p[from+i]
		}
		for j := range k {
			s, y := m.s[j][from:to], m.y[j][from:to]
			rhs[j] += floats.Dot(s, bp)
			rhs[k+j] += floats.Dot(y, m.p[from:to])
			accumulate := func(row, column int, with [][]float64) {
				for l, v := range with {
					middle[row*2*k+column+l] += floats.Dot(scaled, v[from:to])
				}
			}
			floats.MulTo(scaled, s, ss)
			accumulate(j, j, m.s[j:])
			floats.MulTo(scaled, s, sy)
			accumulate(j, k, m.y)
			floats.MulTo(scaled, y, yy)
			accumulate(k+j, k+j, m.y[j:])
		}
	}
	return middle, rhs
}
