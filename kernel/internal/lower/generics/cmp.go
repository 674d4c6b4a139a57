package generics

import "cmp"

func CmpLess[T cmp.Ordered](x, y T) bool { return cmp.Compare(x, y) < 0 }

func CmpCompare[T cmp.Ordered](x, y T) int {
	switch {
	case x < y:
		return -1
	case x > y:
		return 1
	case x == y:
		return 0
	}
	// At least one is NaN, which comes before every number.
	order := 0
	if x == x { //nolint:staticcheck
		order++
	}
	if y == y { //nolint:staticcheck
		order--
	}
	return order
}

func CmpOr[T comparable](values ...T) (zero T) {
	for i := range values {
		if values[i] != zero {
			return values[i]
		}
	}
	return zero
}
