package lower

import (
	"go/ast"
	"go/types"
	"slices"

	"github.com/entroprox/entroprox/kernel/internal/check"
)

// A source is a declared function as it was type-checked.
type source struct {
	check.Func
	info *types.Info
	// slots has the top-level names that the body mentions. A generic body may
	// be lowered long after they have been given other meanings.
	slots map[types.Object]*slot
}

// A definition is a method or a generic function. Each instance has a slot, so
// a redefinition reaches the code that already calls it.
type definition struct {
	source    *source
	instances []instance
}

type instance struct {
	args []types.Type
	slot *slot
}

type methodKey struct {
	base *types.Named
	name string
}

// maxInstances stops generic code that instantiates itself without end.
const maxInstances = 2000

func (u *Unit) newSource(fn check.Func) *source {
	src := &source{Func: fn, info: u.cell.Info, slots: map[types.Object]*slot{}}
	// Slots are allocated after methods are declared, and before any job runs.
	u.jobs = slices.Insert(u.jobs, 0, func() {
		ast.Inspect(fn.Decl.Body, func(node ast.Node) bool {
			if name, ok := node.(*ast.Ident); ok && src.info.Uses[name] != nil {
				if s := u.slotOf(src.info.Uses[name]); s != nil {
					src.slots[src.info.Uses[name]] = s
				}
			}
			return true
		})
	})
	return src
}

func (u *Unit) declareMethods() {
	var plain []*definition
	for _, fn := range u.cell.Funcs {
		if fn.Decl.Recv == nil || fn.Object.Name() == "_" {
			continue
		}
		u.pos = fn.Decl.Pos()
		key := methodKey{check.ReceiverBase(fn.Object), fn.Object.Name()}
		if u.methods[key] == nil {
			remember(u, u.methods, key, &definition{})
		}
		u.redefine(u.methods[key], u.newSource(fn))
		if key.base.TypeParams().Len() == 0 {
			plain = append(plain, u.methods[key])
		}
	}
	for _, def := range plain {
		u.instantiate(def, nil)
	}
}

func (u *Unit) declareFunctions() {
	for _, fn := range u.cell.Funcs {
		if fn.Decl.Recv != nil {
			continue
		}
		u.pos = fn.Decl.Pos()
		src := u.newSource(fn)
		if fn.Signature.TypeParams().Len() == 0 {
			u.lowerInto(u.slots[fn.Object], func() *function { return u.lowerDeclared(src, nil) })
			continue
		}
		def := u.latestGeneric[fn.Object.Name()]
		if def == nil || !types.Identical(def.source.Object.Type(), fn.Object.Type()) {
			def = &definition{}
			remember(u, u.latestGeneric, fn.Object.Name(), def)
		}
		remember(u, u.generics, types.Object(fn.Object), def)
		u.redefine(def, src)
	}
}

// redefine gives def a new body, and lowers again the instances whose type stays.
func (u *Unit) redefine(def *definition, src *source) {
	saved := *def
	u.undo = append(u.undo, func() { *def = saved })
	*def = definition{source: src}
	for _, old := range saved.instances {
		if types.Identical(old.slot.typ, u.instanceType(src, old.args)) {
			u.addInstance(def, old)
		}
	}
}

// instantiate returns the slot of def with these type arguments.
func (u *Unit) instantiate(def *definition, args []types.Type) *slot {
	for _, known := range def.instances {
		if slices.EqualFunc(known.args, args, types.Identical) {
			return known.slot
		}
	}
	tooLong := func(arg types.Type) bool { return len(arg.String()) > maxInstances }
	if u.instances += min(len(args), 1); u.instances > maxInstances || slices.ContainsFunc(args, tooLong) {
		u.refuse("%s is instantiated without end", def.source.Object.Name())
	}
	known := def.instances
	u.undo = append(u.undo, func() { def.instances = known })
	s := newFunctionSlot(u.instanceType(def.source, args))
	u.addInstance(def, instance{args, s})
	return s
}

func (u *Unit) addInstance(def *definition, inst instance) {
	def.instances = append(slices.Clip(def.instances), inst)
	src := def.source
	u.lowerInto(inst.slot, func() *function { return u.lowerDeclared(src, inst.args) })
}

// instanceType returns the type of an instance, with any receiver as a parameter.
func (u *Unit) instanceType(src *source, args []types.Type) *types.Signature {
	s := u.newSubstitution(src, args)
	sig := s.apply(withoutTypeParams(src.Signature)).(*types.Signature)
	if recv := src.Signature.Recv(); recv != nil {
		return withReceiver(s.apply(recv.Type()), sig)
	}
	return sig
}

func withoutTypeParams(sig *types.Signature) *types.Signature {
	return types.NewSignatureType(nil, nil, nil, sig.Params(), sig.Results(), sig.Variadic())
}

// withReceiver returns the type of a method expression.
func withReceiver(recv types.Type, sig *types.Signature) *types.Signature {
	params := slices.AppendSeq([]*types.Var{types.NewParam(0, nil, "", recv)}, sig.Params().Variables())
	return types.NewSignatureType(nil, nil, nil, types.NewTuple(params...), sig.Results(), sig.Variadic())
}

func (u *Unit) lowerDeclared(src *source, args []types.Type) *function {
	name := src.Decl.Name.Name
	if src.Decl.Recv != nil {
		name = check.ReceiverBase(src.Object).Obj().Name() + "." + name
	}
	f := u.newFunction(name, src, u.newSubstitution(src, args))
	f.findEscapes(src.Decl.Body)
	f.body(src.Signature, src.Decl.Body)
	return f
}
