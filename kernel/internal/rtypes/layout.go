// Package rtypes makes Go types while the program runs: named, recursive, and
// with methods. Package reflect cannot, and without them a type declared in a
// cell would be no type to fmt, errors.As, encoding/json or gonum.
//
// It writes the descriptors that the compiler would have written, so it depends
// on their layout (internal/abi in the Go distribution). This file holds all
// that it assumes. Whatever reflect can work out, such as sizes, pointer maps
// and equality, is copied from a type that reflect made.
//
// Types are never freed: the garbage collector does not follow an interface's
// type word.
package rtypes

import (
	"encoding/binary"
	"go/token"
	"reflect"
	"sync"
	"unsafe"
)

// header starts every type descriptor.
type header struct {
	size, pointerBytes uintptr
	hash               uint32
	flags              uint8
	align, fieldAlign  uint8
	kind               uint8
	equal              func(unsafe.Pointer, unsafe.Pointer) bool
	gcData             *byte
	name, pointerType  offset
}

const (
	flagUncommon  = 1 << 0
	flagExtraStar = 1 << 1
	flagNamed     = 1 << 2
)

// uncommon follows the part of a descriptor that depends on its kind.
type uncommon struct {
	pkgPath           offset
	methods, exported uint16
	methodsOffset, _  uint32
}

type methodEntry struct{ name, signature, viaInterface, direct offset }

type pointerDescriptor struct {
	header
	elem *header
}

type structDescriptor struct {
	header
	pkgPath *byte
	fields  []fieldEntry
}

type fieldEntry struct {
	name *byte
	typ  *header
	_    uintptr // the offset, which stays as the layout has it
}

type interfaceDescriptor struct {
	header
	pkgPath *byte
	methods []interfaceEntry
}

type interfaceEntry struct{ name, signature offset }

// itab is the first word of an interface that has methods.
type itab struct {
	_, dynamic *header
	_          uint32
	code       [1]uintptr
}

// An offset stands for a pointer that is registered with the runtime.
type offset int32

// The Go runtime keeps these two reachable for libraries like this one.

//go:linkname register reflect.addReflectOff
func register(p unsafe.Pointer) offset

//go:linkname getitab runtime.getitab
func getitab(iface, dynamic *header, canFail bool) *itab

// words is any interface value.
type words struct{ typ, data unsafe.Pointer }

func descriptor(t reflect.Type) *header { return (*header)((*words)(unsafe.Pointer(&t)).data) }

func typeOf(h *header) reflect.Type { return reflect.TypeOf(Assemble(unsafe.Pointer(h), nil)) }

// Samples from the compiler show where the uncommon part starts for each kind.
type (
	sampleBasic     int
	sampleArray     [1]int
	sampleChan      chan int
	sampleFunc      func()
	sampleInterface interface{ M() }
	sampleMap       map[int]int
	samplePointer   *int
	sampleSlice     []int
	sampleStruct    struct{}
)

var samples = map[reflect.Kind]reflect.Type{
	reflect.Array: reflect.TypeFor[sampleArray](), reflect.Chan: reflect.TypeFor[sampleChan](),
	reflect.Func: reflect.TypeFor[sampleFunc](), reflect.Interface: reflect.TypeFor[sampleInterface](),
	reflect.Map: reflect.TypeFor[sampleMap](), reflect.Pointer: reflect.TypeFor[samplePointer](),
	reflect.Slice: reflect.TypeFor[sampleSlice](), reflect.Struct: reflect.TypeFor[sampleStruct](),
}

// uncommonOffset finds the uncommon part of a sample by its package path, which
// all samples share.
func uncommonOffset(kind reflect.Kind) uintptr {
	const start = unsafe.Sizeof(header{})
	sample, ok := samples[kind]
	if !ok {
		return start
	}
	pathAt := func(t reflect.Type, at uintptr) offset {
		return *(*offset)(unsafe.Add(unsafe.Pointer(descriptor(t)), at))
	}
	want := pathAt(reflect.TypeFor[sampleBasic](), start)
	for at := start; at < 4*start; at += 8 {
		if pathAt(sample, at) == want {
			return at
		}
	}
	panic("rtypes: this Go version lays out type descriptors in an unknown way")
}

// encodeName returns a name in the runtime's encoding, which lives for ever.
func encodeName(name, tag, pkgPath string, embedded bool) *byte {
	encoded := append(binary.AppendUvarint([]byte{0}, uint64(len(name))), name...)
	if token.IsExported(name) {
		encoded[0] |= 1 << 0
	}
	if tag != "" {
		encoded[0] |= 1 << 1
		encoded = append(binary.AppendUvarint(encoded, uint64(len(tag))), tag...)
	}
	if pkgPath != "" {
		encoded[0] |= 1 << 2
		encoded = binary.NativeEndian.AppendUint32(encoded, uint32(nameOffset(pkgPath, "")))
	}
	if embedded {
		encoded[0] |= 1 << 3
	}
	keep(&encoded[0])
	return &encoded[0]
}

func nameOffset(name, pkgPath string) offset {
	return register(unsafe.Pointer(encodeName(name, "", pkgPath, false)))
}

var kept struct {
	sync.Mutex // guards objects
	objects    []any
}

// keep stops the collector from freeing what only descriptors point to.
func keep(object any) {
	kept.Lock()
	defer kept.Unlock()
	kept.objects = append(kept.objects, object)
}
