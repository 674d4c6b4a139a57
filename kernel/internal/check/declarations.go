package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
)

// checkDeclarations is the first pass.
func (c *Cell) checkDeclarations(s *syntax, defs definitions) (faults Errors) {
	if len(s.decls) == 0 {
		return nil
	}
	for _, decl := range s.decls {
		if fn, ok := decl.(*ast.FuncDecl); ok && fn.Body == nil {
			faults = append(faults, c.errorAt(fn.Name, "missing function body"))
		}
		for _, name := range declaredBy(decl) {
			if at := defs.byName[name.Name]; len(at) > 0 {
				faults = append(faults, c.errorAt(defs.stmts[at[0]], "%s redeclared in this cell", name.Name))
			}
		}
	}
	if len(faults) > 0 {
		return faults
	}

	decls := s.decls
	info, faults := c.declarationPass(decls, defs)
	kept := c.unchangedTypes(decls, info)
	if len(faults) == 0 && len(kept) > 0 {
		decls = withoutTypes(decls, kept)
		info, faults = c.declarationPass(decls, defs)
	}
	for _, decl := range decls {
		for _, name := range declaredBy(decl) {
			if obj := info.Defs[name]; obj != nil {
				c.declare(obj)
			}
		}
		if fn, ok := decl.(*ast.FuncDecl); ok {
			if obj, ok := info.Defs[fn.Name].(*types.Func); ok {
				c.Funcs = append(c.Funcs, Func{Decl: fn, Object: obj})
			}
		}
	}
	if len(faults) > 0 {
		return faults
	}
	return c.addMethods(kept)
}

func (c *Cell) declarationPass(decls []ast.Decl, defs definitions) (*types.Info, Errors) {
	info := &types.Info{Defs: map[*ast.Ident]types.Object{}}
	all := slices.Concat(decls, spareMethods(decls), variablesInTypes(decls, defs))
	return info, c.notebook.translate(c.Source, c.notebook.pass(all, c.resolve, info, false))
}

// variablesInTypes returns stand-ins for those of the cell's variables that its
// constants and types mention, as in "const n = len(table)".
func variablesInTypes(decls []ast.Decl, defs definitions) (extra []ast.Decl) {
	var todo []ast.Node
	for _, decl := range decls {
		if fn, ok := decl.(*ast.FuncDecl); ok {
			todo = append(todo, fn.Type)
		} else {
			todo = append(todo, decl)
		}
	}
	for added := map[int]bool{}; len(todo) > 0; todo = todo[1:] {
		for _, name := range mentions(todo[0]) {
			if at := defs.byName[name]; len(at) > 0 && !added[at[0]] {
				added[at[0]] = true
				todo = append(todo, defs.stmts[at[0]])
				switch stmt := defs.stmts[at[0]].(type) {
				case *ast.DeclStmt:
					extra = append(extra, stmt.Decl)
				case *ast.AssignStmt:
					spec := &ast.ValueSpec{Values: stmt.Rhs}
					for _, target := range stmt.Lhs {
						if name, ok := target.(*ast.Ident); ok {
							spec.Names = append(spec.Names, name)
						}
					}
					extra = append(extra, &ast.GenDecl{Tok: token.VAR, Specs: []ast.Spec{spec}})
				}
			}
		}
	}
	return extra
}

func typeSpecs(decls []ast.Decl) (specs []*ast.TypeSpec) {
	for _, decl := range decls {
		if group, ok := decl.(*ast.GenDecl); ok && group.Tok == token.TYPE {
			for _, spec := range group.Specs {
				specs = append(specs, spec.(*ast.TypeSpec))
			}
		}
	}
	return specs
}

// unchangedTypes returns the names of the types that the cell declares just as
// they already are. They stay the same types, so that running a cell again does
// not cut off the values and functions that use them.
func (c *Cell) unchangedTypes(decls []ast.Decl, info *types.Info) map[string]bool {
	previous := map[*types.TypeName]*types.TypeName{}
	for _, spec := range typeSpecs(decls) {
		fresh, _ := info.Defs[spec.Name].(*types.TypeName)
		old, _ := c.notebook.names[spec.Name.Name].(*types.TypeName)
		if fresh == nil || old == nil || fresh.IsAlias() || old.IsAlias() || old.Pkg() != fresh.Pkg() {
			continue
		}
		named, ok := fresh.Type().(*types.Named)
		dropped := func(method string) bool { return findMethod(named, method) == nil }
		if ok && describeType(named) == describeType(old.Type().(*types.Named)) &&
			!slices.ContainsFunc(c.notebook.ownMethods[old], dropped) {
			previous[fresh] = old
		}
	}
	// Equal spelling is not enough: the types mentioned must be unchanged too.
	for changed := true; changed; {
		changed = false
		for fresh, old := range previous {
			same := func(a, b *types.TypeName) bool { return a == b || previous[a] == b }
			if !slices.EqualFunc(partsOf(fresh), partsOf(old), same) {
				delete(previous, fresh)
				changed = true
			}
		}
	}
	kept := map[string]bool{}
	for fresh := range previous {
		kept[fresh.Name()] = true
	}
	return kept
}

func describeType(t *types.Named) string { return t.String() + " " + t.Underlying().String() }

// partsOf lists the named types that a type's declaration mentions.
func partsOf(obj *types.TypeName) (parts []*types.TypeName) {
	note := func(t *types.Named) { parts = append(parts, t.Obj()) }
	for param := range obj.Type().(*types.Named).TypeParams().TypeParams() {
		EachNamed(param.Constraint(), note)
	}
	EachNamed(obj.Type().Underlying(), note)
	return parts
}

// EachNamed calls visit for each named type that the spelling of t mentions.
func EachNamed(t types.Type, visit func(*types.Named)) {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		visit(t)
		for arg := range t.TypeArgs().Types() {
			EachNamed(arg, visit)
		}
	case *types.Map:
		EachNamed(t.Key(), visit)
		EachNamed(t.Elem(), visit)
	case interface{ Elem() types.Type }:
		EachNamed(t.Elem(), visit)
	case *types.Struct:
		for field := range t.Fields() {
			EachNamed(field.Type(), visit)
		}
	case *types.Tuple:
		for v := range t.Variables() {
			EachNamed(v.Type(), visit)
		}
	case *types.Signature:
		EachNamed(t.Params(), visit)
		EachNamed(t.Results(), visit)
	case *types.Interface:
		for method := range t.ExplicitMethods() {
			EachNamed(method.Type(), visit)
		}
		for embedded := range t.EmbeddedTypes() {
			EachNamed(embedded, visit)
		}
	case *types.Union:
		for term := range t.Terms() {
			EachNamed(term.Type(), visit)
		}
	}
}

func withoutTypes(decls []ast.Decl, names map[string]bool) (rest []ast.Decl) {
	for _, decl := range decls {
		if group, ok := decl.(*ast.GenDecl); ok && group.Tok == token.TYPE {
			trimmed := *group
			trimmed.Specs = slices.DeleteFunc(slices.Clone(group.Specs), func(spec ast.Spec) bool {
				return names[spec.(*ast.TypeSpec).Name.Name]
			})
			if decl = &trimmed; len(trimmed.Specs) == 0 {
				continue
			}
		}
		rest = append(rest, decl)
	}
	return rest
}
