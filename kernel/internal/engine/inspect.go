package engine

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/entroprox/entroprox/kernel/internal/check"
	"github.com/entroprox/entroprox/solver"
	"github.com/entroprox/entroprox/stdlib"
	"github.com/entroprox/entroprox/stdlib/display"
)

// Inspect describes the name at the cursor, a byte offset, or else the function
// whose arguments the cursor is among.
func (e *Engine) Inspect(code string, cursor int) (display.Bundle, bool) {
	cursor = max(0, min(cursor, len(code)))
	for _, at := range append([]int{cursor}, openCalls(goOnly(code)[:cursor])...) {
		if text, _ := e.describe(code, at); text != "" {
			return display.Text(text), true
		}
	}
	return display.Bundle{}, false
}

// openCalls returns the offsets of the parentheses that are open at the end of
// code, or have just been closed, innermost first.
func openCalls(code string) (offsets []int) {
	tokens, _ := check.Scan(strings.TrimSuffix(code, ")"))
	depth := tokens[len(tokens)-1].Depth
	for _, t := range slices.Backward(tokens) {
		if t.Depth < depth {
			if depth = t.Depth; t.Kind == token.LPAREN {
				offsets = append(offsets, t.Offset)
			}
		}
	}
	return offsets
}

// describe returns the help on the word at offset, and its object if it is Go.
func (e *Engine) describe(code string, offset int) (string, types.Object) {
	e.stateMu.Lock()
	defer e.stateMu.Unlock()
	start, end := wordStart(code, offset), wordEnd(code, offset)
	word := code[start:end]
	if strings.HasSuffix(code[:start], "%") {
		for _, m := range magics() {
			if strings.TrimLeft(m.name, "%") == word && strings.HasSuffix(code[:end], m.name) {
				return m.usage() + "\n\n" + m.summary, nil
			}
		}
	}
	if !token.IsIdentifier(word) {
		return "", nil
	}
	var obj types.Object
	var comment string
	if isMathCell(code) {
		obj = e.notebook.Lookup(word)
	} else if probe := e.notebook.Probe(goOnly(code), start, end); probe != nil {
		obj, comment = probe.Info.ObjectOf(probe.Path[len(probe.Path)-1].(*ast.Ident)), probe.Comment
		if obj != nil && comment == "" {
			comment = docComment(obj)
		}
	}
	if obj == nil {
		for _, atom := range solver.Atoms() {
			if atom.Name == word {
				return atom.Signature + "\n\nIn a formula: " + atom.Doc, nil
			}
		}
		return "", nil
	}
	return strings.TrimSpace(declaration(obj) + "\n\n" + comment), obj
}

func packageName(pkg *types.Package) string {
	if pkg.Path() == "main" {
		return ""
	}
	return pkg.Name()
}

func typeString(t types.Type) string { return types.TypeString(t, packageName) }

// declaration spells obj as Go does, with the members of a type.
func declaration(obj types.Object) string {
	switch obj := obj.(type) {
	case *types.PkgName:
		return fmt.Sprintf("package %s // import %q", obj.Imported().Name(), obj.Imported().Path())
	case *types.Builtin:
		return builtins[obj.Name()].signature
	case *types.Const:
		return types.ObjectString(obj, packageName) + " = " + obj.Val().String()
	case *types.TypeName:
		text := "type " + typeString(obj.Type())
		switch underlying := obj.Type().Underlying().(type) {
		case *types.Struct:
			text += " struct"
		case *types.Interface:
			text += " interface"
		default:
			text += " " + typeString(underlying)
		}
		for _, member := range check.Members(obj.Type()) {
			spelled := typeString(member.Type())
			if _, isMethod := member.(*types.Func); isMethod {
				spelled = strings.TrimPrefix(spelled, "func")
			} else {
				spelled = " " + spelled
			}
			if member.Exported() || member.Pkg().Path() == "main" {
				text += "\n    " + member.Name() + spelled
			}
		}
		return text
	}
	return types.ObjectString(obj, packageName)
}

// docComment returns the comment on a member of a built-in package.
func docComment(obj types.Object) string {
	switch obj := obj.(type) {
	case *types.PkgName:
		return stdlib.Doc(obj.Imported().Path(), "")
	case *types.Builtin:
		return builtins[obj.Name()].doc
	case *types.Func:
		if recv := obj.Signature().Recv(); recv != nil && obj.Pkg() != nil {
			return memberComment(obj.Origin())
		}
	case *types.Var:
		if obj.IsField() {
			return memberComment(obj.Origin())
		}
	}
	if obj.Pkg() == nil {
		return ""
	}
	return stdlib.Doc(obj.Pkg().Path(), obj.Name())
}

// memberComment finds the type that a field or method is declared in.
func memberComment(member types.Object) string {
	scope := member.Pkg().Scope()
	for _, name := range scope.Names() {
		if comment := stdlib.Doc(member.Pkg().Path(), name+"."+member.Name()); comment != "" &&
			slices.Contains(check.Members(scope.Lookup(name).Type()), member) {
			return comment
		}
	}
	return ""
}

var builtins = map[string]struct{ signature, doc string }{
	"append":  {"func append(s []T, more ...T) []T", "Returns s with more elements at its end; assign the result."},
	"cap":     {"func cap(v) int", "How many elements a slice or channel has room for."},
	"clear":   {"func clear(v)", "Empties a map, or sets a slice's elements to zero."},
	"close":   {"func close(c chan<- T)", "Says that nothing more will be sent on a channel."},
	"complex": {"func complex(re, im float64) complex128", "Makes a complex number."},
	"copy":    {"func copy(dst, src []T) int", "Copies as many elements as both have, and returns that count."},
	"delete":  {"func delete(m map[K]V, key K)", "Removes a key from a map."},
	"imag":    {"func imag(z complex128) float64", "The imaginary part."},
	"len":     {"func len(v) int", "The number of elements, or of bytes in a string."},
	"make":    {"func make(T, length, capacity int) T", "Makes a slice, map or channel. The capacity may be left out."},
	"max":     {"func max(x T, more ...T) T", "The greatest argument; NaN if any is NaN."},
	"min":     {"func min(x T, more ...T) T", "The least argument; NaN if any is NaN."},
	"new":     {"func new(T or value) *T", "Returns a pointer to a new variable."},
	"panic":   {"func panic(v any)", "Stops the function, runs its deferred calls, and goes on to its caller."},
	"print":   {"func print(values ...any)", "Writes to standard error."},
	"println": {"func println(values ...any)", "Writes a line to standard error."},
	"real":    {"func real(z complex128) float64", "The real part."},
	"recover": {"func recover() any", "In a deferred function, ends a panic and returns its value."},
}
