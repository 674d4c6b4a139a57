package rtypes

import (
	"reflect"
	"sync"
	"unsafe"
)

// Assemble returns the empty interface with these two words.
func Assemble(descriptor, data unsafe.Pointer) any {
	return *(*any)(unsafe.Pointer(&words{descriptor, data}))
}

// Split returns the two words of an empty interface. The data word of a
// pointer, map, channel or function is that value itself.
func Split(x any) (descriptor, data unsafe.Pointer) {
	w := (*words)(unsafe.Pointer(&x))
	return w.typ, w.data
}

// Descriptor returns the type word of an empty interface that holds a t.
func Descriptor(t reflect.Type) unsafe.Pointer { return unsafe.Pointer(descriptor(t)) }

// Word returns the pointer, map, channel or function of type t that word is.
func Word(t reflect.Type, word unsafe.Pointer) reflect.Value {
	return reflect.ValueOf(Assemble(Descriptor(t), word))
}

// IsWord reports whether an interface holds a t itself, not a pointer to it.
func IsWord(t reflect.Type) bool {
	_, data := Split(reflect.Zero(t).Interface())
	return data == nil
}

// Equal returns the == of a comparable type, which works on pointers to values.
func Equal(t reflect.Type) func(p, q unsafe.Pointer) bool { return descriptor(t).equal }

// Table returns the first word of an interface of type iface, which must have
// methods, holding the dynamic type. If that type lacks a method, Table returns
// nil or, without canFail, panics as a failed type assertion does.
func Table(iface reflect.Type, dynamic unsafe.Pointer, canFail bool) unsafe.Pointer {
	return unsafe.Pointer(getitab(descriptor(iface), (*header)(dynamic), canFail))
}

// Dynamic returns the descriptor of the dynamic type behind a [Table].
func Dynamic(table unsafe.Pointer) unsafe.Pointer { return unsafe.Pointer((*itab)(table).dynamic) }

// MethodOffset returns where a [Table] keeps the code of its interface's i-th
// method. That address serves as a function value.
func MethodOffset(i int) uintptr { return unsafe.Offsetof(itab{}.code) + 8*uintptr(i) }

// A Body is what [reflect.MakeFunc] takes.
type Body = func(args []reflect.Value) []reflect.Value

// BodyOf returns the function that fn was made from by [reflect.MakeFunc].
// Calling that directly saves two passes through the calling convention.
func BodyOf(fn reflect.Value) Body {
	_, closure := Split(fn.Interface())
	if made := madeFunc(); fn.Pointer() == made.code {
		return *(*Body)(unsafe.Add(closure, made.bodyAt))
	}
	panic("rtypes: function was not made by reflect.MakeFunc")
}

var madeFunc = sync.OnceValue(func() (made struct{ code, bodyAt uintptr }) {
	body := Body(func([]reflect.Value) []reflect.Value { return nil })
	sample := reflect.MakeFunc(reflect.TypeFor[func()](), body)
	_, want := Split(body)
	_, closure := Split(sample.Interface())
	for *(*uintptr)(unsafe.Add(closure, made.bodyAt)) != uintptr(want) {
		made.bodyAt += 8
	}
	made.code = sample.Pointer()
	return made
})

// Goroutine returns a pointer that identifies the calling goroutine while it lives.
func Goroutine() unsafe.Pointer

// StackInUse returns how many bytes of its stack the calling goroutine g uses.
//
//go:nosplit
func StackInUse(g unsafe.Pointer) uintptr {
	var here byte
	bounds := (*[2]uintptr)(g) // low and high; the C runtime relies on them coming first
	return bounds[1] - uintptr(unsafe.Pointer(&here))
}
