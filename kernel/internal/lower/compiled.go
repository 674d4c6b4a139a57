package lower

import (
	"go/types"
	"reflect"
	"unsafe"

	"github.com/entroprox/entroprox/kernel/internal/rtypes"
	"github.com/entroprox/entroprox/stdlib"
)

// compiledType returns the binary's own type for t, or nil if it has none.
func (u *Unit) compiledType(t *types.Named) reflect.Type {
	pkg := t.Obj().Pkg()
	switch {
	case pkg == nil:
		return reflect.TypeFor[error]()
	case pkg == u.notebook.Package || t.TypeArgs().Len() > 0 || pkg.Path() == libraryPath:
		return nil
	}
	if symbol := stdlib.Symbol(pkg.Path(), t.Obj().Name()); symbol.IsValid() {
		return symbol.Type().Elem()
	}
	if u.compiled.At(t) == nil {
		u.searchPackages(pkg)
	}
	real, _ := u.compiled.At(t).(reflect.Type)
	return real
}

// searchPackages finds the types that have no symbol, being unexported or
// internal, in the declarations that mention them.
func (u *Unit) searchPackages(home *types.Package) {
	packages := []*types.Package{home}
	if stdlib.Name(home.Path()) == "" {
		packages = u.notebook.Importer.Loaded()
	}
	for _, pkg := range packages {
		for _, name := range pkg.Scope().Names() {
			obj, symbol := pkg.Scope().Lookup(name), stdlib.Symbol(pkg.Path(), name)
			if _, isFunc := obj.(*types.Func); isFunc && symbol.IsValid() {
				u.learn(obj.Type(), symbol.Type())
			} else if symbol.IsValid() {
				u.learn(obj.Type(), symbol.Type().Elem())
			}
		}
	}
}

// learn walks a compiled type and its description side by side.
func (u *Unit) learn(t types.Type, real reflect.Type) {
	t = types.Unalias(t)
	if named, ok := t.(*types.Named); ok {
		if u.compiled.At(named) != nil {
			return
		}
		u.compiled.Set(named, real)
		for m := range named.Methods() {
			if method, ok := reflect.PointerTo(real).MethodByName(m.Name()); ok {
				u.learn(withReceiver(types.NewPointer(named), m.Signature()), method.Type)
			}
		}
	}
	switch t := t.Underlying().(type) {
	case *types.Map:
		u.learn(t.Key(), real.Key())
		u.learn(t.Elem(), real.Elem())
	case interface{ Elem() types.Type }:
		u.learn(t.Elem(), real.Elem())
	case *types.Signature:
		for i := range t.Params().Len() {
			u.learn(t.Params().At(i).Type(), real.In(i))
		}
		for i := range t.Results().Len() {
			u.learn(t.Results().At(i).Type(), real.Out(i))
		}
	case *types.Struct:
		for field := range t.Fields() {
			// Other hidden fields differ between systems, and are out of reach.
			if found, ok := real.FieldByName(field.Name()); ok && (field.Exported() || field.Embedded()) {
				u.learn(field.Type(), found.Type)
			}
		}
	case *types.Interface:
		for m := range t.Methods() {
			if method, ok := real.MethodByName(m.Name()); ok {
				u.learn(m.Type(), method.Type)
			}
		}
	}
}

// compiledFunc returns the function value of a compiled function or method.
func (u *Unit) compiledFunc(fn *types.Func) unsafe.Pointer {
	if override, ok := u.host.Overrides[fn.FullName()]; ok {
		return closureOf(override)
	}
	symbol := stdlib.Symbol(fn.Pkg().Path(), fn.Name())
	if recv := fn.Signature().Recv(); recv != nil {
		method, _ := u.real(recv.Type()).MethodByName(fn.Name())
		if symbol = method.Func; u.compiledType(pointee(recv.Type()).(*types.Named)) == nil {
			symbol = reflect.Value{}
		}
	}
	if !symbol.IsValid() {
		u.refuse("%s is not built in", fn.FullName())
	}
	return closureOf(symbol.Interface())
}

func closureOf(fn any) unsafe.Pointer {
	_, closure := rtypes.Split(fn)
	return closure
}
