package generics

import "math/rand/v2"

type integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}

func RandN[Int integer](n Int) Int {
	if n < 1 {
		panic("invalid argument to N")
	}
	return Int(rand.N(uint64(n)))
}
