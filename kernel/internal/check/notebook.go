// Package check parses and type-checks cells, and remembers what their names
// mean. It holds the rules by which a notebook differs from a Go file, and
// knows nothing of running code.
//
// go/types sees each cell in three passes: its constants, types and signatures;
// its statements, as the body of one function; then each function's body. The
// names of earlier cells sit in a scope outside the package's, so a cell shadows
// them freely. Only the names that a cell mentions go there, so the time to
// check a cell does not grow with the notebook.
package check

import (
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/entroprox/entroprox/stdlib"
)

// A Notebook is what the cells so far have declared. Only [Notebook.Position]
// is safe for concurrent use.
type Notebook struct {
	Fset     *token.FileSet
	Package  *types.Package
	Importer *stdlib.Importer

	names     map[string]types.Object
	preloaded map[string]string
	// ownMethods lists the methods that came in the same cell as their type.
	ownMethods map[*types.TypeName][]string

	originsMu sync.Mutex // guards origins
	origins   map[*token.File]origin
}

// NewNotebook returns an empty notebook.
func NewNotebook() *Notebook {
	fset := token.NewFileSet()
	return &Notebook{
		Fset:       fset,
		Package:    types.NewPackage("main", "main"),
		Importer:   stdlib.NewImporter(fset),
		names:      map[string]types.Object{},
		preloaded:  stdlib.Preloaded(),
		ownMethods: map[*types.TypeName][]string{},
		origins:    map[*token.File]origin{},
	}
}

// Lookup returns what cells have bound name to, or nil.
func (n *Notebook) Lookup(name string) types.Object { return n.names[name] }

// Bind makes obj the meaning of its name.
func (n *Notebook) Bind(obj types.Object) { n.names[obj.Name()] = obj }

// Names returns the names that cells have bound, sorted.
func (n *Notebook) Names() []string { return slices.Sorted(maps.Keys(n.names)) }

// Resolve is [Notebook.Lookup] that also knows the preloaded packages.
func (n *Notebook) Resolve(name string) types.Object {
	if obj := n.names[name]; obj != nil {
		return obj
	}
	if path, ok := n.preloaded[name]; ok {
		if pkg, err := n.Importer.Import(path); err == nil {
			return types.NewPkgName(token.NoPos, n.Package, name, pkg)
		}
	}
	return nil
}

// NewInfo returns a record of all that lowering needs from go/types.
func NewInfo() *types.Info {
	return &types.Info{
		Types:      map[ast.Expr]types.TypeAndValue{},
		Instances:  map[*ast.Ident]types.Instance{},
		Defs:       map[*ast.Ident]types.Object{},
		Uses:       map[*ast.Ident]types.Object{},
		Implicits:  map[ast.Node]types.Object{},
		Selections: map[*ast.SelectorExpr]*types.Selection{},
	}
}

// pass runs go/types on decls, whose free names resolve gives.
func (n *Notebook) pass(decls []ast.Decl, resolve func(string) types.Object, info *types.Info, bodies bool) (faults []types.Error) {
	file := &ast.File{Name: ast.NewIdent("main"), Decls: decls}
	outer := types.NewScope(types.Universe, token.NoPos, token.NoPos, "notebook")
	ast.Inspect(file, func(node ast.Node) bool {
		if name, ok := node.(*ast.Ident); ok && outer.Lookup(name.Name) == nil {
			if obj := resolve(name.Name); obj != nil {
				outer.Insert(obj)
			}
		}
		return true
	})
	// All cells share one *Package, or they could not see each other's
	// unexported fields. Its scope is emptied in place, since go/types tells a
	// top-level type by its parent scope's address.
	*n.Package.Scope() = *types.NewScope(outer, token.NoPos, token.NoPos, "cell")

	config := types.Config{IgnoreFuncBodies: !bodies, Error: func(err error) {
		if fault := err.(types.Error); !strings.HasSuffix(fault.Msg, "declared and not used") &&
			!strings.HasPrefix(fault.Msg, "declared and not used") {
			faults = append(faults, fault)
		}
	}}
	_ = types.NewChecker(&config, n.Fset, n.Package, info).Files([]*ast.File{file}) // reported through Error
	return faults
}

var qualifiedByMain = regexp.MustCompile(`(^|[^\w."])("main"|main)\.`)

// translate turns go/types' errors into ours.
func (n *Notebook) translate(source *Source, faults []types.Error) (list Errors) {
	for _, fault := range faults {
		message := qualifiedByMain.ReplaceAllString(fault.Msg, "$1")
		if strings.HasPrefix(message, "\t") || strings.Contains(message, "invalid type") && len(list) > 0 {
			continue // "other declaration of", or a consequence of an earlier error
		}
		list = append(list, n.errorAt(source, fault.Pos, message+importHint(message)))
	}
	return list
}

func (n *Notebook) errorAt(source *Source, pos token.Pos, message string) Error {
	position, ok := n.Position(pos)
	if !ok {
		position = source.At(0)
	}
	return Error{position, message}
}

// importHint says how to get a package that is built in but not preloaded.
func importHint(message string) string {
	if name, ok := strings.CutPrefix(message, "undefined: "); ok {
		for _, path := range stdlib.Paths() {
			if stdlib.Name(path) == name {
				return ` (for the package, import "` + path + `")`
			}
		}
	}
	return ""
}
