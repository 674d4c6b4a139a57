package linop

import "gonum.org/v1/gonum/floats"

func (m *Matrix) denseMul(dst, x []float64, from, to int) {
	for i := from; i < to; i++ {
		dst[i] = floats.Dot(m.value[i*m.cols:(i+1)*m.cols], x)
	}
}

func (m *Matrix) denseMulT(dst, y []float64, from, to int) {
	for i := from; i < to; i++ {
		floats.AddScaled(dst, y[i], m.value[i*m.cols:(i+1)*m.cols])
	}
}

func (m *Matrix) denseNormal(dst, x, w []float64, scale float64, from, to int) {
	for i := from; i < to; i++ {
		row := m.value[i*m.cols : (i+1)*m.cols]
		floats.AddScaled(dst, weight(w, scale, i)*floats.Dot(row, x), row)
	}
}
