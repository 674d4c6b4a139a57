// Running moments and compensated sums, where the precision shows.
package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
)

type Real interface{ ~float32 | ~float64 }

type Moments[F Real] struct {
	n             int
	mean, squares F
}

func (m *Moments[F]) Add(x F) {
	m.n++
	delta := x - m.mean
	m.mean += delta / F(m.n)
	m.squares += delta * (x - m.mean)
}

func (m Moments[F]) Deviation() F { return F(math.Sqrt(float64(m.squares / F(m.n-1)))) }

func harmonic[F Real](n int) (plain, compensated F) {
	var lost F
	for k := range n {
		term := 1 / F(k+1)
		plain += term
		next := compensated + (term - lost)
		compensated, lost = next, (next-compensated)-(term-lost)
	}
	return
}

// -- cell --

type Kelvin float32

func (k Kelvin) String() string { return fmt.Sprintf("%.4f K", float32(k)) }

func main() {
	fmt.Println(harmonic[float32](3000))
	fmt.Println(harmonic[float64](3000))
	// -- cell --
	groups := map[string]*Moments[Kelvin]{}
	for i := range 90 {
		name := string(rune('a' + i*i%4))
		if groups[name] == nil {
			groups[name] = new(Moments[Kelvin])
		}
		groups[name].Add(273.15 + Kelvin(i%7)*0.1)
	}
	for _, name := range slices.Sorted(maps.Keys(groups)) {
		fmt.Printf("%s %v %v %T\n", name, *groups[name], groups[name].Deviation(), groups[name])
	}
}
