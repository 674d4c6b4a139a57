package linop

import "unsafe"

// The loops here check no bounds. That is safe because a Matrix is immutable, RowBuilder.Append has checked
// every column, and Multiplier has checked the lengths of the vectors.

func base[T any](s []T) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(s)) }

func element(p unsafe.Pointer, k uintptr) *float64 { return (*float64)(unsafe.Add(p, 8*k)) }

func column(p unsafe.Pointer, k uintptr) uintptr { return uintptr(*(*uint32)(unsafe.Add(p, 4*k))) }

func (m *Matrix) sparseMul(dst, x []float64, from, to int) {
	index, value, in := base(m.index), base(m.value), base(x)
	k := uintptr(m.start[from])
	dst = dst[from:to]
	for i, next := range m.start[from+1:][:len(dst)] {
		var even, odd float64
		end := uintptr(next)
		for ; k+1 < end; k += 2 {
			even += *element(value, k) * *element(in, column(index, k))
			odd += *element(value, k+1) * *element(in, column(index, k+1))
		}
		if k < end {
			even += *element(value, k) * *element(in, column(index, k))
			k++
		}
		dst[i] = even + odd
	}
}

func (m *Matrix) sparseMulT(dst, y []float64, from, to int) {
	index, value, out := base(m.index), base(m.value), base(dst)
	k := uintptr(m.start[from])
	y = y[from:to]
	for i, next := range m.start[from+1:][:len(y)] {
		c := y[i]
		for end := uintptr(next); k < end; k++ {
			*element(out, column(index, k)) += c * *element(value, k)
		}
	}
}

func (m *Matrix) sparseNormal(dst, x, w []float64, scale float64, from, to int) {
	index, value, in, out := base(m.index), base(m.value), base(x), base(dst)
	first := uintptr(m.start[from])
	for i, next := range m.start[from+1 : to+1] {
		end, sum := uintptr(next), 0.0
		for k := first; k < end; k++ {
			sum += *element(value, k) * *element(in, column(index, k))
		}
		sum *= weight(w, scale, from+i)
		for ; first < end; first++ {
			*element(out, column(index, first)) += sum * *element(value, first)
		}
	}
}

func (m *Matrix) sparseSquares(dst, w []float64, scale float64, from, to int) {
	index, value, out := base(m.index), base(m.value), base(dst)
	k := uintptr(m.start[from])
	for i, next := range m.start[from+1 : to+1] {
		c := weight(w, scale, from+i)
		for end := uintptr(next); k < end; k++ {
			v := *element(value, k)
			*element(out, column(index, k)) += c * v * v
		}
	}
}

// Overlap reports whether a and b share memory.
func Overlap(a, b []float64) bool {
	p, q := uintptr(base(a)), uintptr(base(b))
	return p < q+8*uintptr(len(b)) && q < p+8*uintptr(len(a))
}
