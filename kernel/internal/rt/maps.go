package rt

import (
	"reflect"
	"unsafe"

	"github.com/entroprox/entroprox/kernel/internal/rtypes"
)

// A Map has the operations on one map type. Keys and elements go by address.
type Map struct{ typ, keyPointer, elemPointer reflect.Type }

// NewMap returns the operations on the map type t.
func NewMap(t reflect.Type) *Map {
	return &Map{t, reflect.PointerTo(t.Key()), reflect.PointerTo(t.Elem())}
}

func (m *Map) view(p unsafe.Pointer) reflect.Value { return rtypes.Word(m.typ, p) }
func (m *Map) key(p unsafe.Pointer) reflect.Value  { return rtypes.Word(m.keyPointer, p).Elem() }
func (m *Map) elem(p unsafe.Pointer) reflect.Value { return rtypes.Word(m.elemPointer, p).Elem() }

// Make is make.
func (m *Map) Make(size int) unsafe.Pointer {
	return reflect.MakeMapWithSize(m.typ, size).UnsafePointer()
}

// Get stores p[key] at out, and reports whether the key is there.
func (m *Map) Get(p, key, out unsafe.Pointer) bool {
	found := m.view(p).MapIndex(m.key(key))
	if found.IsValid() {
		m.elem(out).Set(found)
	} else {
		m.elem(out).SetZero()
	}
	return found.IsValid()
}

// Set is p[key] = elem.
func (m *Map) Set(p, key, elem unsafe.Pointer) { m.view(p).SetMapIndex(m.key(key), m.elem(elem)) }

// Delete is delete.
func (m *Map) Delete(p, key unsafe.Pointer) { m.view(p).SetMapIndex(m.key(key), reflect.Value{}) }

// Len is len.
func (m *Map) Len(p unsafe.Pointer) int { return m.view(p).Len() }

// Clear is clear.
func (m *Map) Clear(p unsafe.Pointer) { m.view(p).Clear() }

// Range starts a range loop.
func (m *Map) Range(p unsafe.Pointer) *reflect.MapIter { return m.view(p).MapRange() }

// Next stores the next entry at key and elem, and reports whether there was one.
func (m *Map) Next(it *reflect.MapIter, key, elem unsafe.Pointer) bool {
	if !it.Next() {
		return false
	}
	m.key(key).SetIterKey(it)
	m.elem(elem).SetIterValue(it)
	return true
}
