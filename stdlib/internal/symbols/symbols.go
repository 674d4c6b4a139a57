// Package symbols holds the generated tables behind package stdlib. They are
// static data, so they cost nothing at start-up.
package symbols

import "embed"

// Data holds each package's type data and doc comments.
//
//go:embed data
var Data embed.FS

// A Package is one importable package.
type Package struct {
	Name    string
	File    string   // the base name of its files in Data
	Symbols []Symbol // sorted by name
}

// A Symbol is a function, a pointer to a variable, or a nil pointer to a type.
type Symbol struct {
	Name  string
	Value any
}
