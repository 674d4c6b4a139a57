package rt

import (
	"fmt"
	"go/token"
	"runtime"
	"strings"
	"unsafe"

	"github.com/entroprox/entroprox/kernel/internal/rtypes"
)

// A Panic is a panic or a stop, with the user's call stack where it began.
type Panic struct {
	Value any
	// Stack lists calls, innermost first. Omitted counts those left out after
	// the first [InnerCalls].
	Stack   []Call
	Omitted int
	// InGoroutine says that a goroutine other than the cell's own failed.
	InGoroutine bool

	recovered bool
}

// A Call is one line of a call stack.
type Call struct {
	Function string
	Pos      token.Pos
	Adapter  bool
}

// A deep stack keeps this many calls at its two ends.
const (
	InnerCalls = 24
	outerCalls = 8
)

func (p *Panic) Error() string { return fmt.Sprint("panic: ", p.Value) }

// Stopped returns why the scope was stopped, or nil for an ordinary panic.
func (p *Panic) Stopped() error {
	s, _ := p.Value.(stop)
	return s.cause
}

// stop is the value that a stopped goroutine unwinds with.
type stop struct{ cause error }

func (s stop) Error() string { return s.cause.Error() }

// A Site is a lowered statement that can panic.
type Site struct {
	Pos token.Pos
	// Faults is empty for a call. Otherwise it lists what can go wrong, in the
	// order of evaluation.
	Faults []Fault
}

// A Fault is one operation that can panic.
type Fault struct {
	Pos  token.Pos
	Kind FaultKind
	// Bounds finds an index and its limit from the frame's watch list.
	Bounds func(watch []unsafe.Pointer) (index, length int)
	// Unsigned says that the index is, so that it cannot be negative.
	Unsigned bool
}

// A FaultKind says how an operation panics.
type FaultKind int

// The kinds of fault.
const (
	NilFault FaultKind = iota
	DivideFault
	IndexFault
)

func (frame *Frame) site() Site {
	if number := (*int)(frame.watch[WatchSite]); number != nil {
		return frame.fn.Sites[*number]
	}
	return frame.fn.Sites[0]
}

func (g *goroutine) stack() (calls []Call, omitted int) {
	omitted = max(0, g.depth-InnerCalls-outerCalls)
	for i := g.depth - 1; i >= 0; i-- {
		if len(calls) == InnerCalls {
			i -= omitted
		}
		calls = append(calls, Call{g.frames[i].fn.Name, g.frames[i].site().Pos, g.frames[i].fn.Adapter})
	}
	return calls, omitted
}

// caught returns the record of a recovered value. If it can have come from a
// callee, the callee has the better record.
func (g *goroutine) caught(value any, fromCall bool) *Panic {
	p := g.passing
	g.passing = nil
	if p == nil || !fromCall || !identical(p.Value, value) {
		p = &Panic{Value: value}
		p.Stack, p.Omitted = g.stack()
	}
	return p
}

// identical compares the words of two interfaces; == could panic.
func identical(a, b any) bool {
	aType, aData := rtypes.Split(a)
	bType, bData := rtypes.Split(b)
	return aType == bType && aData == bData
}

// Swallowed returns the panic with this value that compiled code recovered
// from a cell's function on the calling goroutine, or nil.
func Swallowed(value any) *Panic {
	if g := current(); g != nil && g.passing != nil && identical(g.passing.Value, value) {
		return g.passing
	}
	return nil
}

// explain records a panic in the running frame. Where yaegi failed inside
// package reflect, it substitutes the error that compiled Go gives.
func (g *goroutine) explain(frame *Frame, value any) *Panic {
	site := frame.site()
	p := g.caught(value, len(site.Faults) == 0)
	kind := NilFault
	if text, ok := value.(string); ok && strings.HasSuffix(text, "index out of range") {
		kind = IndexFault
	} else if err, ok := value.(runtime.Error); ok && strings.HasSuffix(err.Error(), "divide by zero") {
		kind = DivideFault
	}
	for _, fault := range site.Faults {
		if fault.Kind != kind {
			continue
		}
		if kind == IndexFault {
			real := panicOf(func() {
				index, length := fault.Bounds(frame.watch)
				if fault.Unsigned {
					CheckIndex(uint(index), length)
				}
				CheckIndex(index, length)
			})
			if real == nil {
				continue
			}
			p.Value = real
		}
		p.Stack[0].Pos = fault.Pos
		break
	}
	return p
}

func panicOf(f func()) (value any) {
	defer func() { value = recover() }()
	f()
	return nil
}

// Throw is the built-in panic.
func Throw(value any) {
	current().passing = nil
	panic(value)
}

// Defer is the defer statement.
func Defer(frame *Frame, call func()) { frame.deferred = append(frame.deferred, call) }

// Recover is the built-in recover. A stop cannot be recovered.
func Recover(frame *Frame) any {
	p := frame.recoverable
	if p == nil || p.recovered || p.Stopped() != nil {
		return nil
	}
	p.recovered = true
	return p.Value
}

// runDeferred runs a frame's deferred calls, and returns the panic that is left.
func (g *goroutine) runDeferred(frame *Frame, p *Panic) *Panic {
	scope, recoverable := g.scope, frame.recoverable
	defer func() { g.scope = scope }()
	for len(frame.deferred) > 0 {
		last := len(frame.deferred) - 1
		call := frame.deferred[last]
		frame.deferred[last], frame.deferred = nil, frame.deferred[:last]
		if scope.stopped {
			g.scope = scope.forCleanup()
		}
		if g.offered, frame.recoverable = p, recoverable; p != nil {
			frame.recoverable = nil // for "defer recover()", the frame's own panic hides it
		}
		later := g.try(call)
		g.offered = nil
		if later != nil && (p == nil || p.Stopped() == nil) {
			p = later
		} else if p != nil && p.recovered {
			p = nil
		}
	}
	return p
}

// A runtimeError stands for one of the runtime's errors that cannot be provoked.
type runtimeError string

func (e runtimeError) Error() string { return string(e) }
func (runtimeError) RuntimeError()   {}
