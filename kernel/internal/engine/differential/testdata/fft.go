// An in-place FFT, in both precisions.
package main

import (
	"fmt"
	"math"
	"math/bits"
	"math/cmplx"
)

func fft[C complex64 | complex128](a []C, direction float64) {
	n := len(a)
	for i := range a {
		if j := int(bits.Reverse(uint(i)) >> (bits.UintSize - bits.TrailingZeros(uint(n)))); i < j {
			a[i], a[j] = a[j], a[i]
		}
	}
	for size := 2; size <= n; size <<= 1 {
		root := C(cmplx.Rect(1, direction*2*math.Pi/float64(size)))
		for start := 0; start < n; start += size {
			for k, w := start, C(1); k < start+size/2; k, w = k+1, w*root {
				a[k], a[k+size/2] = a[k]+w*a[k+size/2], a[k]-w*a[k+size/2]
			}
		}
	}
}

func main() {
	double, single := make([]complex128, 16), make([]complex64, 16)
	for i := range double {
		double[i] = complex(math.Sin(3*float64(i)), 1/float64(i+1))
		single[i] = complex64(double[i])
	}
	fft(double, -1)
	fft(single, -1)
	fmt.Println(double, single)
	// -- cell --
	fft(double, 1)
	for i := range double {
		double[i] /= 16
	}
	fmt.Printf("%.12f\n", double[:4])
}
