package rt

import (
	"iter"

	"github.com/entroprox/entroprox/kernel/internal/rtypes"
)

// Pull is [iter.Pull] for cells. The iterator runs on a goroutine of its own,
// but belongs to whichever cell asks for its next value, and its panics go there.
func Pull(seq iter.Seq[int]) (func() (int, bool), func()) {
	g := &goroutine{scope: current().scope}
	next, stop := iter.Pull(func(yield func(int) bool) {
		g.id = rtypes.Goroutine()
		goroutines.Store(g.id, g)
		defer goroutines.Delete(g.id)
		seq(yield)
	})
	follow := func() {
		if caller := current(); caller != nil {
			g.scope = caller.scope
		}
	}
	return func() (int, bool) { follow(); return next() }, func() { follow(); stop() }
}
