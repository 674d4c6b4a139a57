package check

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"
)

// go/types attaches a method only to a type of the same pass, and never removes
// one. So methods for earlier cells' types are attached here, and a method is
// removed by overwriting it with a blank one, which no lookup finds.

// A generic type cannot get more methods once it has instances, so it starts
// with spare ones, to be overwritten.
const (
	spareCount  = 48
	sparePrefix = "spare·"
)

// isRealMethod reports whether m is neither a spare nor a removed method.
func isRealMethod(m *types.Func) bool {
	return m.Name() != "_" && !strings.HasPrefix(m.Name(), sparePrefix)
}

func spareMethods(decls []ast.Decl) (spares []ast.Decl) {
	for _, spec := range typeSpecs(decls) {
		if spec.TypeParams == nil || spec.Assign.IsValid() || spec.Name.Name == "_" || cannotHaveMethods(spec.Type) {
			continue
		}
		ident := func(name string) *ast.Ident { return &ast.Ident{NamePos: spec.Pos(), Name: name} }
		for i := range spareCount {
			receiver := &ast.IndexListExpr{X: ident(spec.Name.Name)}
			for range spec.TypeParams.NumFields() {
				receiver.Indices = append(receiver.Indices, ident("_"))
			}
			spares = append(spares, &ast.FuncDecl{
				Recv: &ast.FieldList{List: []*ast.Field{{Type: receiver}}},
				Name: ident(fmt.Sprint(sparePrefix, i)),
				Type: &ast.FuncType{Params: &ast.FieldList{}},
				Body: &ast.BlockStmt{},
			})
		}
	}
	return spares
}

// cannotHaveMethods is also true where the spelling does not tell.
func cannotHaveMethods(definition ast.Expr) bool {
	switch ast.Unparen(definition).(type) {
	case *ast.StructType, *ast.ArrayType, *ast.MapType, *ast.FuncType, *ast.ChanType:
		return false
	}
	return true
}

// ReceiverBase returns the declared type that a method belongs to.
func ReceiverBase(method *types.Func) *types.Named {
	t := types.Unalias(method.Signature().Recv().Type())
	if pointer, ok := t.(*types.Pointer); ok {
		t = types.Unalias(pointer.Elem())
	}
	return t.(*types.Named).Origin()
}

// HasPointerReceiver reports whether a method is declared on a pointer.
func HasPointerReceiver(method *types.Func) bool {
	_, ok := types.Unalias(method.Signature().Recv().Type()).(*types.Pointer)
	return ok
}

func findMethod(t *types.Named, name string) *types.Func {
	for m := range t.Methods() {
		if m.Name() == name {
			return m
		}
	}
	return nil
}

// addMethods attaches the cell's methods of earlier types, and notes which
// methods come in the same cell as their type.
func (c *Cell) addMethods(redeclared map[string]bool) (faults Errors) {
	own := map[*types.TypeName][]string{}
	seen := map[*types.Named][]string{}
	for _, fn := range c.Funcs {
		name := fn.Object.Name()
		if fn.Decl.Recv == nil || name == "_" {
			continue
		}
		base := ReceiverBase(fn.Object)
		isNew := c.declared[base.Obj().Name()] == base.Obj()
		if isNew || redeclared[base.Obj().Name()] {
			own[base.Obj()] = append(own[base.Obj()], name)
		}
		field, path, _ := types.LookupFieldOrMethod(base, true, c.notebook.Package, name)
		_, isField := field.(*types.Var)
		switch {
		case isNew:
		case slices.Contains(seen[base], name):
			faults = append(faults, c.errorAt(fn.Decl.Name, "method %s.%s already declared in this cell", base.Obj().Name(), name))
		case isField && len(path) == 1:
			faults = append(faults, c.errorAt(fn.Decl.Name, "field and method with the same name %s", name))
		case !c.attach(base, fn.Object):
			faults = append(faults, c.errorAt(fn.Decl.Name,
				"cannot add another method to the generic type %s here; declare the type again, with its methods, under a new name", base.Obj().Name()))
		}
		seen[base] = append(seen[base], name)
	}
	for obj, names := range own {
		before := c.notebook.ownMethods[obj]
		c.notebook.ownMethods[obj] = names
		c.undo = append(c.undo, func() { c.notebook.ownMethods[obj] = before })
	}
	return faults
}

// attach gives base the method, and reports whether there was room.
func (c *Cell) attach(base *types.Named, method *types.Func) bool {
	old := findMethod(base, method.Name())
	if old != nil && sameMethodType(old, method) {
		return true
	}
	blank := *types.NewFunc(token.NoPos, c.notebook.Package, "_", method.Signature())
	if old != nil {
		saved := *old
		*old = blank
		c.undo = append(c.undo, func() { *old = saved })
	}
	entry := new(*method)
	if base.TypeParams().Len() == 0 {
		base.AddMethod(entry)
	} else {
		entry = nil
		for m := range base.Methods() {
			if strings.HasPrefix(m.Name(), sparePrefix) {
				entry = m
			}
		}
		if entry == nil {
			return false
		}
		*entry = *method
	}
	c.undo = append(c.undo, func() { *entry = blank })
	if !slices.Contains(c.Extended, base) {
		c.Extended = append(c.Extended, base)
	}
	return true
}

func sameMethodType(a, b *types.Func) bool {
	if HasPointerReceiver(a) != HasPointerReceiver(b) {
		return false
	}
	if a.Signature().RecvTypeParams().Len() == 0 {
		return types.Identical(a.Type(), b.Type())
	}
	// Each method of a generic type has type parameters of its own.
	spell := func(m *types.Func) (text string, named []*types.TypeName) {
		sig := m.Signature()
		for _, list := range []*types.Tuple{sig.Params(), sig.Results()} {
			for v := range list.Variables() {
				text += v.Type().String() + ","
			}
			text += fmt.Sprint(sig.Variadic(), ";")
		}
		for param := range sig.RecvTypeParams().TypeParams() {
			text = regexp.MustCompile(`\b`+param.Obj().Name()+`\b`).ReplaceAllString(text, fmt.Sprint("#", param.Index()))
		}
		EachNamed(sig, func(t *types.Named) { named = append(named, t.Obj()) })
		return text, named
	}
	aText, aNamed := spell(a)
	bText, bNamed := spell(b)
	return aText == bText && slices.Equal(aNamed, bNamed)
}
