package engine

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
	"strings"

	"github.com/entroprox/entroprox/kernel/internal/check"
)

// unreadErrors returns, for each statement, the top-level error variables that
// it assigns and that the cell does not read before assigning them again.
func unreadErrors(cell *check.Cell, notebook *check.Notebook) map[ast.Stmt][]*types.Var {
	topLevel := topLevelVariables(cell)
	uses := func(root ast.Node) (written []*types.Var, read map[string]bool) {
		read = map[string]bool{}
		ast.PreorderStack(root, nil, func(node ast.Node, stack []ast.Node) bool {
			name, ok := node.(*ast.Ident)
			if !ok {
				return true
			}
			v, _ := cell.Info.ObjectOf(name).(*types.Var)
			switch {
			case v == nil || !types.Identical(v.Type(), errorType) || !topLevel[v] && notebook.Lookup(v.Name()) != v:
			case len(stack) == 0 || !assigns(stack[len(stack)-1], name):
				read[v.Name()] = true
			case !slices.Contains(written, v) && !slices.ContainsFunc(stack, isFuncLit) && !isSentinel(stack[len(stack)-1], name):
				written = append(written, v)
			}
			return true
		})
		return written, read
	}

	// Going backwards, live has the names whose present value will be read.
	live := map[string]bool{}
	for _, result := range cell.Results {
		_, read := uses(result)
		maps.Copy(live, read)
	}
	always := map[string]bool{}
	for _, fn := range cell.Funcs {
		_, read := uses(fn.Decl.Body)
		maps.Copy(always, read)
	}
	unread := map[ast.Stmt][]*types.Var{}
	for _, stmt := range slices.Backward(cell.Stmts) {
		written, read := uses(stmt)
		_, simple := stmt.(*ast.AssignStmt)
		for _, v := range written {
			if !live[v.Name()] && !always[v.Name()] && (simple || !read[v.Name()]) {
				unread[stmt] = append(unread[stmt], v)
			}
			if simple {
				live[v.Name()] = false
			}
		}
		maps.Copy(live, read)
	}
	return unread
}

func isFuncLit(node ast.Node) bool {
	_, ok := node.(*ast.FuncLit)
	return ok
}

// assigns reports whether parent gives name a value.
func assigns(parent ast.Node, name *ast.Ident) bool {
	switch parent := parent.(type) {
	case *ast.AssignStmt:
		return slices.Contains(parent.Lhs, ast.Expr(name)) && (parent.Tok == token.ASSIGN || parent.Tok == token.DEFINE)
	case *ast.ValueSpec:
		return slices.Contains(parent.Names, name)
	}
	return false
}

// isSentinel reports whether parent is like var ErrEmpty = errors.New("empty"),
// which defines an error and reports no failure.
func isSentinel(parent ast.Node, name *ast.Ident) bool {
	_, isVar := parent.(*ast.ValueSpec)
	return isVar && len(name.Name) > 3 && strings.EqualFold(name.Name[:3], "err") && token.IsExported(name.Name[3:])
}
