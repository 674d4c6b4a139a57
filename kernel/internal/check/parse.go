package check

import (
	"bytes"
	"errors"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
)

// A Token is one token of a cell.
type Token struct {
	Offset int
	Kind   token.Token
	Text   string
	Depth  int // of the brackets around it
}

// Scan returns the tokens of text, without comments, and the messages about
// what is no token.
func Scan(text string) (tokens []Token, faults []string) {
	file := token.NewFileSet().AddFile("", -1, len(text))
	var s scanner.Scanner
	s.Init(file, []byte(text), func(_ token.Position, message string) { faults = append(faults, message) }, 0)
	for depth := 0; ; {
		pos, kind, literal := s.Scan()
		if kind == token.RPAREN || kind == token.RBRACK || kind == token.RBRACE {
			depth--
		}
		tokens = append(tokens, Token{file.Offset(pos), kind, literal, depth})
		switch kind {
		case token.LPAREN, token.LBRACK, token.LBRACE:
			depth++
		case token.EOF:
			return tokens, faults
		}
	}
}

// syntax is a parsed cell. No Go grammar allows declarations and statements
// side by side, so the text is parsed twice, with one kind blanked out each time.
type syntax struct {
	imports    []*ast.ImportSpec
	decls      []ast.Decl // constants, types and functions
	stmts      []ast.Stmt // variable declarations too, one spec each
	declFile   *ast.File
	stmtStart  token.Pos // of the source's first byte, among the statements
	results    int       // how many statements the last one has been cut into
	suppressed bool      // the cell ends in a semicolon
}

const (
	declPrefix = "package main;"
	stmtPrefix = "package main;func _(){"
)

func (n *Notebook) parse(source *Source) (*syntax, error) {
	tokens, _ := Scan(source.Text)
	for _, t := range tokens {
		if t.Depth < 0 {
			return nil, Errors{{source.At(t.Offset), "syntax error: unexpected " + t.Kind.String()}}
		}
	}
	imports, decls, stmts := separate(source.Text, tokens)
	commas := finalCommas(tokens)
	for _, offset := range commas {
		stmts[offset] = ';'
	}
	var faults Errors
	importFile := n.parseFile(source, declPrefix, imports, "", &faults)
	s := &syntax{results: 1 + len(commas), declFile: n.parseFile(source, declPrefix, decls, "", &faults)}
	stmtFile := n.parseFile(source, stmtPrefix+source.Before, stmts, "\n"+source.After+"}", &faults)
	if err := faults.orNil(); err != nil {
		return nil, err.(Errors)[:1] // the rest usually follow from the first
	}
	s.imports, s.decls = importFile.Imports, s.declFile.Decls
	s.stmtStart = stmtFile.FileStart + token.Pos(len(stmtPrefix))
	for _, stmt := range stmtFile.Decls[0].(*ast.FuncDecl).Body.List {
		s.stmts = append(s.stmts, splitVar(stmt)...)
	}
	if last := len(tokens) - 2; last >= 0 {
		s.suppressed = tokens[last].Kind == token.SEMICOLON && tokens[last].Text == ";"
	}
	return s, nil
}

func (n *Notebook) parseFile(source *Source, prefix string, text []byte, suffix string, faults *Errors) *ast.File {
	if suffix == "" && len(bytes.TrimSpace(text)) == 0 {
		return &ast.File{Name: ast.NewIdent("main")}
	}
	base := n.Fset.Base()
	file, err := parser.ParseFile(n.Fset, source.Name, prefix+string(text)+suffix, 0)
	n.originsMu.Lock()
	n.origins[n.Fset.File(token.Pos(base))] = origin{source, len(prefix)}
	n.originsMu.Unlock()
	if list, ok := errors.AsType[scanner.ErrorList](err); ok {
		for _, e := range list {
			message := e.Msg
			if e.Pos.Offset-len(prefix) >= len(text) && suffix != "" {
				message = "the cell ends in the middle of a statement"
			}
			*faults = append(*faults, Error{source.At(e.Pos.Offset - len(prefix)), "syntax error: " + message})
		}
	}
	return file
}

// separate returns three copies of text, in which all but the imports, the
// other declarations and the statements are blanked out.
func separate(text string, tokens []Token) (imports, decls, stmts []byte) {
	blank := []byte(blanked(text))
	imports, decls, stmts = bytes.Clone(blank), bytes.Clone(blank), blank
	for start := 0; tokens[start].Kind != token.EOF; {
		next := start
		for tokens[next].Kind != token.EOF && (tokens[next].Kind != token.SEMICOLON || tokens[next].Depth > 0) {
			next++
		}
		next = min(next+1, len(tokens)-1)
		from, to := tokens[start].Offset, tokens[next].Offset
		switch kind := tokens[start].Kind; {
		case kind == token.PACKAGE && next-start == 3:
		case kind == token.IMPORT:
			copy(imports[from:], text[from:to])
		case kind == token.TYPE, kind == token.CONST, kind == token.FUNC && declaresFunc(tokens[start+1:next]):
			copy(decls[from:], text[from:to])
		default:
			copy(stmts[from:], text[from:to])
		}
		start = next
	}
	return imports, decls, stmts
}

// finalCommas returns the offsets of the commas, if the cell ends in a list of
// expressions such as "x, y". Each is then parsed as a statement.
func finalCommas(tokens []Token) (commas []int) {
	for i := len(tokens) - 3; i >= 0; i-- {
		switch t := tokens[i]; {
		case t.Depth > 0:
		case t.Kind == token.SEMICOLON:
			return commas
		case t.Kind == token.COMMA:
			commas = append(commas, t.Offset)
		case t.Kind == token.ASSIGN, t.Kind == token.DEFINE, t.Kind.IsKeyword() && t.Kind != token.MAP:
			return nil
		}
	}
	return commas
}

// blanked returns spaces with the same length and line breaks as text.
func blanked(text string) string {
	blank := []byte(text)
	for i, b := range blank {
		if b != '\n' {
			blank[i] = ' '
		}
	}
	return string(blank)
}

// declaresFunc reports whether the tokens after "func" start a declaration and
// not a function literal.
func declaresFunc(tokens []Token) bool {
	for i, t := range tokens {
		switch {
		case i == 0 && t.Kind == token.IDENT:
			return true
		case t.Kind == token.RPAREN && t.Depth == 0:
			return i+2 < len(tokens) && tokens[i+1].Kind == token.IDENT && tokens[i+2].Kind == token.LPAREN
		}
	}
	return false
}

// splitVar turns "var (a = 1; b = 2)" into one statement for each spec.
func splitVar(stmt ast.Stmt) []ast.Stmt {
	switch stmt := stmt.(type) {
	case *ast.EmptyStmt:
		return nil
	case *ast.DeclStmt:
		group := stmt.Decl.(*ast.GenDecl)
		var single []ast.Stmt
		for _, spec := range group.Specs {
			single = append(single, &ast.DeclStmt{Decl: &ast.GenDecl{TokPos: spec.Pos(), Tok: group.Tok, Specs: []ast.Spec{spec}}})
		}
		return single
	}
	return []ast.Stmt{stmt}
}

// definedBy returns the names that a top-level statement declares or redeclares.
func definedBy(stmt ast.Stmt) (names []*ast.Ident) {
	switch stmt := stmt.(type) {
	case *ast.LabeledStmt:
		return definedBy(stmt.Stmt)
	case *ast.AssignStmt:
		for _, target := range stmt.Lhs {
			if name, ok := target.(*ast.Ident); ok && stmt.Tok == token.DEFINE && name.Name != "_" {
				names = append(names, name)
			}
		}
	case *ast.DeclStmt:
		for _, spec := range stmt.Decl.(*ast.GenDecl).Specs {
			if spec, ok := spec.(*ast.ValueSpec); ok {
				for _, name := range spec.Names {
					if name.Name != "_" {
						names = append(names, name)
					}
				}
			}
		}
	}
	return names
}

// declaredBy returns the names that a declaration adds to the notebook.
func declaredBy(decl ast.Decl) (names []*ast.Ident) {
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		if decl.Recv == nil && decl.Name.Name != "init" && decl.Name.Name != "_" {
			return []*ast.Ident{decl.Name}
		}
	case *ast.GenDecl:
		for _, spec := range decl.Specs {
			if spec, ok := spec.(*ast.TypeSpec); ok && spec.Name.Name != "_" {
				names = append(names, spec.Name)
			}
		}
		names = append(names, definedBy(&ast.DeclStmt{Decl: decl})...)
	}
	return names
}
