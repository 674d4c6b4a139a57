//go:build !linux

package rt

// memorySize returns a bound that no machine for notebooks reaches.
func memorySize() float64 { return 1 << 42 }
