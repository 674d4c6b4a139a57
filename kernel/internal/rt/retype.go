package rt

import (
	"reflect"
	"slices"
	"unsafe"

	"github.com/entroprox/entroprox/kernel/internal/rtypes"
)

// Retype brings up to date the interfaces that can be reached from the
// variable v, after [Machine.Renew], so that compiled code sees the new methods
// of the values in them. It cannot reach into closures and channels, and stays
// out of most compiled structs, which other goroutines may be using.
func (m *Machine) Retype(v reflect.Value) {
	w := retyper{m, map[visit]bool{}, map[reflect.Type]bool{}, []reflect.Value{v}}
	for len(w.todo) > 0 {
		last := len(w.todo) - 1
		v, w.todo = w.todo[last], w.todo[:last]
		w.walk(v)
	}
}

// passivePackages have structs that only hold values, such as wrapped errors.
var passivePackages = []string{"", "main", "errors", "fmt", "container/list", "container/ring", "gonum.org/v1/gonum/mat"}

type visit struct {
	address unsafe.Pointer
	length  int
	typ     reflect.Type
}

type retyper struct {
	machine  *Machine
	seen     map[visit]bool
	relevant map[reflect.Type]bool
	todo     []reflect.Value // what pointers lead to; a long list must not recurse
}

// mayHoldInterface is also true of recursive types.
func (w *retyper) mayHoldInterface(t reflect.Type) bool {
	if known, ok := w.relevant[t]; ok {
		return known
	}
	w.relevant[t] = true
	found := false
	switch t.Kind() {
	case reflect.Interface:
		found = true
	case reflect.Map:
		found = w.mayHoldInterface(t.Key()) || w.mayHoldInterface(t.Elem())
	case reflect.Pointer, reflect.Slice, reflect.Array:
		found = w.mayHoldInterface(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			found = found || slices.Contains(passivePackages, t.PkgPath()) && w.mayHoldInterface(field.Type)
		}
	}
	w.relevant[t] = found
	return found
}

func (w *retyper) firstVisit(v reflect.Value, length int) bool {
	key := visit{v.UnsafePointer(), length, v.Type()}
	first := !v.IsNil() && !w.seen[key]
	w.seen[key] = true
	return first
}

// walk updates v, which is addressable.
func (w *retyper) walk(v reflect.Value) {
	if !w.mayHoldInterface(v.Type()) {
		return
	}
	v = reflect.NewAt(v.Type(), unsafe.Pointer(v.UnsafeAddr())).Elem() // also unexported fields
	switch v.Kind() {
	case reflect.Pointer:
		if w.firstVisit(v, 0) {
			w.todo = append(w.todo, v.Elem())
		}
	case reflect.Slice, reflect.Array:
		if v.Kind() == reflect.Array || w.firstVisit(v, v.Len()) {
			for i := range v.Len() {
				w.walk(v.Index(i))
			}
		}
	case reflect.Struct:
		for i := range v.NumField() {
			w.walk(v.Field(i))
		}
	case reflect.Map:
		if w.firstVisit(v, 0) {
			w.walkMap(v)
		}
	case reflect.Interface:
		if !v.IsNil() {
			w.walkInterface(v)
		}
	}
}

func (w *retyper) updated(v reflect.Value) reflect.Value {
	clone := reflect.New(v.Type()).Elem()
	clone.Set(v)
	w.walk(clone)
	return clone
}

func (w *retyper) walkMap(m reflect.Value) {
	var keys, elems []reflect.Value
	for key, elem := range m.Seq2() {
		keys, elems = append(keys, w.updated(key)), append(elems, w.updated(elem))
	}
	m.Clear()
	for i, key := range keys {
		m.SetMapIndex(key, elems[i])
	}
}

func (w *retyper) walkInterface(v reflect.Value) {
	descriptor, data := rtypes.Split(v.Interface())
	content := w.updated(reflect.ValueOf(rtypes.Assemble(w.machine.newest(descriptor), data)))
	// The interface itself may be outdated, in a value that is.
	iface := reflect.TypeOf(rtypes.Assemble(w.machine.newest(rtypes.Descriptor(v.Type())), nil))
	if content.Type().Implements(iface) {
		reflect.NewAt(iface, unsafe.Pointer(v.UnsafeAddr())).Elem().Set(content)
	}
}
