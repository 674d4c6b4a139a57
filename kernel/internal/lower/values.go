package lower

import (
	"go/constant"
	"go/token"
	"go/types"
	"math"
	"math/cmplx"
	"reflect"
	"slices"
	"unsafe"

	"github.com/entroprox/entroprox/kernel/internal/rt"
)

// A value is a yaegi expression without calls or other effects. It is not
// evaluated until a statement uses it.
type value struct {
	typ   types.Type
	code  string
	prec  int // of the outermost operator
	class class
	// faults lists the ways in which evaluating it can panic.
	faults []rt.Fault
	// locate is set if the value is in memory, where a panic can find it again.
	locate func() locator
	// pointer is set if code is "*" + pointer.
	pointer string
}

type class int

const (
	computed  class = iota
	local           // a variable, which later code may change
	temporary       // keeps its value until the statement ends
	fixedValue
)

const (
	unary   = token.UnaryPrec
	primary = token.HighestPrec
)

// A locator finds an address from the watch list of a frame that has panicked.
type locator func(watch []unsafe.Pointer) unsafe.Pointer

func fixed(address unsafe.Pointer) locator {
	return func([]unsafe.Pointer) unsafe.Pointer { return address }
}

func loading(pointer locator) locator {
	return func(watch []unsafe.Pointer) unsafe.Pointer { return *(*unsafe.Pointer)(pointer(watch)) }
}

func (f *function) watch(v *variable) locator {
	i := f.watchIndex(v)
	return func(watch []unsafe.Pointer) unsafe.Pointer { return watch[i] }
}

// operand returns v's code as an operand of an operator of precedence prec.
func (v value) operand(prec int) string {
	if v.prec < prec {
		return "(" + v.code + ")"
	}
	return v.code
}

func (v value) as(t types.Type) value {
	v.typ = t
	return v
}

// derived returns an expression that evaluates the operands, in order.
func derived(t types.Type, code string, prec int, operands ...value) value {
	v := value{typ: t, code: code, prec: prec}
	for _, operand := range operands {
		v.faults = slices.Concat(v.faults, operand.faults)
	}
	return v
}

func (v value) withFault(fault rt.Fault) value {
	v.faults = append(slices.Clip(v.faults), fault)
	return v
}

// fixed returns a constant of type t that set fills in.
func (f *function) fixed(t types.Type, set func(reflect.Value)) value {
	v := reflect.New(f.shape(t)).Elem()
	set(v)
	var key any
	if v.Kind() < reflect.Array || v.Kind() == reflect.String || v.Kind() == reflect.UnsafePointer {
		key = [1]any{v.Interface()}
	}
	locate := func() locator { return fixed(v.Addr().UnsafePointer()) }
	return value{typ: t, code: f.program.symbol(key, v), prec: primary, class: fixedValue, locate: locate}
}

func (f *function) constant(c constant.Value, t types.Type) value {
	return f.fixed(t, func(v reflect.Value) {
		if !setConstant(v, c) {
			f.refuse("constant %v overflows %v", c, t)
		}
	})
}

// setConstant reports whether c fits.
func setConstant(v reflect.Value, c constant.Value) (fits bool) {
	float := func(c constant.Value) float64 {
		if v.Kind() == reflect.Float32 || v.Kind() == reflect.Complex64 {
			x, _ := constant.Float32Val(c)
			return float64(x) + 0 // a constant is never −0
		}
		x, _ := constant.Float64Val(c)
		return x + 0
	}
	switch {
	case v.Kind() == reflect.Bool:
		v.SetBool(constant.BoolVal(c))
	case v.Kind() == reflect.String:
		v.SetString(constant.StringVal(c))
	case v.CanInt():
		n, exact := constant.Int64Val(constant.ToInt(c))
		v.SetInt(n)
		return exact
	case v.CanUint():
		n, exact := constant.Uint64Val(constant.ToInt(c))
		v.SetUint(n)
		return exact
	case v.CanFloat():
		v.SetFloat(float(constant.ToFloat(c)))
		return !math.IsInf(v.Float(), 0)
	default:
		c = constant.ToComplex(c)
		v.SetComplex(complex(float(constant.Real(c)), float(constant.Imag(c))))
		return !cmplx.IsInf(v.Complex())
	}
	return true
}

func (f *function) integer(n int) value { return f.constant(constant.MakeInt64(int64(n)), intType) }

func (f *function) boolean(b bool) value { return f.constant(constant.MakeBool(b), boolType) }

func (f *function) zero(t types.Type) value {
	if f.isBulky(t) {
		temp := f.temp(t)
		f.clear(temp)
		return temp
	}
	return f.fixed(t, func(reflect.Value) {})
}

func (f *function) clear(place value) {
	if f.isBulky(place.typ) {
		f.help(f.handle(place.typ).Clear, []value{f.addressOf(place)})
	} else {
		f.store(place, f.zero(place.typ))
	}
}

func (f *function) store(place, v value) { f.emit("%s = %s", place, v) }

// spill evaluates v now, into a new temporary.
func (f *function) spill(v value) value {
	temp := f.temp(v.typ)
	f.store(temp, v)
	return temp
}

// stable returns v in a form that the rest of the statement cannot change.
func (f *function) stable(v value) value {
	if v.class == temporary || v.class == fixedValue {
		return v
	}
	return f.spill(v)
}

// simple returns v as a plain name.
func (f *function) simple(v value) value {
	if v.class == computed {
		return f.spill(v)
	}
	return v
}

// unfolded returns v as something that yaegi does not take for a constant.
func (f *function) unfolded(v value) value {
	if v.class == fixedValue {
		return f.spill(v)
	}
	return v
}

// cast converts v to a shape, through [converter].
func (f *function) cast(shape reflect.Type, t types.Type, v value) value {
	v = f.unfolded(v)
	return derived(t, f.program.typeName(shape)+"("+v.code+")", primary, v)
}

// through returns the variable that a typed pointer points to.
func (f *function) through(pointer string, t types.Type, locate func() locator) value {
	return value{typ: t, code: "*" + pointer, prec: unary, pointer: pointer, locate: locate}
}

// follow returns the variable of type t that p points to.
func (f *function) follow(p value, t types.Type) value {
	if p.locate == nil || p.class == fixedValue {
		p = f.spill(p)
	}
	typed := f.cast(reflect.PointerTo(f.shape(t)), t, p)
	v := f.through(typed.code, t, func() locator { return loading(p.locate()) })
	v.faults = p.faults
	return v.withFault(rt.Fault{Pos: f.pos, Kind: rt.NilFault})
}

// addressOf returns a pointer to v, or to a copy if v is not in memory.
func (f *function) addressOf(v value) value {
	if v.locate == nil || v.class == fixedValue {
		v = f.spill(v)
	}
	code := v.pointer
	if code == "" {
		code = "&" + v.code
	}
	return f.cast(pointerShape, pointerType, derived(nil, code, unary, v))
}

// offset returns the pointer p + bytes. Whatever p came from keeps the memory alive.
func (f *function) offset(p, bytes value) value {
	address := f.arithmetic(token.ADD, f.numeric(p, uintptrType), f.numeric(bytes, uintptrType))
	return f.cast(pointerShape, pointerType, address)
}

// pack returns the address of an array that holds the pointers.
func (f *function) pack(pointers ...value) value {
	if len(pointers) == 0 {
		return f.zero(pointerType)
	}
	array := f.temp(types.NewArray(pointerType, int64(len(pointers))))
	for i, p := range pointers {
		f.emit("%s[%s] = %s", array, f.integer(i), p)
	}
	return f.addressOf(array)
}
