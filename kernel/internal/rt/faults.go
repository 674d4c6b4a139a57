package rt

import (
	"fmt"
	"unsafe"
)

// These functions provoke the runtime's own errors where they can, so that the
// words and the types are the ones that compiled code gives.

var nowhere *int

// NilDereference panics as following a nil pointer does.
func NilDereference() { *nowhere = 0 }

// CheckIndex panics unless 0 ≤ index < length.
func CheckIndex[I int | uint](index I, length int) { _ = make([]struct{}, length)[index] }

// CheckShift panics if count is negative.
func CheckShift(count int) { _ = 1 << count }

// CheckSlice panics as slicing a slice of that capacity with [low:high] does.
func CheckSlice[I int | uint](low, high I, capacity int) { _ = make([]struct{}, capacity)[low:high] }

// CheckSlice3 is [CheckSlice] for [low:high:limit].
func CheckSlice3[I int | uint](low, high, limit I, capacity int) {
	_ = make([]struct{}, capacity)[low:high:limit]
}

// CheckArraySlice3 is [CheckSlice3] for an array.
func CheckArraySlice3[I int | uint](low, high, limit I, length int) {
	if limit > I(length) {
		panic(runtimeError(fmt.Sprintf("runtime error: slice bounds out of range [::%d] with length %d", limit, length)))
	}
	CheckSlice3(low, high, limit, length)
}

// CheckSubstring is [CheckSlice] for a string or an array.
func CheckSubstring[I int | uint](low, high I, length int) {
	fake := struct {
		data   unsafe.Pointer
		length int
	}{unsafe.Pointer(new(byte)), length}
	_ = (*(*string)(unsafe.Pointer(&fake)))[low:high]
}

// CheckArrayLength panics if a slice is too short to convert to an array.
func CheckArrayLength(slice, array int) {
	if slice < array {
		const format = "runtime error: cannot convert slice with length %d to array or pointer to array with length %d"
		panic(runtimeError(fmt.Sprintf(format, slice, array)))
	}
}

// The states of a range over a function. Those from LoopExited on say which jump
// has left its body.
const (
	LoopInBody = iota - 2
	LoopEnded
	LoopRunning
	LoopExited
)

// RangeContinued panics because an iterator called yield when it must not.
func RangeContinued(state int) {
	after := "function for loop body returned false"
	switch state {
	case LoopEnded:
		after = "whole loop exit"
	case LoopInBody:
		after = "loop body panic"
	}
	panic(runtimeError("runtime error: range function continued iteration after " + after))
}

// RangeRecovered panics because an iterator has swallowed its loop body's panic.
func RangeRecovered() {
	panic(runtimeError("runtime error: range function recovered a loop body panic and did not resume panicking"))
}

// NilReceiver returns the panic of calling a cell's value method on a nil pointer.
func NilReceiver(typeName, method string) func() {
	return func() {
		panic(runtimeError(fmt.Sprintf("value method main.%s.%s called using nil *%[1]s pointer", typeName, method)))
	}
}
