package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strconv"
	"unsafe"

	"github.com/entroprox/entroprox/kernel/internal/rt"
)

// field returns field i of a struct, or of the struct that x points to.
func (f *function) field(x value, i int) value {
	if is[*types.Pointer](x.typ) {
		x = f.follow(x, pointee(x.typ))
	}
	x = f.inMemory(x)
	described, real := x.typ.Underlying().(*types.Struct).Field(i), f.real(x.typ)
	if described.Pkg() != f.notebook.Package {
		// The type data may be of another system, with other hidden fields.
		found, _ := real.FieldByName(described.Name())
		i = found.Index[0]
	}
	t, at := types.Unalias(described.Type()), real.Field(i).Offset
	if f.isBulky(x.typ) {
		return f.follow(f.offset(f.addressOf(x), f.integer(int(at))), t)
	}
	base := x.pointer
	if base == "" {
		base = x.code
	}
	v := derived(t, base+".F"+strconv.Itoa(i), primary, x)
	v.locate = func() locator {
		whole := x.locate()
		return func(watch []unsafe.Pointer) unsafe.Pointer { return unsafe.Add(whole(watch), at) }
	}
	return f.asWhole(v)
}

func (f *function) inMemory(x value) value {
	if x.locate == nil || x.class == fixedValue {
		return f.spill(x)
	}
	return x
}

// asWhole gives a field or element its type's own shape, where that differs.
func (f *function) asWhole(part value) value {
	if f.partShape(f.real(part.typ)) == f.shape(part.typ) {
		return part
	}
	return f.follow(f.addressOf(part), part.typ)
}

// asPart is the opposite of [function.asWhole].
func (f *function) asPart(v value) value {
	shape := f.partShape(f.real(v.typ))
	if shape == f.shape(v.typ) {
		return v
	}
	pointer := f.cast(reflect.PointerTo(shape), nil, f.addressOf(v))
	return derived(v.typ, "*"+pointer.code, unary, pointer)
}

func elemType(t types.Type) types.Type {
	if holder, ok := t.Underlying().(interface{ Elem() types.Type }); ok {
		return types.Unalias(holder.Elem())
	}
	return types.Typ[types.Byte]
}

// index returns x[i] for a slice, a string, an array or a pointer to one.
func (f *function) index(x, i value) value {
	if is[*types.Pointer](x.typ) {
		x = f.follow(x, pointee(x.typ))
	}
	unsigned := has(i.typ, types.IsUnsigned)
	x, i = f.inMemory(x), f.simple(f.numeric(i, intType))
	if t := elemType(x.typ); f.isBulky(x.typ) || f.isBulky(t) || f.partShape(f.real(t)) != f.shape(t) {
		// Such an element is reached by its address, so check the index first.
		x = f.pinned(x)
		bad, good := f.newLabel(), f.newLabel()
		f.jumpIf(f.compare(token.LSS, i, f.integer(0)), true, bad)
		f.jumpIf(f.compare(token.LSS, i, f.length(x)), true, good)
		f.place(bad)
		if unsigned {
			f.help(rt.CheckIndex[uint], []value{i, f.length(x)})
		} else {
			f.help(rt.CheckIndex[int], []value{i, f.length(x)})
		}
		f.place(good)
		return f.element(x, i)
	}
	v := f.element(x, i)
	whole, index, length := x.locate(), i.locate(), -1
	if array, ok := x.typ.Underlying().(*types.Array); ok {
		length = int(array.Len())
	}
	return v.withFault(rt.Fault{Pos: f.pos, Kind: rt.IndexFault, Unsigned: unsigned, Bounds: func(watch []unsafe.Pointer) (int, int) {
		if length >= 0 {
			return *(*int)(index(watch)), length
		}
		return *(*int)(index(watch)), *(*int)(unsafe.Add(whole(watch), unsafe.Offsetof(rt.Header{}.Len)))
	}})
}

// pinned returns x in a form that can be used twice without failing.
func (f *function) pinned(x value) value {
	if len(x.faults) == 0 {
		return x
	}
	return f.follow(f.spill(f.addressOf(x)), x.typ)
}

// element is [function.index] for an index that is known to be in range.
func (f *function) element(x, i value) value {
	t := elemType(x.typ)
	size, isArray := f.real(t).Size(), is[*types.Array](x.typ)
	if f.isBulky(x.typ) || f.isBulky(t) {
		first := f.addressOf(x)
		if !isArray {
			first = f.follow(first, pointerType)
		}
		return f.follow(f.offset(first, f.arithmetic(token.MUL, i, f.integer(int(size)))), t)
	}
	v := derived(t, x.operand(primary)+"["+i.code+"]", primary, x, i)
	if is[*types.Basic](x.typ) {
		return v
	}
	v.locate = func() locator {
		first, index := x.locate(), i.locate()
		if !isArray {
			first = loading(first)
		}
		return func(watch []unsafe.Pointer) unsafe.Pointer {
			return unsafe.Add(first(watch), uintptr(*(*int)(index(watch)))*size)
		}
	}
	return f.asWhole(v)
}

// length returns len(x) for anything but a map or channel.
func (f *function) length(x value) value { return f.measure("len", x) }

func (f *function) measure(builtin string, x value) value {
	if array, ok := pointee(x.typ).Underlying().(*types.Array); ok {
		return f.integer(int(array.Len()))
	}
	x = f.unfolded(x)
	return derived(intType, builtin+"("+x.code+")", primary, x)
}

// sliceExpr lowers x[low:high:max]. yaegi's own bounds check has no figures in
// its message, so the check is made first.
func (f *function) sliceExpr(e *ast.SliceExpr) value {
	x, t := f.expr(e.X), f.typeOf(e)
	bound := func(e ast.Expr, otherwise value) value {
		if e == nil {
			return f.simple(otherwise)
		}
		return f.simple(f.numeric(f.expr(e), intType))
	}
	f.at(e.Lbrack)
	fail, failUnsigned := any(rt.CheckSubstring[int]), any(rt.CheckSubstring[uint])
	if array, ok := pointee(x.typ).Underlying().(*types.Array); ok {
		if is[*types.Pointer](x.typ) {
			x = f.follow(x, array)
		}
		x = f.help(rt.NewHeader, []value{f.addressOf(x), f.integer(int(array.Len()))}, t)[0]
	} else if is[*types.Slice](x.typ) {
		fail, failUnsigned = rt.CheckSlice[int], rt.CheckSlice[uint]
	}
	x = f.simple(f.unfolded(x))
	limit := f.length(x)
	if is[*types.Slice](x.typ) {
		limit = f.measure("cap", x)
	}
	bounds := []value{bound(e.Low, f.integer(0)), bound(e.High, f.length(x))}
	code := x.code + "[" + bounds[0].code + ":" + bounds[1].code
	if e.Slice3 {
		bounds = append(bounds, bound(e.Max, value{}))
		code, fail, failUnsigned = code+":"+bounds[2].code, rt.CheckSlice3[int], rt.CheckSlice3[uint]
		if !is[*types.Slice](f.typeOf(e.X)) {
			fail, failUnsigned = rt.CheckArraySlice3[int], rt.CheckArraySlice3[uint]
		}
	}
	f.at(e.Lbrack)
	if e.Low != nil || e.High != nil {
		bad, good := f.newLabel(), f.newLabel()
		for i, b := range bounds {
			below := f.integer(0)
			if i > 0 {
				below = bounds[i-1]
			}
			f.jumpIf(f.compare(token.LSS, b, below), true, bad)
		}
		f.jumpIf(f.compare(token.GTR, bounds[len(bounds)-1], limit), false, good)
		f.place(bad)
		// An unsigned bound that has wrapped round is reported as it was given.
		for i, given := range slices.Backward([]ast.Expr{e.Low, e.High, e.Max}) {
			if given != nil && has(f.typeOf(given), types.IsUnsigned) {
				fits := f.newLabel()
				f.jumpIf(f.compare(token.GEQ, bounds[i], f.integer(0)), true, fits)
				f.help(failUnsigned, append(bounds, limit))
				f.place(fits)
			}
		}
		f.help(fail, append(bounds, limit))
		f.place(good)
	}
	return f.spill(derived(t, code+"]", primary))
}

func (f *function) mapOps(t types.Type) *rt.Map { return rt.NewMap(f.real(t)) }

func (f *function) mapKey(m, key value) value {
	return f.convert(key, m.typ.Underlying().(*types.Map).Key())
}

// mapGet returns m[key], and whether the key is there.
func (f *function) mapGet(m, key value) []value {
	elem := f.temp(elemType(m.typ))
	found := f.help(f.mapOps(m.typ).Get, []value{m, f.addressOf(f.mapKey(m, key)), f.addressOf(elem)}, boolType)
	return []value{elem, found[0]}
}

func (f *function) mapSet(m, key, elem value) {
	elem = f.convert(elem, elemType(m.typ))
	f.help(f.mapOps(m.typ).Set, []value{m, f.addressOf(f.mapKey(m, key)), f.addressOf(elem)})
}
