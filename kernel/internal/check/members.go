package check

import (
	"go/types"
	"slices"
)

// Members lists the fields and methods that t or *t may have, promoted ones
// included, each name once. Whether one is shadowed or ambiguous is for a lookup
// to say. Unlike [types.NewMethodSet], it leaves a generic type's spare methods
// untouched.
func Members(t types.Type) (members []types.Object) {
	seen := map[*types.Named]bool{}
	add := func(obj types.Object) {
		m, isMethod := obj.(*types.Func)
		known := slices.ContainsFunc(members, func(other types.Object) bool {
			_, otherIsMethod := other.(*types.Func)
			return other.Id() == obj.Id() && otherIsMethod == isMethod
		})
		if !known && (!isMethod || isRealMethod(m)) {
			members = append(members, obj)
		}
	}
	for todo := []types.Type{t}; len(todo) > 0; todo = todo[1:] {
		t := types.Unalias(todo[0])
		if pointer, ok := t.(*types.Pointer); ok {
			t = types.Unalias(pointer.Elem())
		}
		if named, ok := t.(*types.Named); ok {
			if seen[named.Origin()] {
				continue
			}
			seen[named.Origin()] = true
			for m := range named.Origin().Methods() {
				add(m)
			}
		}
		switch t := t.Underlying().(type) {
		case *types.Interface:
			for m := range t.Methods() {
				add(m)
			}
		case *types.Struct:
			for field := range t.Fields() {
				if add(field); field.Embedded() {
					todo = append(todo, field.Type())
				}
			}
		}
	}
	return members
}

// MethodNames is [Members] without the fields.
func MethodNames(t types.Type) (methods []*types.Func) {
	for _, member := range Members(t) {
		if m, ok := member.(*types.Func); ok {
			methods = append(methods, m)
		}
	}
	return methods
}
