package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"slices"
)

// A Probe is what can be known about one name in an unfinished cell.
type Probe struct {
	Info *types.Info
	// Path leads from a top-level statement or declaration down to the name.
	Path []ast.Node
	// Local has what the cell itself makes visible there.
	Local map[string]types.Object
	// Comment is the comment above the name's declaration, if that is in the cell.
	Comment string
}

// Probe looks at the identifier text[start:end], whatever is wrong with the rest
// of the cell. It changes nothing, and returns nil if it learns nothing.
func (n *Notebook) Probe(text string, start, end int) *Probe {
	first := n.Fset.Base()
	defer n.forgetFilesFrom(first)

	tokens, _ := Scan(text[:end])
	closers := closersFor(tokens)
	attempts := []string{text, text[:end] + closers}
	for i := range len(closers) + 1 { // the name may be in the head of an if or a for
		attempts = append(attempts, text[:end]+closers[:i]+" {}"+closers[i:], text[:end]+closers[:i]+"; {}"+closers[i:])
	}
	// Failing that, keep only the operand, with or without the statements before it.
	operand, statement := operandStart(tokens), statementStart(tokens)
	attempts = append(attempts, text[:min(statement, operand)]+blanked(text[min(statement, operand):operand])+text[operand:end],
		blanked(text[:operand])+text[operand:end])
	for _, attempt := range attempts {
		source := &Source{Text: attempt}
		if s, err := n.parse(source); err == nil {
			return n.probe(source, s, start)
		}
	}
	return nil
}

func (n *Notebook) forgetFilesFrom(base int) {
	n.originsMu.Lock()
	defer n.originsMu.Unlock()
	for base < n.Fset.Base() {
		file := n.Fset.File(token.Pos(base))
		base += file.Size() + 1
		if _, isCell := n.origins[file]; isCell {
			delete(n.origins, file)
			n.Fset.RemoveFile(file)
		}
	}
}

func closersFor(tokens []Token) (closers string) {
	pairs := map[token.Token]string{token.LPAREN: ")", token.LBRACK: "]", token.LBRACE: "}"}
	for _, t := range tokens {
		if closer, ok := pairs[t.Kind]; ok {
			closers = closer + closers
		} else if t.Depth < len(closers) {
			closers = closers[min(1, len(closers)):]
		}
	}
	return closers
}

// operandStart returns where the chain of selectors, calls and indexes starts
// that the tokens end with.
func operandStart(tokens []Token) int {
	i := len(tokens) - 1
	for i > 0 && tokens[i].Kind != token.IDENT {
		i--
	}
	for depth := tokens[i].Depth; i > 0; i-- {
		this, before := tokens[i], tokens[i-1]
		continues := this.Kind == token.PERIOD || this.Kind == token.LPAREN || this.Kind == token.LBRACK
		endsOperand := before.Kind == token.IDENT || before.Kind == token.RPAREN || before.Kind == token.RBRACK
		inside := this.Depth > depth || this.Kind == token.RPAREN || this.Kind == token.RBRACK
		if !inside && before.Kind != token.PERIOD && (!continues || !endsOperand) {
			break
		}
	}
	return tokens[i].Offset
}

// statementStart returns where the last top-level statement starts.
func statementStart(tokens []Token) (offset int) {
	for i, t := range tokens[:max(0, len(tokens)-2)] {
		if t.Kind == token.SEMICOLON && t.Text == "\n" && t.Depth == 0 {
			offset = tokens[i+1].Offset
		}
	}
	return offset
}

func (n *Notebook) probe(source *Source, s *syntax, offset int) *Probe {
	c := n.newCell(source)
	defer c.Discard()
	defer func() { _ = recover() }() // broken code costs a completion, not the kernel
	c.Info.Scopes = map[ast.Node]*types.Scope{}
	defs := indexDefinitions(s)
	// Their faults are no obstacle here.
	_ = c.addImports(s.imports)
	_ = c.checkDeclarations(s, defs)
	_ = c.checkStatements(s, defs)
	_ = c.checkBodies(defs)

	p := &Probe{Info: c.Info, Local: maps.Clone(c.declared)}
	for _, decl := range s.decls {
		p.find(decl, s.declFile.FileStart+token.Pos(len(declPrefix)+offset))
	}
	for _, stmt := range s.stmts {
		if pos := s.stmtStart + token.Pos(offset); p.Path == nil && stmt.End() <= pos || p.Path != nil && !isStmt(p.Path[0]) {
			for _, v := range c.Defines[stmt] {
				p.Local[v.Name()] = v
			}
		} else {
			p.find(stmt, pos)
		}
	}
	if p.Path == nil {
		return nil
	}
	name := p.Path[len(p.Path)-1].(*ast.Ident)
	for _, node := range p.Path {
		switch fn := node.(type) {
		case *ast.FuncDecl:
			node = fn.Type
		case *ast.FuncLit:
			node = fn.Type
		}
		if scope := c.Info.Scopes[node]; scope != nil {
			for _, local := range scope.Names() {
				if obj := scope.Lookup(local); obj.Pos() < name.Pos() {
					p.Local[local] = obj
				}
			}
		}
	}
	if obj := c.Info.ObjectOf(name); obj != nil {
		p.Comment = n.CommentAbove(obj.Pos())
	}
	return p
}

func isStmt(node ast.Node) bool {
	_, ok := node.(ast.Stmt)
	return ok
}

// find sets the path, if an identifier under root starts at pos.
func (p *Probe) find(root ast.Node, pos token.Pos) {
	ast.PreorderStack(root, nil, func(node ast.Node, stack []ast.Node) bool {
		if name, ok := node.(*ast.Ident); ok && name.Pos() == pos {
			p.Path = append(slices.Clone(stack), name)
		}
		return true
	})
}

// Completeness says whether text is "complete", "incomplete" or "invalid" as
// the whole of a cell, and how many brackets are open at its end.
func Completeness(text string) (status string, open int) {
	tokens, faults := Scan(text)
	last := tokens[len(tokens)-1]
	switch {
	case slices.ContainsFunc(tokens, func(t Token) bool { return t.Depth < 0 }):
		return "invalid", 0
	case slices.Contains(faults, "raw string literal not terminated"), slices.Contains(faults, "comment not terminated"):
		return "incomplete", 0
	case len(faults) > 0:
		return "invalid", 0
	case last.Depth > 0, len(tokens) > 1 && tokens[len(tokens)-2].Kind != token.SEMICOLON:
		return "incomplete", last.Depth
	}
	scratch := &Notebook{Fset: token.NewFileSet(), origins: map[*token.File]origin{}}
	if _, err := scratch.parse(&Source{Text: text}); err != nil {
		return "invalid", 0
	}
	return "complete", 0
}
