package generics

import "reflect"

func ReflectTypeFor[T any]() reflect.Type { return reflect.TypeOf(new(T)).Elem() }

func ReflectTypeAssert[T any](v reflect.Value) (T, bool) {
	result, ok := v.Interface().(T)
	return result, ok
}
