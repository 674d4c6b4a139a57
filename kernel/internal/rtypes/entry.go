package rtypes

import (
	"errors"
	"sync"
	"unsafe"
)

// A method table holds bare code addresses, with no room for a closure. So
// the binary has a fixed supply of tiny routines: number i jumps to the
// function value in the variable that entryTargets[i] points to.

const entryCount = 1 << 16 // as in the assembly files

var entryTargets [entryCount]*unsafe.Pointer

var entries struct {
	sync.Mutex // guards used
	used       int
}

// firstEntry returns the address of routine 0.
func firstEntry() unsafe.Pointer

// An Entry is code that a method table can point to.
type Entry offset

// ErrNoEntries reports that the supply of entries is used up.
var ErrNoEntries = errors.New("this kernel has no room for more methods; restart it")

// NewEntry returns code that calls whichever function value is in *target at
// the time. That function takes the receiver as its first parameter.
func NewEntry(target *unsafe.Pointer) (Entry, error) {
	entries.Lock()
	defer entries.Unlock()
	if entries.used == entryCount {
		return 0, ErrNoEntries
	}
	i := entries.used
	entries.used++
	entryTargets[i] = target
	return Entry(register(unsafe.Add(firstEntry(), i*entrySize))), nil
}
