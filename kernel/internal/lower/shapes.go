package lower

import (
	"go/types"
	"reflect"
	"slices"
	"strconv"

	"github.com/entroprox/entroprox/kernel/internal/rt"
)

// A type's shape is what yaegi sees of it, and has the same layout:
//
//	numbers, strings, booleans     the basic type
//	pointer, map, chan, func       unsafe.Pointer
//	interface                      rt.Interface
//	array, slice, struct           the same, of shapes; fields are F0, F1, …
//
// Only a slice can still lead back to its own type, as in struct{ kids []Tree }.
// Such a slice is an rt.Header where it is part of something else.

var (
	pointerShape   = basicTypes[types.UnsafePointer]
	interfaceShape = reflect.TypeFor[rt.Interface]()
	headerShape    = reflect.TypeFor[rt.Header]()
)

func (u *Unit) shape(t types.Type) reflect.Type { return u.shapeOf(u.real(t)) }

func (l *Linker) shapeOf(real reflect.Type) reflect.Type {
	if shape, ok := l.shapes[real]; ok {
		return shape
	}
	var shape reflect.Type
	switch real.Kind() {
	case reflect.Pointer, reflect.Map, reflect.Chan, reflect.Func:
		shape = pointerShape
	case reflect.Interface:
		shape = interfaceShape
	case reflect.Slice:
		shape = reflect.SliceOf(l.partShape(real.Elem()))
	case reflect.Array:
		shape = reflect.ArrayOf(real.Len(), l.partShape(real.Elem()))
	case reflect.Struct:
		var fields []reflect.Type
		for field := range real.Fields() {
			fields = append(fields, l.partShape(field.Type))
		}
		shape = plainStruct(fields)
	default:
		for _, basic := range basicTypes {
			if basic.Kind() == real.Kind() {
				shape = basic
			}
		}
	}
	l.shapes[real] = shape
	return shape
}

// partShape returns the shape of a field or element.
func (l *Linker) partShape(real reflect.Type) reflect.Type {
	if real.Kind() == reflect.Slice && leadsToCycle(real, nil) {
		return headerShape
	}
	return l.shapeOf(real)
}

func leadsToCycle(t reflect.Type, path []reflect.Type) bool {
	if slices.Contains(path, t) {
		return true
	}
	switch t.Kind() {
	case reflect.Slice, reflect.Array:
		return leadsToCycle(t.Elem(), append(path, t))
	case reflect.Struct:
		for field := range t.Fields() {
			if leadsToCycle(field.Type, append(path, t)) {
				return true
			}
		}
	}
	return false
}

func plainStruct(fieldTypes []reflect.Type) reflect.Type {
	fields := make([]reflect.StructField, len(fieldTypes))
	for i, t := range fieldTypes {
		fields[i] = reflect.StructField{Name: "F" + strconv.Itoa(i), Type: t}
	}
	return reflect.StructOf(fields)
}

// funcShape returns the type by which lowered code calls a function. It passes
// arguments as the real type does; a variadic parameter is a slice.
func (u *Unit) funcShape(sig *types.Signature) reflect.Type {
	return u.funcOf(mapTuple(sig.Params(), u.shape), mapTuple(sig.Results(), u.shape), false)
}

// isBulky reports whether t is too large to be an intermediate value. On every
// call, yaegi allocates one variable for each subexpression in the function.
func (u *Unit) isBulky(t types.Type) bool { return u.real(t).Size() > 256 }
