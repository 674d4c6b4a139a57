package check

import (
	"go/ast"
	"go/token"
	"slices"
)

// definer returns the statement whose definition of name is meant in node: the
// last one before node, or else the first one after it. It returns -1 if the
// cell has none.
func (d definitions) definer(name string, node ast.Node) int {
	found, pos := -1, node.Pos()
	if _, ok := node.(ast.Decl); ok {
		pos += d.shift
	}
	for _, i := range d.byName[name] {
		if found < 0 || d.stmts[i].End() <= pos {
			found = i
		}
	}
	return found
}

// definitions indexes a cell's statements, in source order, by what they define.
type definitions struct {
	stmts  []ast.Stmt
	byName map[string][]int
	// shift moves a declaration's position into the file of the statements.
	shift token.Pos
}

func indexDefinitions(s *syntax) definitions {
	stmts := s.stmts
	d := definitions{stmts, map[string][]int{}, s.stmtStart - s.declFile.FileStart - token.Pos(len(declPrefix))}
	for i, stmt := range stmts {
		for _, name := range definedBy(stmt) {
			d.byName[name.Name] = append(d.byName[name.Name], i)
		}
	}
	return d
}

// mentions returns the names in node that are not its own locals. Method names
// come with a leading dot.
func mentions(node ast.Node) (names []string) {
	var visit func(ast.Node) bool
	visit = func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.SelectorExpr:
			names = append(names, "."+n.Sel.Name)
			ast.Inspect(n.X, visit)
			return false
		case *ast.KeyValueExpr:
			if _, mayBeField := n.Key.(*ast.Ident); mayBeField {
				ast.Inspect(n.Value, visit)
				return false
			}
		case *ast.Field:
			ast.Inspect(n.Type, visit)
			return false
		case *ast.Ident:
			// The parser's resolution is rough, but there are no types yet.
			if n.Obj == nil || n.Obj.Pos() < node.Pos() || n.Obj.Pos() >= node.End() { //nolint:staticcheck
				names = append(names, n.Name)
			}
		}
		return true
	}
	ast.Inspect(node, visit)
	return names
}

func isVar(stmt ast.Stmt) bool {
	_, ok := stmt.(*ast.DeclStmt)
	return ok
}

// inRunningOrder returns the statements in the order written, except that a var
// declaration moves up before what needs it, as at Go's package level.
func (d definitions) inRunningOrder(decls []ast.Decl) []ast.Stmt {
	if len(d.stmts) == 0 || !slices.ContainsFunc(d.stmts[1:], isVar) {
		return d.stmts
	}
	needs := d.dependencies(decls)
	done := make([]bool, len(d.stmts))
	var order []ast.Stmt
	for first := range d.stmts {
		if done[first] {
			continue
		}
		batch := []int{first}
		for next := first + 1; next < len(d.stmts) && isVar(d.stmts[next-1]) && isVar(d.stmts[next]); next++ {
			if !done[next] {
				batch = append(batch, next)
			}
		}
		for _, i := range batch {
			for _, needed := range needs[i] {
				if !slices.Contains(batch, needed) {
					batch = append(batch, d.hoistable(needed, needs, done, batch)...)
				}
			}
		}
		// Go's rule: take the earliest that is ready, again and again.
		slices.Sort(batch)
		for len(batch) > 0 {
			ready := max(0, slices.IndexFunc(batch, func(i int) bool {
				return !slices.ContainsFunc(needs[i], func(j int) bool { return slices.Contains(batch, j) })
			}))
			done[batch[ready]], order = true, append(order, d.stmts[batch[ready]])
			batch = slices.Delete(batch, ready, ready+1)
		}
	}
	return order
}

// hoistable returns statement i and all that it still needs, or nothing if that
// includes more than var declarations.
func (d definitions) hoistable(i int, needs [][]int, done []bool, batch []int) (group []int) {
	for todo := []int{i}; len(todo) > 0; todo = todo[1:] {
		switch j := todo[0]; {
		case done[j] || slices.Contains(group, j):
		case !isVar(d.stmts[j]):
			return nil
		case !slices.Contains(batch, j):
			group, todo = append(group, j), append(todo, needs[j]...)
		}
	}
	return group
}

// dependencies returns, for each statement, the others that define variables
// which it mentions, itself or through the cell's functions.
func (d definitions) dependencies(decls []ast.Decl) [][]int {
	funcs := map[string][]*ast.FuncDecl{}
	for _, decl := range decls {
		if fn, ok := decl.(*ast.FuncDecl); ok {
			name := fn.Name.Name
			if fn.Recv != nil {
				name = "." + name
			}
			funcs[name] = append(funcs[name], fn)
		}
	}
	mentioned := map[ast.Node][]string{}
	needs := make([][]int, len(d.stmts))
	for i, stmt := range d.stmts {
		seen := map[string]bool{}
		for todo := []ast.Node{stmt}; len(todo) > 0; todo = todo[1:] {
			node := todo[0]
			if mentioned[node] == nil {
				mentioned[node] = mentions(node)
			}
			for _, name := range mentioned[node] {
				if j := d.definer(name, node); j >= 0 && j != i && !slices.Contains(needs[i], j) {
					needs[i] = append(needs[i], j)
				}
				if !seen[name] {
					seen[name] = true
					for _, fn := range funcs[name] {
						todo = append(todo, fn)
					}
				}
			}
		}
	}
	return needs
}
