package linop

import "gonum.org/v1/gonum/floats"

// AddTo adds c·m to the dense matrix dst, which is stored by rows.
func (m *Matrix) AddTo(dst []float64, c float64) {
	if !m.Sparse() {
		floats.AddScaled(dst, c, m.value)
		return
	}
	for i := range m.rows {
		columns, values := m.Row(i)
		for k, j := range columns {
			dst[i*m.cols+int(j)] += c * values[k]
		}
	}
}

// MulCost estimates the nanoseconds that a product with a vector takes.
func (m *Matrix) MulCost() float64 {
	if m.Sparse() {
		return 0.6*float64(len(m.value)) + 2*float64(m.rows)
	}
	return 0.1*float64(len(m.value)) + 2*float64(m.rows)
}

// GramCost estimates the nanoseconds that [Multiplier.Gram] takes.
func (m *Matrix) GramCost() float64 {
	cost := float64(m.cols) * float64(m.cols)
	if !m.Sparse() {
		return cost*(1+0.03*float64(m.rows)) + float64(len(m.value))
	}
	for i := range m.rows {
		length := float64(m.start[i+1] - m.start[i])
		cost += 0.5 * length * (length + 4)
	}
	return cost
}

// Gram sets dst to mᵀ·diag(w)·m, row by row. A w of length 1 stands for every row.
func (p *Multiplier) Gram(dst []float64, m *Matrix, w []float64) {
	n := m.cols
	w, scale := rowWeights(m, w)
	clear(dst[:n*n])
	for i := range m.rows {
		columns, values := m.Row(i)
		for k, v := range values {
			c := weight(w, scale, i) * v
			if columns == nil {
				floats.AddScaled(dst[k*n:k*n+k+1], c, values[:k+1])
				continue
			}
			row := dst[int(columns[k])*n:]
			for l, j := range columns[:k+1] {
				row[j] += c * values[l]
			}
		}
	}
	for i := range n {
		for j := range i {
			dst[j*n+i] = dst[i*n+j]
		}
	}
}
