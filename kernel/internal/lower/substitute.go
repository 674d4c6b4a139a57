package lower

import (
	"go/types"
)

// A substitution replaces the type parameters of one generic function or method.
// A nil one changes nothing.
type substitution struct {
	unit   *Unit
	source *source
	args   map[*types.TypeParam]types.Type
	// locals has the copies of the types declared in the body: each instance
	// has types of its own.
	locals map[*types.Named]*types.Named
	// suffix follows the names of those types.
	suffix string
}

func (u *Unit) newSubstitution(src *source, args []types.Type) *substitution {
	if len(args) == 0 {
		return nil
	}
	params := src.Signature.TypeParams()
	if src.Signature.Recv() != nil {
		params = src.Signature.RecvTypeParams()
	}
	s := &substitution{u, src, map[*types.TypeParam]types.Type{}, map[*types.Named]*types.Named{}, spellArguments(args)}
	for i, arg := range args {
		s.args[params.At(i)] = arg
	}
	return s
}

func (s *substitution) apply(t types.Type) types.Type {
	if t = types.Unalias(t); s == nil {
		return t
	}
	switch t := t.(type) {
	case *types.TypeParam:
		return types.Unalias(s.args[t])
	case *types.Pointer:
		return types.NewPointer(s.apply(t.Elem()))
	case *types.Slice:
		return types.NewSlice(s.apply(t.Elem()))
	case *types.Array:
		return types.NewArray(s.apply(t.Elem()), t.Len())
	case *types.Chan:
		return types.NewChan(t.Dir(), s.apply(t.Elem()))
	case *types.Map:
		return types.NewMap(s.apply(t.Key()), s.apply(t.Elem()))
	case *types.Tuple:
		return s.tuple(t)
	case *types.Signature:
		return types.NewSignatureType(nil, nil, nil, s.tuple(t.Params()), s.tuple(t.Results()), t.Variadic())
	case *types.Struct:
		var fields []*types.Var
		var tags []string
		for i := range t.NumFields() {
			field := t.Field(i)
			fields = append(fields, types.NewField(field.Pos(), field.Pkg(), field.Name(), s.apply(field.Type()), field.Embedded()))
			tags = append(tags, t.Tag(i))
		}
		return types.NewStruct(fields, tags)
	case *types.Interface:
		var methods []*types.Func
		for m := range t.Methods() {
			methods = append(methods, types.NewFunc(m.Pos(), m.Pkg(), m.Name(), s.apply(m.Type()).(*types.Signature)))
		}
		return types.NewInterfaceType(methods, nil).Complete()
	case *types.Named:
		return s.named(t)
	}
	return t
}

func (s *substitution) tuple(t *types.Tuple) *types.Tuple {
	var vars []*types.Var
	for v := range t.Variables() {
		vars = append(vars, types.NewParam(v.Pos(), v.Pkg(), v.Name(), s.apply(v.Type())))
	}
	return types.NewTuple(vars...)
}

func (s *substitution) list(list *types.TypeList) (args []types.Type) {
	for t := range list.Types() {
		args = append(args, s.apply(t))
	}
	return args
}

func (s *substitution) named(t *types.Named) types.Type {
	body := s.source.Decl.Body
	local := body.Pos() <= t.Obj().Pos() && t.Obj().Pos() < body.End()
	switch {
	case local && t.TypeParams().Len() > 0:
		s.unit.refuse("the generic type %s is declared inside a generic function; declare it outside", t.Obj().Name())
	case local && s.locals[t] == nil:
		s.locals[t] = types.NewNamed(types.NewTypeName(t.Obj().Pos(), t.Obj().Pkg(), t.Obj().Name()+s.suffix, nil), nil, nil)
		s.locals[t].SetUnderlying(s.apply(t.Underlying()))
	case t.TypeArgs().Len() > 0:
		instance, err := types.Instantiate(s.unit.context, t.Origin(), s.list(t.TypeArgs()), false)
		if err != nil {
			panic(err)
		}
		return instance
	}
	if local {
		return s.locals[t]
	}
	return t
}

// pointee returns what t points to, or t if it is no pointer.
func pointee(t types.Type) types.Type {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		return types.Unalias(pointer.Elem())
	}
	return types.Unalias(t)
}
