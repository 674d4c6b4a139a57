// Package generics is the standard library's generic functions, written again
// for cells. A binary holds only the instances that were compiled into it, so
// the others are lowered from this source, like a cell's own generics.
//
// Each file stands for the package of that name, and is type-checked by itself.
// slices.Sort is SlicesSort here, and the method Load of atomic.Pointer is
// AtomicPointerLoad. The functions call each other by their standard names, which
// lets them use a compiled instance where there is one.
package generics

import (
	"cmp"
	"embed"
	"go/types"
	"math/rand/v2"
	"slices"

	"github.com/entroprox/entroprox/kernel/internal/rt"
)

// Source holds the files of this package that stand for standard ones.
//
//go:embed atomic.go cmp.go errors.go iter.go maps.go rand.go reflect.go slices.go sync.go
var Source embed.FS

// Compiled returns a compiled instance of a function such as "slices.Sort", if
// there is one for the last type argument. Named types share the instance of
// their underlying type.
func Compiled(name string, args []types.Type) (fn any, ok bool) {
	basic, ok := args[len(args)-1].Underlying().(*types.Basic)
	if !ok {
		return nil, false
	}
	switch basic.Kind() {
	case types.Float64:
		fn = ordered[float64](name)
	case types.String:
		fn = ordered[string](name)
	case types.Uint64:
		if name == "rand.N" {
			fn = rand.N[uint64]
		}
	case types.Int:
		if fn = ordered[int](name); name == "iter.Pull" {
			fn = rt.Pull
		}
	}
	return fn, fn != nil
}

func ordered[E cmp.Ordered](name string) any {
	return map[string]any{
		"cmp.Compare": cmp.Compare[E], "cmp.Less": cmp.Less[E],
		"slices.BinarySearch": slices.BinarySearch[[]E], "slices.Clone": slices.Clone[[]E],
		"slices.Compare": slices.Compare[[]E], "slices.Contains": slices.Contains[[]E],
		"slices.Equal": slices.Equal[[]E], "slices.Index": slices.Index[[]E],
		"slices.IsSorted": slices.IsSorted[[]E], "slices.Max": slices.Max[[]E], "slices.Min": slices.Min[[]E],
		"slices.Repeat": slices.Repeat[[]E], "slices.Reverse": slices.Reverse[[]E], "slices.Sort": slices.Sort[[]E],
	}[name]
}
