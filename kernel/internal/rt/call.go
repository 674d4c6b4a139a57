package rt

import (
	"reflect"
	"unsafe"

	"github.com/entroprox/entroprox/kernel/internal/rtypes"
)

// A Function is a lowered function. Every call of one passes through [Function.call].
//
// Its body takes extra parameters first, each only if it needs it, since they
// are costly: pointers to the frame's watch list, to the scope's stop flag, and
// to the captured variables. The body starts by writing the addresses of some of its
// variables into the watch list, where a panic can still find them.
type Function struct {
	Machine *Machine
	Name    string
	// Adapter marks a function that only forwards its call: recover sees through it.
	Adapter bool
	Sites   []Site
	Body    rtypes.Body
	// Type is the function's type without the extra parameters.
	Type reflect.Type
	// Watched is the length of the watch list, and Polls says whether the body
	// takes the stop flag. WatchType and Captures are types of the extra pointers.
	Watched   int
	Polls     bool
	WatchType reflect.Type
	Captures  []reflect.Type
	// Results says where in the watch list the results are, if the body defers.
	Results []int
}

// The fixed entries of a watch list.
const (
	WatchFrame = iota // the *Frame itself
	WatchSite         // the variable that holds an index into Sites
)

// A Frame is one running call of a [Function].
type Frame struct {
	fn       *Function
	watch    []unsafe.Pointer
	args     []reflect.Value
	deferred []func()
	// recoverable is the panic that ran this call as a deferred one.
	recoverable *Panic
}

// Closure returns a function value. The array at captured holds the addresses
// of the captured variables.
func (f *Function) Closure(captured unsafe.Pointer) unsafe.Pointer {
	pointers := make([]reflect.Value, len(f.Captures))
	for i, address := range addresses(captured, len(pointers)) {
		pointers[i] = rtypes.Word(f.Captures[i], address)
	}
	// Objectives are called often enough to be worth skipping reflect's conversion.
	switch f.Type {
	case reflect.TypeFor[func(float64) float64]():
		return objective[float64](f, pointers)
	case reflect.TypeFor[func([]float64) float64]():
		return objective[[]float64](f, pointers)
	}
	return makeFunc(f.Type, func(args []reflect.Value) []reflect.Value { return f.call(pointers, args) })
}

func objective[X any](f *Function, captured []reflect.Value) unsafe.Pointer {
	_, closure := rtypes.Split(func(x X) float64 { return f.call(captured, []reflect.Value{reflect.ValueOf(x)})[0].Float() })
	return closure
}

func addresses(array unsafe.Pointer, n int) []unsafe.Pointer {
	return unsafe.Slice((*unsafe.Pointer)(array), n)
}

func makeFunc(t reflect.Type, body rtypes.Body) unsafe.Pointer {
	_, closure := rtypes.Split(reflect.MakeFunc(t, body).Interface())
	return closure
}

func (f *Function) call(captured, args []reflect.Value) []reflect.Value {
	g := current()
	if g == nil {
		return f.callFromForeignGoroutine(captured, args)
	}
	if g.scope.stopped {
		g.scope.unwind()
	}
	if rtypes.StackInUse(g.id) > maxStack {
		Abort(ErrStackOverflow)
	}
	frame := g.push(f)
	if f.WatchType != nil {
		frame.args = append(frame.args, rtypes.Word(f.WatchType, unsafe.Pointer(&frame.watch[0])))
	}
	if f.Polls {
		frame.args = append(frame.args, reflect.ValueOf(&g.scope.stopped))
	}
	frame.args = append(append(frame.args, captured...), args...)
	results, p := g.run(frame)
	if len(frame.deferred) > 0 {
		results, p = frame.results(), g.runDeferred(frame, p)
	}
	g.pop(frame)
	if p != nil {
		// Each frame ends its callee's panic and starts it anew. Left to pile
		// up, they would make unwinding take time quadratic in the depth.
		g.passing = p
		panic(p.Value)
	}
	if g.scope.stopped {
		g.scope.unwind()
	}
	return results
}

// callFromForeignGoroutine serves compiled code that calls on a goroutine of
// its own, where a panic would end the process. The cell is stopped instead,
// before it can use the zero results.
func (f *Function) callFromForeignGoroutine(captured, args []reflect.Value) (results []reflect.Value) {
	scope := f.Machine.latest.Load()
	scope.machine.count(scope, 1)
	defer scope.machine.count(scope, -1)
	if p := scope.enter(func() { results = f.call(captured, args) }); p != nil {
		scope.fail(p)
		for t := range f.Type.Outs() {
			results = append(results, reflect.Zero(t))
		}
	}
	return results
}

func (g *goroutine) push(f *Function) *Frame {
	if g.depth == len(g.frames) {
		g.frames = append(g.frames, &Frame{})
	}
	frame := g.frames[g.depth]
	g.depth++
	if cap(frame.watch) < f.Watched {
		frame.watch = make([]unsafe.Pointer, f.Watched)
	}
	frame.fn, frame.watch = f, frame.watch[:f.Watched]
	frame.watch[WatchFrame] = unsafe.Pointer(frame)
	if !f.Adapter {
		frame.recoverable, g.offered = g.offered, nil
	}
	return frame
}

func (g *goroutine) pop(frame *Frame) {
	clear(frame.watch)
	clear(frame.args)
	frame.args, frame.recoverable = frame.args[:0], nil
	g.depth--
}

func (g *goroutine) run(frame *Frame) (results []reflect.Value, p *Panic) {
	returned := false
	defer func() {
		if returned {
			return
		}
		if value := recover(); value != nil {
			p = g.explain(frame, value)
			return
		}
		if p := g.runDeferred(frame, nil); p != nil { // runtime.Goexit
			g.scope.fail(p)
		}
		g.pop(frame)
	}()
	results = frame.fn.Body(frame.args)
	returned = true
	return results, nil
}

// results returns the result variables themselves, which deferred calls may set.
func (frame *Frame) results() []reflect.Value {
	results := make([]reflect.Value, len(frame.fn.Results))
	for i, entry := range frame.fn.Results {
		results[i] = reflect.NewAt(frame.fn.Type.Out(i), frame.watch[entry]).Elem()
	}
	return results
}

// Thunk returns a helper for the go and defer statements. It is given the
// addresses of a function of type t and of its arguments, copies them, and
// returns the call to be made later.
func Thunk(t reflect.Type) func(operands unsafe.Pointer) func() {
	return func(operands unsafe.Pointer) func() {
		fn, args := copyOperands(t, operands, t.NumIn())
		return func() {
			if fn.IsNil() {
				NilDereference()
			}
			fn.Call(args)
		}
	}
}

// Bind returns a helper that makes method values of type bound. It is given the
// addresses of a function of type t and of its first argument.
func Bind(t, bound reflect.Type) func(operands unsafe.Pointer) unsafe.Pointer {
	return func(operands unsafe.Pointer) unsafe.Pointer {
		fn, receiver := copyOperands(t, operands, 1)
		return makeFunc(bound, func(args []reflect.Value) []reflect.Value { return fn.Call(append(receiver[:1:1], args...)) })
	}
}

func copyOperands(t reflect.Type, operands unsafe.Pointer, n int) (fn reflect.Value, args []reflect.Value) {
	list := addresses(operands, 1+n)
	for i, address := range list[1:] {
		arg := reflect.New(t.In(i)).Elem()
		arg.Set(reflect.NewAt(t.In(i), address).Elem())
		args = append(args, arg)
	}
	return rtypes.Word(t, *(*unsafe.Pointer)(list[0])), args
}
