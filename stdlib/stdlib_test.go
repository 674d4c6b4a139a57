package stdlib

import (
	"go/token"
	"go/types"
	"strings"
	"testing"
)

// Whatever go/types accepts must be there at run time.
func TestEveryNameHasASymbol(t *testing.T) {
	importer := NewImporter(token.NewFileSet())
	for _, path := range Paths() {
		pkg, err := importer.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range pkg.Scope().Names() {
			obj := pkg.Scope().Lookup(name)
			_, isVar := obj.(*types.Var)
			fn, isFunc := obj.(*types.Func)
			needed := isVar || isFunc && fn.Signature().TypeParams().Len() == 0
			if needed && obj.Exported() && !Symbol(path, name).IsValid() {
				t.Errorf("%s.%s has no symbol", path, name)
			}
		}
		if Doc(path, "") == "" {
			t.Errorf("%s has no doc comment", path)
		}
	}
}

func TestDoc(t *testing.T) {
	for name, want := range map[string]string{"Dense": "dense matrix", "Dense.Mul": "matrix product", "NewDense": "creates"} {
		if got := Doc("gonum.org/v1/gonum/mat", name); !strings.Contains(got, want) {
			t.Errorf("Doc(%s) = %q, want it to mention %q", name, got, want)
		}
	}
}

func TestPreloadedRandIsVersion2(t *testing.T) {
	if got := Preloaded()["rand"]; got != "math/rand/v2" {
		t.Errorf("rand is %q", got)
	}
}
