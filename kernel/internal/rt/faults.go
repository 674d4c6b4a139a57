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
func CheckIndex(index, length int) { _ = make([]struct{}, length)[index] }

// CheckShift panics if count is negative.
func CheckShift(count int) { _ = 1 << count }

// CheckSlice panics as slicing a slice of that capacity with [low:high] does.
func CheckSlice(low, high, capacity int) { _ = make([]struct{}, capacity)[low:high] }

// CheckSlice3 is [CheckSlice] for [low:high:limit].
func CheckSlice3(low, high, limit, capacity int) { _ = make([]struct{}, capacity)[low:high:limit] }

// CheckSubstring is [CheckSlice] for a string or an array.
func CheckSubstring(low, high, length int) {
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

// RangeContinued panics because an iterator called yield when it must not.
func RangeContinued(loopEnded bool) {
	after := "function for loop body returned false"
	if loopEnded {
		after = "whole loop exit"
	}
	panic(runtimeError("runtime error: range function continued iteration after " + after))
}
