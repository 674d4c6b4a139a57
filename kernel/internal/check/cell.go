package check

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/entroprox/entroprox/stdlib"
)

// A Cell is a well-typed cell. Before checking the next, either bind what it
// declares, or call [Cell.Discard].
type Cell struct {
	Source *Source
	Info   *types.Info
	// Stmts are in the order in which they run.
	Stmts []ast.Stmt
	// Defines gives the top-level variables that a statement brings into being.
	Defines map[ast.Stmt][]*types.Var
	// Results are the expressions that end the cell. They are not among Stmts.
	Results    []ast.Expr
	Suppressed bool // a semicolon follows them
	Funcs      []Func
	// Declared lists the imports, constants, types and functions.
	Declared []types.Object
	// Extended lists earlier cells' types whose method sets this cell changes.
	Extended []*types.Named

	notebook *Notebook
	declared map[string]types.Object
	undo     []func()
}

// A Func is a function or method with its body.
type Func struct {
	Decl *ast.FuncDecl
	// Object is what other code refers to. Signature holds the parameters and
	// type parameters that the body refers to.
	Object    *types.Func
	Signature *types.Signature
}

// Check type-checks a cell. The error is [Errors].
func (n *Notebook) Check(source *Source) (_ *Cell, err error) {
	s, err := n.parse(source)
	if err != nil {
		return nil, err
	}
	c := n.newCell(source)
	defer func() {
		if value := recover(); value != nil {
			c.Discard()
			err = Errors{{source.At(0), fmt.Sprintf("entroprox cannot check this cell, which is a fault in entroprox (%v)", value)}}
		}
	}()
	defs := indexDefinitions(s)
	faults := append(c.addImports(s.imports), c.checkDeclarations(s, defs)...)
	if len(faults) == 0 {
		faults = append(c.checkStatements(s, defs), c.checkBodies(defs)...)
	}
	if err := faults.orNil(); err != nil {
		c.Discard()
		return nil, err
	}
	return c, nil
}

func (n *Notebook) newCell(source *Source) *Cell {
	return &Cell{
		Source: source, Info: NewInfo(), Defines: map[ast.Stmt][]*types.Var{},
		notebook: n, declared: map[string]types.Object{},
	}
}

// Discard takes back the changes to earlier cells' types.
func (c *Cell) Discard() {
	for _, undo := range slices.Backward(c.undo) {
		undo()
	}
}

func (c *Cell) declare(obj types.Object) {
	c.Declared = append(c.Declared, obj)
	c.declared[obj.Name()] = obj
}

func (c *Cell) resolve(name string) types.Object {
	if obj := c.declared[name]; obj != nil {
		return obj
	}
	return c.notebook.Resolve(name)
}

func (c *Cell) errorAt(node ast.Node, format string, args ...any) Error {
	return c.notebook.errorAt(c.Source, node.Pos(), fmt.Sprintf(format, args...))
}

func (c *Cell) addImports(specs []*ast.ImportSpec) (faults Errors) {
	for _, spec := range specs {
		path, _ := strconv.Unquote(spec.Path.Value) // the parser has checked it
		if short, ok := c.notebook.preloaded[path]; ok && strings.HasPrefix(short, stdlib.Module) {
			path = short // import "solver"
		}
		pkg, err := c.notebook.Importer.Import(path)
		switch {
		case err != nil:
			faults = append(faults, c.errorAt(spec.Path, "%v; %%packages lists those that are", err))
		case spec.Name == nil:
			c.declare(types.NewPkgName(spec.Pos(), c.notebook.Package, pkg.Name(), pkg))
		case spec.Name.Name == ".":
			for _, name := range pkg.Scope().Names() {
				if token.IsExported(name) {
					c.declare(pkg.Scope().Lookup(name))
				}
			}
		case spec.Name.Name != "_":
			c.declare(types.NewPkgName(spec.Pos(), c.notebook.Package, spec.Name.Name, pkg))
		}
	}
	return faults
}

// checkStatements is the second pass.
func (c *Cell) checkStatements(s *syntax, defs definitions) Errors {
	c.Stmts = defs.inRunningOrder(s.decls)
	for _, stmt := range s.stmts[max(0, len(s.stmts)-s.results):] {
		if last, ok := stmt.(*ast.ExprStmt); ok && !c.callsMain(s) {
			c.Results, c.Suppressed = append(c.Results, last.X), s.suppressed
		} else if s.results > 1 {
			return Errors{c.errorAt(stmt, "syntax error: expected an expression")}
		}
	}
	c.addProgramCalls(s)
	if len(c.Stmts) == 0 {
		return nil
	}

	// A statement that Go would refuse as a redeclaration gets a new block.
	body := &ast.BlockStmt{}
	block, inBlock := body, map[string]bool{}
	for _, stmt := range c.Stmts {
		names := definedBy(stmt)
		isOld := func(name *ast.Ident) bool { return inBlock[name.Name] }
		isNew := func(name *ast.Ident) bool { return !inBlock[name.Name] }
		if slices.ContainsFunc(names, isOld) && (isVar(stmt) || !slices.ContainsFunc(names, isNew)) {
			inner := &ast.BlockStmt{}
			block.List = append(block.List, inner)
			block, inBlock = inner, map[string]bool{}
		}
		block.List = append(block.List, stmt)
		for _, name := range names {
			inBlock[name.Name] = true
		}
	}
	wrapper := &ast.FuncDecl{Name: ast.NewIdent("_"), Type: &ast.FuncType{Params: &ast.FieldList{}}, Body: body}
	faults := slices.DeleteFunc(c.notebook.pass([]ast.Decl{wrapper}, c.resolve, c.Info, true), func(fault types.Error) bool {
		return strings.HasSuffix(fault.Msg, "is not used") && slices.ContainsFunc(c.Results, func(e ast.Expr) bool {
			return fault.Pos >= e.Pos() && fault.Pos < e.End() && strings.HasPrefix(fault.Msg, types.ExprString(e)+" (")
		})
	})

	for _, stmt := range c.Stmts {
		for _, name := range definedBy(stmt) {
			if v, ok := c.Info.Defs[name].(*types.Var); ok {
				c.Defines[stmt] = append(c.Defines[stmt], v)
			}
		}
	}
	c.Stmts = slices.DeleteFunc(slices.Clone(c.Stmts), func(stmt ast.Stmt) bool {
		last, ok := stmt.(*ast.ExprStmt)
		return ok && slices.Contains(c.Results, last.X)
	})
	return c.notebook.translate(c.Source, faults)
}

// callsMain reports whether the cell declares a main that nothing in it calls.
func (c *Cell) callsMain(s *syntax) bool {
	_, declared := c.declared["main"].(*types.Func)
	return declared && !slices.ContainsFunc(s.stmts, func(stmt ast.Stmt) bool { return slices.Contains(mentions(stmt), "main") })
}

// addProgramCalls runs a pasted program: init functions after the leading
// variables, and main at the end.
func (c *Cell) addProgramCalls(s *syntax) {
	call := func(pos token.Pos, name string) ast.Stmt {
		return &ast.ExprStmt{X: &ast.CallExpr{Fun: &ast.Ident{NamePos: pos, Name: name}, Lparen: pos, Rparen: pos}}
	}
	at := slices.IndexFunc(c.Stmts, func(stmt ast.Stmt) bool { return !isVar(stmt) })
	if at < 0 {
		at = len(c.Stmts)
	}
	for i, fn := range c.Funcs {
		if fn.Decl.Recv == nil && fn.Decl.Name.Name == "init" {
			name := fmt.Sprint("init·", i)
			c.Funcs[i].Object = types.NewFunc(fn.Decl.Pos(), c.notebook.Package, name, fn.Object.Signature())
			c.declared[name] = c.Funcs[i].Object
			c.Stmts = slices.Insert(slices.Clone(c.Stmts), at, call(fn.Decl.Name.Pos(), name))
			at++
		}
	}
	if c.callsMain(s) {
		c.Stmts = append(slices.Clone(c.Stmts), call(c.declared["main"].Pos(), "main"))
	}
}

// checkBodies is the third pass. Each function is checked again under the
// blank name, now that the cell's variables have types.
func (c *Cell) checkBodies(defs definitions) (faults Errors) {
	for i, fn := range c.Funcs {
		again := *fn.Decl
		again.Name = &ast.Ident{NamePos: fn.Decl.Name.Pos(), Name: "_"}
		resolve := func(name string) types.Object {
			if at := defs.definer(name, fn.Decl); at >= 0 {
				for _, ident := range definedBy(defs.stmts[at]) {
					if ident.Name == name {
						return c.Info.ObjectOf(ident)
					}
				}
			}
			return c.resolve(name)
		}
		faults = append(faults, c.notebook.translate(c.Source, c.notebook.pass([]ast.Decl{&again}, resolve, c.Info, true))...)
		c.Funcs[i].Signature = c.Info.Defs[again.Name].Type().(*types.Signature)
	}
	return faults
}
