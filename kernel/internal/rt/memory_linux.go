package rt

import (
	"math"

	"golang.org/x/sys/unix"
)

// memorySize returns the bytes of memory and swap.
func memorySize() float64 {
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return math.Inf(1)
	}
	return float64(info.Totalram+info.Totalswap) * float64(info.Unit)
}
