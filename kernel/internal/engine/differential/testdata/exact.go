// Exact arithmetic: Bernoulli numbers, a sieve, and modular powers.
package main

import (
	"fmt"
	"math/big"
	"math/bits"
)

func bernoulli(n int) *big.Rat {
	a := make([]big.Rat, n+1)
	for m := range a {
		a[m].SetFrac64(1, int64(m+1))
		for j := m; j > 0; j-- {
			a[j-1].Mul(big.NewRat(int64(j), 1), new(big.Rat).Sub(&a[j-1], &a[j]))
		}
	}
	return &a[0]
}

func powMod(base, exponent, modulus uint64) (result uint64) {
	mul := func(a, b uint64) uint64 {
		high, low := bits.Mul64(a, b)
		return bits.Rem64(high, low, modulus)
	}
	for result = 1; exponent != 0; base, exponent = mul(base, base), exponent>>1 {
		if exponent&1 == 1 {
			result = mul(result, base)
		}
	}
	return
}

func main() {
	fmt.Println(bernoulli(20), powMod(3, 1<<61-2, 1<<61-1), powMod(1<<63+5, 1e18, 1<<64-59))
	// -- cell --
	var composite [1000/32 + 1]uint32
	count := 0
	for n := 2; n < 1000; n++ {
		if composite[n>>5]&(1<<(n&31)) == 0 {
			count++
			for multiple := n * n; multiple < 1000; multiple += n {
				composite[multiple/32] |= 1 << (multiple % 32)
			}
		}
	}
	fmt.Printf("%d %#x\n", count, composite[:3])
}
