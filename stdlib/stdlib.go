// Package stdlib holds what a cell can import. For each package it has three
// things, all built into the binary so that a kernel needs no Go toolchain:
// type data for go/types, the compiled symbols, and doc comments.
//
// It is plumbing for the kernel, and carries no promise of compatibility. The
// list of packages is in internal/generate/packages.go.
package stdlib

import (
	"compress/gzip"
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/entroprox/entroprox/stdlib/internal/symbols"
)

// Module is the import path of entroprox itself.
const Module = "github.com/entroprox/entroprox"

// preloaded lists the packages that need no import.
var preloaded = []string{
	Module + "/solver", Module + "/solver/sparse", Module + "/solver/problems",
	Module + "/stdlib/viz", Module + "/stdlib/data", Module + "/stdlib/nb",
	"gonum.org/v1/gonum/mat", "gonum.org/v1/gonum/floats", "gonum.org/v1/gonum/stat", "gonum.org/v1/gonum/optimize",
	"gonum.org/v1/plot", "gonum.org/v1/plot/plotter", "gonum.org/v1/plot/vg",
	"bufio", "bytes", "cmp", "container/heap", "context", "encoding/csv", "encoding/json", "errors", "fmt",
	"image", "image/color", "io", "iter", "log", "maps", "math", "math/big", "math/bits", "math/cmplx",
	"math/rand/v2", "os", "path/filepath", "reflect", "regexp", "runtime", "slices", "sort", "strconv", "strings",
	"sync", "sync/atomic", "time", "unicode", "unicode/utf8",
}

// Preloaded maps the names of the packages that need no import to their paths.
func Preloaded() map[string]string {
	byName := make(map[string]string, len(preloaded))
	for _, path := range preloaded {
		if pkg, ok := symbols.Packages[path]; ok {
			byName[pkg.Name] = path
		}
	}
	return byName
}

// Paths returns the import paths of all built-in packages, sorted.
func Paths() []string { return slices.Sorted(maps.Keys(symbols.Packages)) }

// Name returns the name of the built-in package at path, or "" if there is none.
func Name(path string) string { return symbols.Packages[path].Name }

// Symbol returns a compiled function, a pointer to a variable, or a nil pointer
// to a type. It returns the zero Value for anything else, such as a generic.
func Symbol(path, name string) reflect.Value {
	table := symbols.Packages[path].Symbols
	i, found := slices.BinarySearchFunc(table, name, func(s symbols.Symbol, name string) int {
		return strings.Compare(s.Name, name)
	})
	if !found {
		return reflect.Value{}
	}
	return reflect.ValueOf(table[i].Value)
}

var docs sync.Map // import path → map[string]string

// Doc returns the doc comment of a package's member, named as "Minimize" or
// "Result.X". The empty name stands for the package itself.
func Doc(path, name string) string {
	cached, ok := docs.Load(path)
	if !ok {
		var comments map[string]string
		if r, err := open(path, "docs"); err == nil {
			_ = json.NewDecoder(r).Decode(&comments) // embedded data, covered by a test
		}
		cached, _ = docs.LoadOrStore(path, comments)
	}
	return cached.(map[string]string)[name]
}

func open(path, kind string) (*gzip.Reader, error) {
	file, err := symbols.Data.Open("data/" + symbols.Packages[path].File + "." + kind + ".gz")
	if err != nil {
		return nil, err
	}
	return gzip.NewReader(file)
}
