package linop

import "unsafe"

// The loops here check no bounds. That is safe because a Matrix is immutable, RowBuilder.Append has checked
// every column, and Multiplier has checked the lengths of the vectors.

func base[T any](s []T) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(s)) }

func element(p unsafe.Pointer, k uintptr) *float64 { return (*float64)(unsafe.Add(p, 8*k)) }

func column(p unsafe.Pointer, k uintptr) uintptr { return uintptr(*(*uint32)(unsafe.Add(p, 4*k))) }

// Overlap reports whether a and b share memory.
func Overlap(a, b []float64) bool {
	p, q := uintptr(base(a)), uintptr(base(b))
	return p < q+8*uintptr(len(b)) && q < p+8*uintptr(len(a))
}

// gather sets dst to the products of x with rows from, from+1, ….
func (m *Matrix) gather(dst, x []float64, from int) {
	index, value, in := base(m.index), base(m.value), base(x)
	k := uintptr(m.start[from])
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

// scatter adds to dst rows from, from+1, …, each times its element of y.
func (m *Matrix) scatter(dst, y []float64, from int) {
	index, value, out := base(m.index), base(m.value), base(dst)
	k := uintptr(m.start[from])
	for i, next := range m.start[from+1:][:len(y)] {
		c := y[i]
		for end := uintptr(next); k < end; k++ {
			*element(out, column(index, k)) += c * *element(value, k)
		}
	}
}

// scatterSquares is scatter with every entry squared.
func (m *Matrix) scatterSquares(dst, y []float64, from int) {
	index, value, out := base(m.index), base(m.value), base(dst)
	k := uintptr(m.start[from])
	for i, next := range m.start[from+1:][:len(y)] {
		c := y[i]
		for end := uintptr(next); k < end; k++ {
			v := *element(value, k)
			*element(out, column(index, k)) += c * v * v
		}
	}
}
