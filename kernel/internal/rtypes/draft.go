package rtypes

import (
	"cmp"
	"go/token"
	"math/rand/v2"
	"reflect"
	"slices"
	"unsafe"
)

// A Spec describes a type before its parts are known.
type Spec struct {
	String  string // as %T prints it
	PkgPath string
	Named   bool
	// Layout is a type of the same kind, size, pointer map and comparability.
	Layout reflect.Type
	// Operands counts a function type's parameters and results.
	Operands int
	// MaxMethods bounds the size of the pointer type's method set.
	MaxMethods int
}

// A Draft is a type under construction. Other types may be built from it at
// once, which is how a type comes to mention itself.
type Draft struct {
	value, pointer block
	operands       int
}

// block is the memory of one descriptor.
type block struct {
	*header
	uncommon *uncommon
	methods  []methodEntry
}

// Begin starts a new type, distinct from all others.
func Begin(spec Spec) *Draft {
	d := &Draft{value: allocate(spec), operands: spec.Operands}
	d.pointer = allocate(Spec{
		String: "*" + spec.String, PkgPath: spec.PkgPath, Layout: reflect.TypeFor[*byte](), MaxMethods: spec.MaxMethods,
	})
	(*pointerDescriptor)(unsafe.Pointer(d.pointer.header)).elem = d.value.header
	d.value.pointerType = register(unsafe.Pointer(d.pointer.header))
	return d
}

func allocate(spec Spec) block {
	uncommonAt := uncommonOffset(spec.Layout.Kind())
	methodsAt := uncommonAt + unsafe.Sizeof(uncommon{}) + uintptr(spec.Operands)*8
	memory := make([]uint64, methodsAt/8+uintptr(2*spec.MaxMethods)+2)
	keep(memory)
	base := unsafe.Pointer(&memory[0])
	copyBytes(base, unsafe.Pointer(descriptor(spec.Layout)), 0, uncommonAt)

	b := block{
		header:   (*header)(base),
		uncommon: (*uncommon)(unsafe.Add(base, uncommonAt)),
		methods:  unsafe.Slice((*methodEntry)(unsafe.Add(base, methodsAt)), spec.MaxMethods),
	}
	b.hash, b.name, b.pointerType = rand.Uint32(), nameOffset(spec.String, ""), 0
	b.flags = b.flags&^(flagExtraStar|flagNamed) | flagUncommon
	if spec.Named {
		b.flags |= flagNamed
	}
	*b.uncommon = uncommon{pkgPath: nameOffset(spec.PkgPath, ""), methodsOffset: uint32(methodsAt - uncommonAt)}
	return b
}

func copyBytes(dst, src unsafe.Pointer, from, to uintptr) {
	copy(unsafe.Slice((*byte)(dst), to)[from:], unsafe.Slice((*byte)(src), to)[from:])
}

// Type returns the type. Make no values of it until its parts are set.
func (d *Draft) Type() reflect.Type { return typeOf(d.value.header) }

// SetUnderlying sets the parts of a type that is no struct and no interface.
func (d *Draft) SetUnderlying(u reflect.Type) {
	copyBytes(unsafe.Pointer(d.value.header), unsafe.Pointer(descriptor(u)), unsafe.Sizeof(header{}), uncommonOffset(u.Kind()))
	if u.Kind() == reflect.Func {
		operands := unsafe.Slice((**header)(unsafe.Add(unsafe.Pointer(d.value.uncommon), unsafe.Sizeof(uncommon{}))), d.operands)
		for i, t := range slices.AppendSeq(slices.Collect(u.Ins()), u.Outs()) {
			operands[i] = descriptor(t)
		}
	}
}

// SetFields replaces the fields of the layout, one for one.
func (d *Draft) SetFields(fields []reflect.StructField) {
	s := (*structDescriptor)(unsafe.Pointer(d.value.header))
	entries := slices.Clone(s.fields)
	for i, field := range fields {
		entries[i].name = encodeName(field.Name, string(field.Tag), "", field.Anonymous)
		entries[i].typ = descriptor(field.Type)
		if field.PkgPath != "" {
			s.pkgPath = encodeName(field.PkgPath, "", "", false)
		}
	}
	keep(entries)
	s.fields = entries
}

// A Method is one entry of a method set or an interface.
type Method struct {
	Name    string
	PkgPath string       // only if the name is not exported
	Type    reflect.Type // without the receiver
	// ViaInterface takes an interface's data word as its receiver, and Direct
	// takes the receiver itself. An interface's methods have neither.
	ViaInterface, Direct Entry
}

// SetInterface sets the methods of an interface type.
func (d *Draft) SetInterface(methods []Method) {
	var entries []interfaceEntry
	for _, m := range sorted(methods) {
		entries = append(entries, interfaceEntry{nameOffset(m.Name, m.PkgPath), typeOffset(m.Type)})
	}
	keep(entries)
	(*interfaceDescriptor)(unsafe.Pointer(d.value.header)).methods = entries
}

// SetMethods sets the method sets of the type and of its pointer type.
func (d *Draft) SetMethods(value, pointer []Method) {
	d.value.setMethods(value)
	d.pointer.setMethods(pointer)
}

func (b block) setMethods(methods []Method) {
	for i, m := range sorted(methods) {
		b.methods[i] = methodEntry{nameOffset(m.Name, m.PkgPath), typeOffset(m.Type), offset(m.ViaInterface), offset(m.Direct)}
		b.uncommon.methods++
		if token.IsExported(m.Name) {
			b.uncommon.exported++
		}
	}
}

// sorted orders methods as the compiler does; the runtime merges such lists.
func sorted(methods []Method) []Method {
	return slices.SortedFunc(slices.Values(methods), func(a, b Method) int {
		aHidden, bHidden := min(len(a.PkgPath), 1), min(len(b.PkgPath), 1)
		return cmp.Or(aHidden-bHidden, cmp.Compare(a.Name, b.Name), cmp.Compare(a.PkgPath, b.PkgPath))
	})
}

func typeOffset(t reflect.Type) offset { return register(unsafe.Pointer(descriptor(t))) }
