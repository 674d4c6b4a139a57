package lower

import (
	"fmt"
	"go/types"
	"slices"
	"strconv"
	"strings"
)

// spellArguments returns the brackets in what %T prints for an instance. Inside
// them, the compiler gives packages their whole paths, also on hidden names.
func spellArguments(args []types.Type) string {
	if len(args) == 0 {
		return ""
	}
	return "[" + strings.Join(spellAll(args), ",") + "]"
}

func spellAll(list []types.Type) (names []string) {
	for _, t := range list {
		names = append(names, spellInFull(t))
	}
	return names
}

func spellInFull(t types.Type) string {
	var parts []string
	switch t := types.Unalias(t).(type) {
	case *types.Basic:
		return basicTypes[t.Kind()].String()
	case *types.Named:
		if t.Obj().Pkg() == nil {
			return t.Obj().Name()
		}
		return t.Obj().Pkg().Path() + "." + t.Obj().Name() + spellArguments(slices.Collect(t.TypeArgs().Types()))
	case *types.Pointer:
		return "*" + spellInFull(t.Elem())
	case *types.Slice:
		return "[]" + spellInFull(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), spellInFull(t.Elem()))
	case *types.Map:
		return "map[" + spellInFull(t.Key()) + "]" + spellInFull(t.Elem())
	case *types.Chan:
		elem := spellInFull(t.Elem())
		if t.Dir() == types.SendRecv && strings.HasPrefix(elem, "<-") {
			elem = "(" + elem + ")"
		}
		return map[types.ChanDir]string{types.SendRecv: "chan ", types.SendOnly: "chan<- ", types.RecvOnly: "<-chan "}[t.Dir()] + elem
	case *types.Signature:
		return "func" + spellSignature(t)
	case *types.Struct:
		for i := range t.NumFields() {
			parts = append(parts, spellField(t.Field(i), t.Tag(i)))
		}
		return braced("struct", parts)
	}
	for m := range t.Underlying().(*types.Interface).Methods() {
		parts = append(parts, m.Id()+spellSignature(m.Signature()))
	}
	return braced("interface", parts)
}

func spellField(field *types.Var, tag string) string {
	text := spellInFull(field.Type())
	named, _ := pointee(field.Type()).(*types.Named)
	switch {
	case !field.Embedded():
		text = field.Id() + " " + text
	case named == nil || named.Obj().Id() != field.Id() || named.TypeArgs().Len() > 0:
		text = field.Id() + " = " + text
	}
	if tag != "" {
		text += " " + strconv.Quote(tag)
	}
	return text
}

func spellSignature(sig *types.Signature) string {
	params, results := mapTuple(sig.Params(), spellInFull), strings.Join(mapTuple(sig.Results(), spellInFull), ", ")
	if last := len(params) - 1; sig.Variadic() {
		params[last] = "..." + strings.TrimPrefix(params[last], "[]")
	}
	if sig.Results().Len() > 1 {
		results = "(" + results + ")"
	}
	return strings.TrimSpace("(" + strings.Join(params, ", ") + ") " + results)
}

func braced(keyword string, parts []string) string {
	if len(parts) == 0 {
		return keyword + " {}"
	}
	return keyword + " { " + strings.Join(parts, "; ") + " }"
}
