package engine

import (
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/entroprox/entroprox/kernel/internal/check"
)

// dependents records, for each top-level name's meaning, the others whose code
// or type relies on it, by name. A new meaning of another type, or a new value
// of a constant, does not reach them, and the user should know.
type dependents map[types.Object]map[string]types.Object

// record notes what the functions and closures of a cell rely on.
func (d dependents) record(cell *check.Cell, notebook *check.Notebook) {
	topLevel := topLevelVariables(cell)
	add := func(used, user types.Object) {
		if used != nil && used != user && (notebook.Lookup(used.Name()) == used || topLevel[used]) {
			if d[used] == nil {
				d[used] = map[string]types.Object{}
			}
			d[used][user.Name()] = user
		}
	}
	addCode := func(code ast.Node, user types.Object) {
		for node := range ast.Preorder(code) {
			if name, ok := node.(*ast.Ident); ok {
				add(cell.Info.Uses[name], user)
			}
		}
	}
	for _, fn := range cell.Funcs {
		if fn.Decl.Recv != nil {
			addCode(fn.Decl, check.ReceiverBase(fn.Object).Obj())
		} else {
			addCode(fn.Decl, fn.Object)
		}
	}
	for stmt, defined := range cell.Defines {
		for _, v := range defined {
			check.EachNamed(v.Type(), func(t *types.Named) { add(t.Obj(), v) })
			if _, isFunc := v.Type().Underlying().(*types.Signature); isFunc || strings.HasSuffix(v.Type().String(), "solver.Function") {
				ast.Inspect(stmt, func(node ast.Node) bool {
					if isFuncLit(node) {
						addCode(node, v)
					}
					return !isFuncLit(node)
				})
			}
		}
	}
}

func topLevelVariables(cell *check.Cell) map[types.Object]bool {
	all := map[types.Object]bool{}
	for _, defined := range cell.Defines {
		for _, v := range defined {
			all[v] = true
		}
	}
	return all
}

// replace is called when cell gives old's name a new meaning. It returns a note
// if that leaves something behind.
func (d dependents) replace(old, fresh types.Object, cell *check.Cell, notebook *check.Notebook) (notes []string) {
	users := d[old]
	if old == fresh || len(users) == 0 {
		return nil
	}
	delete(d, old)
	if reaches(old, fresh) {
		maps.Copy(users, d[fresh])
		d[fresh] = users
		return nil
	}
	for _, obj := range slices.AppendSeq(slices.Clone(cell.Declared), maps.Keys(topLevelVariables(cell))) {
		delete(users, obj.Name())
	}
	maps.DeleteFunc(users, func(name string, user types.Object) bool { return notebook.Lookup(name) != user })
	if len(users) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("note: the old %s is still used by %s; define that again to use the new one",
		old.Name(), abbreviate(strings.Join(slices.Sorted(maps.Keys(users)), ", "), 200))}
}

// reaches reports whether code that was written for old behaves as if for fresh.
func reaches(old, fresh types.Object) bool {
	sameType := types.Identical(old.Type(), fresh.Type())
	switch old := old.(type) {
	case *types.PkgName:
		return true
	case *types.Const:
		fresh, ok := fresh.(*types.Const)
		return ok && sameType && constant.Compare(old.Val(), token.EQL, fresh.Val())
	}
	_, isConst := fresh.(*types.Const)
	return sameType && !isConst
}
