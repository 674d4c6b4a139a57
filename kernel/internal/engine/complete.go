package engine

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/entroprox/entroprox/kernel/internal/check"
	"github.com/entroprox/entroprox/solver"
	"github.com/entroprox/entroprox/stdlib"
)

// A Completion is one way to finish a name.
type Completion struct {
	Text string
	// Kind is function, method, variable, field, constant, type, module, keyword, magic or path.
	Kind      string
	Signature string
}

// Complete returns the texts that could replace code[start:end], which ends at
// the cursor. All three are byte offsets.
func (e *Engine) Complete(code string, cursor int) (matches []Completion, start, end int) {
	e.stateMu.Lock()
	defer e.stateMu.Unlock()
	end = max(0, min(cursor, len(code)))
	start = wordStart(code, end)
	lineStart := strings.LastIndexByte(code[:end], '\n') + 1
	line := strings.TrimLeft(code[lineStart:end], " \t")
	source := goOnly(code)

	var candidates []Completion
	switch quote, inComment := lexicalContext(source[:end]); {
	case strings.HasPrefix(line, "%") && !strings.ContainsAny(line, " \t"):
		start = end - len(line)
		for _, m := range magics() {
			candidates = append(candidates, Completion{m.name, "magic", m.summary})
		}
	case strings.HasPrefix(line, "%load "), strings.HasPrefix(line, "!"):
		start = strings.LastIndexAny(code[:end], " \t!") + 1
		candidates = files(code[start:end])
	case isMathCell(code):
		candidates = e.formulaNames(code[:start])
	case inComment:
	case quote >= 0 && isImport(source[:quote]):
		start = quote + 1
		for _, path := range stdlib.Paths() {
			candidates = append(candidates, Completion{Text: path, Kind: "module"})
		}
	case quote >= 0 && strings.Contains(line, "Parse("):
		candidates = e.formulaNames("")
	case quote >= 0:
		start = quote + 1
		candidates = files(code[start:end])
	case start == end || !unicode.IsDigit(rune(code[start])):
		candidates = e.goNames(source, start, end)
	}
	return matching(candidates, code[start:end]), start, end
}

// matching keeps the candidates that start with prefix; failing that, in any case.
func matching(candidates []Completion, prefix string) (matches []Completion) {
	for _, fold := range []func(string) string{strings.Clone, strings.ToLower} {
		for _, c := range candidates {
			if strings.HasPrefix(fold(c.Text), fold(prefix)) {
				matches = append(matches, c)
			}
		}
		if matches != nil {
			break
		}
	}
	slices.SortStableFunc(matches, func(a, b Completion) int { return strings.Compare(a.Text, b.Text) })
	return slices.CompactFunc(matches, func(a, b Completion) bool { return a.Text == b.Text })
}

func isWordRune(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }

func wordStart(code string, end int) int { return len(strings.TrimRightFunc(code[:end], isWordRune)) }

func wordEnd(code string, start int) int {
	return len(code) - len(strings.TrimLeftFunc(code[start:], isWordRune))
}

func isMathCell(code string) bool { return strings.HasPrefix(strings.TrimSpace(code), "%%math") }

// goOnly blanks out the magics in code, but not the Go that they take.
func goOnly(code string) string {
	var kept strings.Builder
	for line := range strings.Lines(code) {
		trimmed := strings.TrimSpace(line)
		hidden := 0
		switch magic, _ := magicOf(trimmed); {
		case magic == "%time", magic == "%timeit", magic == "?" && trimmed[0] == '?':
			hidden = strings.Index(line, magic) + len(magic)
		case magic != "" && magic != "?" && !unfinished(kept.String()):
			hidden = len(strings.TrimRight(line, "\n"))
		}
		kept.WriteString(strings.Repeat(" ", hidden) + line[hidden:])
	}
	return kept.String()
}

// lexicalContext returns where the string starts that code ends in, or -1, and
// whether it ends in a comment.
func lexicalContext(code string) (quote int, inComment bool) {
	tokens, _ := check.Scan(code + "x")
	for _, t := range tokens {
		if t.Kind != token.SEMICOLON && t.Offset+len(t.Text) > len(code) && t.Text != "" {
			if t.Kind == token.STRING {
				return t.Offset, false
			}
			return -1, false
		}
	}
	return -1, true
}

// isImport reports whether a string after code would be an import path.
func isImport(code string) bool {
	tokens, _ := check.Scan(code)
	for _, t := range slices.Backward(tokens) {
		if t.Kind == token.IMPORT || !slices.Contains([]token.Token{token.EOF, token.SEMICOLON, token.STRING, token.IDENT, token.LPAREN}, t.Kind) {
			return t.Kind == token.IMPORT
		}
	}
	return false
}

func files(prefix string) (candidates []Completion) {
	dir, base := filepath.Split(prefix)
	entries, _ := os.ReadDir(filepath.Clean(dir)) // no folder, no candidates
	for _, entry := range entries {
		name := entry.Name()
		if entry.IsDir() {
			name += "/"
		}
		if base != "" || name[0] != '.' {
			candidates = append(candidates, Completion{Text: dir + name, Kind: "path"})
		}
	}
	return candidates
}

// formulaNames returns the atoms, the notebook's data, and the words in before.
func (e *Engine) formulaNames(before string) (candidates []Completion) {
	for _, atom := range solver.Atoms() {
		candidates = append(candidates, Completion{atom.Name, "function", atom.Signature})
	}
	for _, name := range e.notebook.Names() {
		switch obj := e.notebook.Lookup(name); obj.(type) {
		case *types.Var, *types.Const:
			candidates = append(candidates, completionOf(obj))
		}
	}
	for _, word := range strings.FieldsFunc(strings.Replace(before, "%%math", "pi", 1), func(r rune) bool { return !isWordRune(r) }) {
		if token.IsIdentifier(word) {
			candidates = append(candidates, Completion{Text: word, Kind: "variable"})
		}
	}
	return candidates
}

func (e *Engine) goNames(code string, start, end int) (candidates []Completion) {
	// A placeholder keeps a half-typed name from being a keyword, or missing.
	const placeholder = "placeholder"
	probe := e.notebook.Probe(code[:start]+placeholder+code[wordEnd(code, end):], start, start+len(placeholder))
	add := func(objects ...types.Object) {
		for _, obj := range objects {
			if obj != nil && token.IsIdentifier(obj.Name()) && obj.Name() != "_" && obj.Name() != placeholder &&
				(obj.Exported() || obj.Pkg() == nil || obj.Pkg() == e.notebook.Package) {
				candidates = append(candidates, completionOf(obj))
			}
		}
	}
	if strings.HasSuffix(code[:start], ".") && !strings.HasSuffix(code[:start], "...") {
		if probe != nil {
			add(selectable(probe)...)
		}
		return candidates
	}
	if probe != nil {
		add(literalFields(probe)...)
		add(slices.Collect(maps.Values(probe.Local))...)
	}
	for _, name := range e.notebook.Names() {
		add(e.notebook.Lookup(name))
	}
	for name := range stdlib.Preloaded() {
		candidates = append(candidates, Completion{Text: name, Kind: "module"})
	}
	for _, name := range types.Universe.Names() {
		add(types.Universe.Lookup(name))
	}
	for keyword := token.BREAK; keyword <= token.VAR; keyword++ {
		candidates = append(candidates, Completion{Text: keyword.String(), Kind: "keyword"})
	}
	return candidates
}

// selectable returns what can follow the dot before the probed name.
func selectable(probe *check.Probe) (objects []types.Object) {
	selector, ok := probe.Path[len(probe.Path)-2].(*ast.SelectorExpr)
	if !ok {
		return nil
	}
	if name, ok := selector.X.(*ast.Ident); ok {
		if pkg, ok := probe.Info.Uses[name].(*types.PkgName); ok {
			for _, member := range pkg.Imported().Scope().Names() {
				objects = append(objects, pkg.Imported().Scope().Lookup(member))
			}
			return objects
		}
	}
	if t := probe.Info.TypeOf(selector.X); t != nil {
		for _, member := range check.Members(t) {
			obj, _, _ := types.LookupFieldOrMethod(t, true, member.Pkg(), member.Name())
			objects = append(objects, obj)
		}
	}
	return objects
}

// literalFields returns the fields of the struct literal that the name is a key in.
func literalFields(probe *check.Probe) (fields []types.Object) {
	path := probe.Path[:len(probe.Path)-1]
	if pair, ok := path[len(path)-1].(*ast.KeyValueExpr); ok && pair.Key == probe.Path[len(path)] {
		path = path[:len(path)-1]
	}
	if literal, ok := path[len(path)-1].(*ast.CompositeLit); ok && probe.Info.TypeOf(literal) != nil {
		if t, ok := probe.Info.TypeOf(literal).Underlying().(*types.Struct); ok {
			for field := range t.Fields() {
				fields = append(fields, field)
			}
		}
	}
	return fields
}

func completionOf(obj types.Object) Completion {
	c := Completion{obj.Name(), "variable", typeString(obj.Type())}
	switch obj := obj.(type) {
	case *types.Func:
		if c.Kind = "function"; obj.Signature().Recv() != nil {
			c.Kind = "method"
		}
	case *types.Builtin:
		c.Kind, c.Signature = "function", builtins[obj.Name()].signature
	case *types.Const, *types.Nil:
		c.Kind = "constant"
	case *types.TypeName:
		c.Kind, c.Signature = "type", ""
	case *types.PkgName:
		c.Kind, c.Signature = "module", ""
	case *types.Var:
		if obj.IsField() {
			c.Kind = "field"
		}
	}
	return c
}
