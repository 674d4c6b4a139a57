package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"strings"

	"github.com/entroprox/entroprox/kernel/internal/rt"
)

// builtinName returns the name of the built-in function that e calls, or "".
func (f *function) builtinName(e *ast.CallExpr) string {
	name, _ := ast.Unparen(e.Fun).(*ast.Ident)
	if selector, ok := ast.Unparen(e.Fun).(*ast.SelectorExpr); ok {
		name = selector.Sel
	}
	if builtin, ok := f.source.info.Uses[name].(*types.Builtin); ok {
		return builtin.Name()
	}
	return ""
}

func (f *function) builtin(name string, e *ast.CallExpr) []value {
	if len(e.Args) > 0 && f.source.info.Types[e.Args[0]].IsType() {
		sizes := f.exprs(e.Args[1:])
		f.at(e.Pos())
		if name == "new" {
			return []value{f.newPointer(f.typeOf(e.Args[0])).as(f.typeOf(e))}
		}
		return []value{f.make(f.typeOf(e), sizes)}
	}
	if name == "Offsetof" {
		return []value{f.offsetOf(ast.Unparen(e.Args[0]).(*ast.SelectorExpr))}
	}
	args := f.builtinArgs(name, e)
	var result value
	switch name {
	case "len", "cap":
		result = f.size(name, args[0])
	case "new":
		result = f.allocate(args[0], f.typeOf(e))
	case "append":
		result = f.append(f.convert(args[0], f.typeOf(e)), args[1:], e.Ellipsis.IsValid())
	case "min", "max":
		result = args[0]
		for _, next := range args[1:] {
			result = f.extreme(name, result, next)
		}
	case "real", "imag":
		result = f.complexPart(f.inMemory(args[0]), strings.Count(name, "imag"), f.typeOf(e))
	case "complex":
		result = f.temp(f.typeOf(e))
		for i, part := range args {
			f.store(f.complexPart(result, i, part.typ), part)
		}
	default:
		if token.IsExported(name) {
			return []value{f.unsafeBuiltin(name, args, f.typeOf(e))}
		}
		return f.effect(name, args)
	}
	return []value{result}
}

func (f *function) builtinArgs(name string, e *ast.CallExpr) []value {
	args := f.exprs(e.Args)
	if f.at(e.Pos()); name == "recover" {
		return []value{f.frame()}
	}
	return args
}

// effect lowers the built-in functions that may stand in a go or defer statement.
func (f *function) effect(name string, args []value) []value {
	switch name {
	case "panic":
		f.help(rt.Throw, []value{f.convert(args[0], anyType)})
	case "recover":
		return f.help(rt.Recover, args, anyType)
	case "close":
		f.help(f.chanOps(args[0].typ).Close, args)
	case "delete":
		f.help(f.mapOps(args[0].typ).Delete, []value{args[0], f.addressOf(f.mapKey(args[0], args[1]))})
	case "clear":
		if is[*types.Map](args[0].typ) {
			f.help(f.mapOps(args[0].typ).Clear, args)
		} else {
			f.help(f.handle(args[0].typ).ClearSlice, []value{f.addressOf(args[0])})
		}
	case "copy":
		to, from := f.unfolded(args[0]), f.unfolded(args[1])
		return []value{f.spill(derived(intType, "copy("+to.code+", "+from.code+")", primary, to, from))}
	default:
		f.help(printer(f.host.Print, name == "println"), []value{f.sliceOf(types.NewSlice(anyType), args)})
	}
	return nil
}

func printer(print func(string), line bool) func([]any) {
	return func(values []any) {
		var text strings.Builder
		for i, v := range values {
			if line && i > 0 {
				text.WriteByte(' ')
			}
			fmt.Fprint(&text, v)
		}
		if line {
			text.WriteByte('\n')
		}
		print(text.String())
	}
}

func (f *function) size(name string, x value) value {
	switch {
	case is[*types.Map](x.typ):
		return f.help(f.mapOps(x.typ).Len, []value{x}, intType)[0]
	case is[*types.Chan](x.typ) && name == "len":
		return f.help(f.chanOps(x.typ).Len, []value{x}, intType)[0]
	case is[*types.Chan](x.typ):
		return f.help(f.chanOps(x.typ).Cap, []value{x}, intType)[0]
	}
	if is[*types.Array](pointee(x.typ)) {
		f.discard(x)
	}
	return f.measure(name, x)
}

func (f *function) make(t types.Type, sizes []value) value {
	for i, size := range sizes {
		sizes[i] = f.simple(f.numeric(size, intType))
	}
	if len(sizes) == 0 {
		sizes = []value{f.integer(0)}
	}
	switch {
	case is[*types.Map](t):
		return f.help(f.mapOps(t).Make, sizes, t)[0]
	case is[*types.Chan](t):
		return f.help(f.chanOps(t).Make, sizes, t)[0]
	}
	return f.makeSlice(t, sizes[0], sizes[len(sizes)-1])
}

func (f *function) append(s value, more []value, spread bool) value {
	if len(more) == 0 || spread && isNil(more[0]) {
		return s
	}
	operands, codes := []value{f.unfolded(s)}, []string{}
	for _, v := range more {
		if !spread {
			// The new elements may be in the part of s that they overwrite.
			v = f.asPart(f.stable(f.convert(v, elemType(s.typ))))
		}
		operands = append(operands, f.unfolded(v))
	}
	for _, v := range operands {
		codes = append(codes, v.code)
	}
	if spread {
		codes[1] += "..."
	}
	return f.spill(derived(s.typ, "append("+strings.Join(codes, ", ")+")", primary, operands...))
}

// extreme returns min(x, y) or max(x, y).
func (f *function) extreme(name string, x, y value) value {
	beats, exact := token.LSS, func(x, y float64) float64 { return min(x, y) }
	if name == "max" {
		beats, exact = token.GTR, func(x, y float64) float64 { return max(x, y) }
	}
	result, y, end := f.spill(x), f.simple(y), f.newLabel()
	f.jumpIf(f.compare(beats, result, y), true, end)
	if has(x.typ, types.IsFloat) { // a tie may be between zeros, or with NaN
		clear, wide := f.newLabel(), types.Typ[types.Float64]
		f.jumpIf(f.compare(beats, y, result), true, clear)
		f.store(result, f.numeric(f.help(exact, []value{f.numeric(result, wide), f.numeric(y, wide)}, wide)[0], x.typ))
		f.jump(end)
		f.place(clear)
	}
	f.store(result, y)
	f.place(end)
	return result
}

// complexPart returns the real (0) or imaginary (1) part of z, as a variable.
func (f *function) complexPart(z value, i int, t types.Type) value {
	return f.element(f.follow(f.addressOf(z), types.NewArray(t, 2)), f.integer(i))
}

// offsetOf is unsafe.Offsetof where a type parameter keeps it from being a constant.
func (f *function) offsetOf(e *ast.SelectorExpr) value {
	var offset uintptr
	t := f.real(pointee(f.typeOf(e.X)))
	for _, i := range f.source.info.Selections[e].Index() {
		offset, t = offset+t.Field(i).Offset, t.Field(i).Type
	}
	return f.fixed(uintptrType, func(v reflect.Value) { v.SetUint(uint64(offset)) })
}

func (f *function) unsafeBuiltin(name string, args []value, t types.Type) value {
	size := func(n uintptr) value { return f.fixed(t, func(v reflect.Value) { v.SetUint(uint64(n)) }) }
	if isNil(args[0]) {
		args[0] = f.zero(types.NewPointer(types.Typ[types.Byte]))
	}
	switch name {
	case "Sizeof":
		return size(f.real(args[0].typ).Size())
	case "Alignof":
		return size(uintptr(f.real(args[0].typ).Align()))
	case "Add":
		return f.offset(args[0], args[1])
	case "SliceData", "StringData":
		return f.follow(f.addressOf(args[0]), t)
	}
	header := f.help(rt.CheckedHeader(name), []value{args[0], f.numeric(args[1], intType)}, types.NewSlice(pointee(args[0].typ)))
	return f.follow(f.addressOf(header[0]), t)
}
