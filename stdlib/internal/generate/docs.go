package main

import (
	"go/ast"
	"go/doc"
	"go/parser"
	"go/token"

	"golang.org/x/tools/go/packages"
)

// docComments returns the comments on pkg ("") and on its exported members
// ("Name", or "Type.Name" for a method or field).
func docComments(pkg *packages.Package) (map[string]string, error) {
	fset := token.NewFileSet()
	var files []*ast.File
	for _, path := range pkg.GoFiles {
		file, err := parser.ParseFile(fset, path, nil, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		files = append(files, file)
	}
	parsed, err := doc.NewFromFiles(fset, files, pkg.PkgPath)
	if err != nil {
		return nil, err
	}
	c := comments{}
	c.add("", parsed.Doc)
	c.addValues(parsed.Consts, parsed.Vars)
	c.addFuncs("", parsed.Funcs)
	for _, t := range parsed.Types {
		c.add(t.Name, t.Doc)
		c.addValues(t.Consts, t.Vars)
		c.addFuncs("", t.Funcs)
		c.addFuncs(t.Name+".", t.Methods)
		switch definition := t.Decl.Specs[0].(*ast.TypeSpec).Type.(type) {
		case *ast.StructType:
			c.addFields(t.Name+".", definition.Fields)
		case *ast.InterfaceType:
			c.addFields(t.Name+".", definition.Methods)
		}
	}
	return c, nil
}

type comments map[string]string

// add records the first of texts that is not empty.
func (c comments) add(name string, texts ...string) {
	for _, text := range texts {
		if text != "" {
			c[name] = text
			return
		}
	}
}

func (c comments) addFuncs(prefix string, funcs []*doc.Func) {
	for _, f := range funcs {
		c.add(prefix+f.Name, f.Doc)
	}
}

func (c comments) addFields(prefix string, fields *ast.FieldList) {
	for _, field := range fields.List {
		for _, name := range field.Names {
			c.add(prefix+name.Name, field.Doc.Text(), field.Comment.Text())
		}
	}
}

func (c comments) addValues(lists ...[]*doc.Value) {
	for _, list := range lists {
		for _, group := range list {
			for _, spec := range group.Decl.Specs {
				spec := spec.(*ast.ValueSpec)
				for _, name := range spec.Names {
					c.add(name.Name, spec.Doc.Text(), spec.Comment.Text(), group.Doc)
				}
			}
		}
	}
}
