package rt

import (
	"context"
	"errors"
	"runtime/debug"
	"sync"
	"unsafe"

	"github.com/entroprox/entroprox/kernel/internal/rtypes"
)

// A goroutine is the state of one Go goroutine that is running cell code.
type goroutine struct {
	id    unsafe.Pointer
	scope *Scope
	// frames[:depth] is the call stack; the rest are kept for reuse.
	frames []*Frame
	depth  int
	// passing is the latest panic to have left a frame.
	passing *Panic
	// offered is the panic that the next function called may recover.
	offered *Panic
}

var goroutines sync.Map // id → *goroutine

// current returns the calling goroutine, or nil if no cell code is on its stack.
func current() *goroutine {
	g, _ := goroutines.Load(rtypes.Goroutine())
	found, _ := g.(*goroutine)
	return found
}

// enter runs f as the outermost code of the calling goroutine.
func (s *Scope) enter(f func()) *Panic {
	g := &goroutine{id: rtypes.Goroutine(), scope: s}
	goroutines.Store(g.id, g)
	defer goroutines.Delete(g.id)
	return g.try(f)
}

// try calls f and returns its panic, if any.
func (g *goroutine) try(f func()) (p *Panic) {
	defer func() {
		if value := recover(); value != nil {
			p = g.caught(value, true)
		}
	}()
	f()
	return nil
}

// Go is the go statement. A panic in f stops the cell, not the kernel.
func Go(f func()) {
	g := current()
	if g == nil {
		go f()
		return
	}
	scope := g.scope
	scope.machine.count(scope, 1)
	go func() {
		defer scope.machine.count(scope, -1)
		debug.SetPanicOnFault(true)
		if p := scope.enter(f); p != nil {
			scope.fail(p)
		}
	}()
}

// Context returns a context that is cancelled when the calling cell stops.
func Context() context.Context {
	if g := current(); g != nil {
		return g.scope.ctx
	}
	return context.Background()
}

// Unwind unwinds the calling goroutine if its scope has stopped.
func Unwind() {
	if scope := current().scope; scope.ctx.Err() != nil {
		scope.unwind()
	}
}

// Abort stops the calling cell for the given cause, and does not return.
func Abort(cause error) {
	g := current()
	if g == nil {
		panic(cause)
	}
	p := &Panic{Value: stop{cause}}
	p.Stack, p.Omitted = g.stack()
	if g.scope.ended.Load() {
		g.scope.fail(p)
	} else {
		g.scope.Stop(p)
	}
	g.scope.unwind()
}

// maxStack bounds recursion. Stacks grow by doubling, so this one takes 512 MB.
const maxStack = 448 << 20

// ErrStackOverflow is the cause of a stop for too deep a recursion.
var ErrStackOverflow = errors.New("stack overflow: the recursion is endless or too deep")

// raiseStackLimit leaves compiled code room above maxStack.
var raiseStackLimit = sync.OnceFunc(func() { debug.SetMaxStack(1 << 30) })

// Interrupted reports whether the user has interrupted the calling cell, and it
// has not been abandoned.
func Interrupted() bool {
	g := current()
	return g != nil && !g.scope.ended.Load() && context.Cause(g.scope.ctx) == ErrInterrupted
}
