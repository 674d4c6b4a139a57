package engine

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strings"

	"github.com/entroprox/entroprox/kernel/internal/check"
	"github.com/entroprox/entroprox/kernel/internal/lower"
	"github.com/entroprox/entroprox/kernel/internal/rt"
	"github.com/entroprox/entroprox/stdlib/display"
)

// A compiled cell is ready to run, once.
type compiled struct {
	*check.Cell
	unit   *lower.Unit
	values []any // of the final expression
	// variables gives the storage of what the hooks look at.
	variables map[*types.Var]func() reflect.Value
	notes     []string
}

// runGo runs Go code, and returns what to show for its final expression.
func (e *Engine) runGo(source *check.Source, set map[string]string) (*display.Bundle, error) {
	c, err := e.compile(source, set)
	if err != nil {
		return nil, err
	}
	for _, note := range c.notes {
		e.warn(note)
	}
	c.unit.Main()
	return e.present(c)
}

func (e *Engine) compile(source *check.Source, set map[string]string) (*compiled, error) {
	e.stateMu.Lock()
	defer e.stateMu.Unlock()
	cell, err := e.notebook.Check(source)
	if err != nil {
		return nil, compileError(err.(check.Errors))
	}
	return e.link(cell, set)
}

// link lowers a cell and commits its declarations. The caller holds stateMu.
func (e *Engine) link(cell *check.Cell, set map[string]string) (*compiled, error) {
	c := &compiled{Cell: cell, variables: map[*types.Var]func() reflect.Value{}}
	hooks := lower.Hooks{After: map[ast.Stmt]func(){}, Show: func(values []any) { c.values = values }}
	unread := unreadErrors(cell, e.notebook)
	for _, stmt := range cell.Stmts {
		watched := slices.Concat(cell.Defines[stmt], unread[stmt])
		for _, v := range watched {
			c.variables[v] = nil
		}
		if len(watched) > 0 {
			hooks.After[stmt] = func() { e.finishStatement(c, stmt, set, unread[stmt]) }
		}
	}
	var err error
	if c.unit, err = e.linker.Lower(cell, hooks); err != nil {
		cell.Discard()
		position, ok := e.notebook.Position(err.(*lower.Refusal).Pos)
		if !ok {
			position = cell.Source.At(0)
		}
		return nil, compileError(check.Errors{{Position: position, Message: err.Error()}})
	}
	for v := range c.variables {
		c.variables[v] = c.unit.Variable(v)
	}
	for _, obj := range cell.Declared {
		c.notes = append(c.notes, e.bind(c, obj)...)
	}
	e.dependents.record(cell, e.notebook)
	return c, nil
}

// bind makes obj the meaning of its name. The caller holds stateMu.
func (e *Engine) bind(c *compiled, obj types.Object) (notes []string) {
	notes = e.dependents.replace(e.notebook.Lookup(obj.Name()), obj, c.Cell, e.notebook)
	e.notebook.Bind(obj)
	c.unit.Bind(obj)
	return notes
}

// finishStatement gives a statement's variables their names, now that they have
// their values, and reports the errors that nothing will read.
func (e *Engine) finishStatement(c *compiled, stmt ast.Stmt, set map[string]string, unread []*types.Var) {
	var notes []string
	e.stateMu.Lock()
	for _, v := range c.Defines[stmt] {
		if text, ok := set[v.Name()]; ok && !e.applied[v.Name()] {
			e.applied[v.Name()] = true
			if err := setFromText(c.variables[v](), text); err != nil {
				e.stateMu.Unlock()
				rt.Abort(fmt.Errorf("--set %s=%s: %w", v.Name(), text, err))
			}
		}
		notes = append(notes, e.bind(c, v)...)
	}
	e.stateMu.Unlock()
	for _, v := range unread {
		if err := c.variables[v]().Interface(); err != nil {
			notes = append(notes, fmt.Sprintf("warning: %s: %s: %v", placeName(e.position(stmt.Pos()), false), v.Name(), err))
		}
	}
	for _, note := range notes {
		e.warn(note)
	}
}

// define does "name := pointer", for a pointer to the named compiled type.
func (e *Engine) define(name, pkgPath, typeName string, pointer any) error {
	e.stateMu.Lock()
	pkg, err := e.notebook.Importer.Import(pkgPath)
	if err != nil {
		e.stateMu.Unlock()
		return err
	}
	v := types.NewVar(token.NoPos, e.notebook.Package, name, types.NewPointer(pkg.Scope().Lookup(typeName).Type()))
	stmt := &ast.EmptyStmt{}
	c, err := e.link(&check.Cell{
		Source: &check.Source{}, Info: check.NewInfo(), Stmts: []ast.Stmt{stmt}, Defines: map[ast.Stmt][]*types.Var{stmt: {v}},
	}, nil)
	e.stateMu.Unlock()
	if err == nil {
		c.variables[v]().Set(reflect.ValueOf(pointer))
		e.finishStatement(c, stmt, nil, nil)
	}
	return err
}

var errorType = types.Universe.Lookup("error").Type()

// present turns the values of the final expression into what the user sees.
func (e *Engine) present(c *compiled) (*display.Bundle, error) {
	if len(c.values) == 0 {
		return nil, nil
	}
	final := c.Results[len(c.Results)-1]
	values, last := c.values, c.Info.TypeOf(final)
	if tuple, ok := last.(*types.Tuple); ok && tuple.Len() > 0 {
		last = tuple.At(tuple.Len() - 1).Type()
	}
	var failure error
	if types.Identical(last, errorType) {
		failure, _ = values[len(values)-1].(error)
		if values = values[:len(values)-1]; len(c.Results) == 1 && isPrintCall(final) {
			values = nil
		}
	}
	// Beside an error, only a value that holds something is worth showing.
	worthShowing := slices.ContainsFunc(values, func(v any) bool { return failure == nil || v != nil && !reflect.ValueOf(v).IsZero() })
	var result *display.Bundle
	if worthShowing && !c.Suppressed {
		bundle, err := display.Render(values...)
		if err != nil {
			return nil, e.failedAt(final.Pos(), err)
		}
		result = &bundle
	}
	if failure == nil {
		return result, nil
	}
	if result != nil {
		e.frontend().Display("", *result)
	}
	return nil, e.failedAt(final.Pos(), failure)
}

// isPrintCall reports whether e calls a function whose (n, err) is only noise.
func isPrintCall(e ast.Expr) bool {
	call, ok := ast.Unparen(e).(*ast.CallExpr)
	if !ok {
		return false
	}
	name := types.ExprString(call.Fun)
	if selector, ok := call.Fun.(*ast.SelectorExpr); ok && name != "io.Copy" {
		name = selector.Sel.Name
	}
	return slices.ContainsFunc([]string{"Print", "Fprint", "Write", "Scan", "Fscan", "Sscan", "io.Copy"}, func(prefix string) bool {
		return strings.HasPrefix(name, prefix)
	})
}
