// Adaptive Simpson, Romberg and Gauss–Legendre quadrature.
package main

import (
	"fmt"
	"math"
)

func simpson(f func(float64) float64, a, b, tol float64) (area float64, calls int) {
	eval := func(x float64) float64 { calls++; return f(x) }
	var refine func(a, b, fa, fm, fb, whole, tol float64) float64
	refine = func(a, b, fa, fm, fb, whole, tol float64) float64 {
		m := (a + b) / 2
		fl, fr := eval((a+m)/2), eval((m+b)/2)
		left, right := (m-a)/6*(fa+4*fl+fm), (b-m)/6*(fm+4*fr+fb)
		if delta := left + right - whole; math.Abs(delta) <= 15*tol {
			return left + right + delta/15
		}
		return refine(a, m, fa, fl, fm, left, tol/2) + refine(m, b, fm, fr, fb, right, tol/2)
	}
	fa, fm, fb := eval(a), eval((a+b)/2), eval(b)
	area = refine(a, b, fa, fm, fb, (b-a)/6*(fa+4*fm+fb), tol)
	return
}

// -- cell --

func romberg(f func(float64) float64, a, b float64) float64 {
	var table [7][7]float64
	table[0][0] = (b - a) / 2 * (f(a) + f(b))
	for i := 1; i < len(table); i++ {
		h, sum := (b-a)/float64(int(1)<<i), 0.0
		for k := 1; k < 1<<i; k += 2 {
			sum += f(a + float64(k)*h)
		}
		table[i][0] = table[i-1][0]/2 + h*sum
		for j := 1; j <= i; j++ {
			table[i][j] = table[i][j-1] + (table[i][j-1]-table[i-1][j-1])/(math.Pow(4, float64(j))-1)
		}
	}
	return table[6][6]
}

func legendre(n int, x float64) (p, slope float64) {
	previous := 0.0
	p = 1
	for k := range n {
		previous, p = p, (float64(2*k+1)*x*p-float64(k)*previous)/float64(k+1)
	}
	return p, float64(n) * (x*p - previous) / (x*x - 1)
}

func main() {
	bell := func(x float64) float64 { return math.Exp(-x * x) }
	fmt.Println(simpson(bell, -1, 1, 1e-10))
	fmt.Println(romberg(bell, -1, 1), romberg(math.Sin, 0, math.Pi))
	// -- cell --
	const n = 8
	total := 0.0
	for i := range n {
		x, slope := math.Cos(math.Pi*(float64(i)+0.75)/(n+0.5)), 0.0
		for range 6 {
			var p float64
			p, slope = legendre(n, x)
			x -= p / slope
		}
		total += 2 / ((1 - x*x) * slope * slope) * bell(x)
	}
	fmt.Println(total, math.Sqrt(math.Pi)*math.Erf(1))
}
