package stdlib

import (
	"fmt"
	"go/constant"
	"go/token"
	"go/types"
	"os"
	"runtime"

	"golang.org/x/tools/go/gcexportdata"
)

// An Importer loads the type data of built-in packages when they are first
// asked for. It is not safe for concurrent use.
type Importer struct {
	fset *token.FileSet
	// packages also holds the parts of other packages that the loaded ones mention.
	packages map[string]*types.Package
	loaded   map[string]bool
}

// NewImporter returns an importer that has loaded nothing yet.
func NewImporter(fset *token.FileSet) *Importer {
	return &Importer{fset: fset, packages: map[string]*types.Package{}, loaded: map[string]bool{}}
}

// Import implements [types.Importer].
func (im *Importer) Import(path string) (*types.Package, error) {
	if path == "unsafe" {
		return types.Unsafe, nil
	}
	if im.loaded[path] {
		return im.packages[path], nil
	}
	if Name(path) == "" {
		return nil, fmt.Errorf("package %q is not built in", path)
	}
	r, err := open(path, "types")
	if err != nil {
		return nil, err
	}
	pkg, err := gcexportdata.Read(r, im.fset, im.packages, path)
	if err != nil {
		return nil, err
	}
	for name, value := range platformConstants[path] {
		c := pkg.Scope().Lookup(name).(*types.Const)
		*c = *types.NewConst(token.NoPos, pkg, name, c.Type(), value)
	}
	im.loaded[path] = true
	return pkg, nil
}

// Loaded returns the packages imported so far.
func (im *Importer) Loaded() []*types.Package {
	var all []*types.Package
	for path := range im.loaded {
		all = append(all, im.packages[path])
	}
	return all
}

// platformConstants corrects the type data, which describes linux/amd64.
var platformConstants = map[string]map[string]constant.Value{
	"os": {
		"O_APPEND": integer(os.O_APPEND), "O_CREATE": integer(os.O_CREATE), "O_EXCL": integer(os.O_EXCL),
		"O_SYNC": integer(os.O_SYNC), "O_TRUNC": integer(os.O_TRUNC), "DevNull": constant.MakeString(os.DevNull),
		"PathSeparator": integer(os.PathSeparator), "PathListSeparator": integer(os.PathListSeparator),
	},
	"path/filepath": {"Separator": integer(os.PathSeparator), "ListSeparator": integer(os.PathListSeparator)},
	"runtime":       {"GOOS": constant.MakeString(runtime.GOOS), "GOARCH": constant.MakeString(runtime.GOARCH)},
}

func integer(n int) constant.Value { return constant.MakeInt64(int64(n)) }
