package lower

import (
	"fmt"
	"io"
	"reflect"
	"strconv"

	"github.com/entroprox/entroprox/kernel/internal/rt"
	"github.com/entroprox/entroprox/kernel/internal/rtypes"
	"github.com/traefik/yaegi/interp"
)

// A program is the text that yaegi gets for one cell, and the symbols in it.
type program struct {
	symbols map[string]reflect.Value
	names   map[any]string
	texts   []string
	// functions[i] is declared by texts[i], under functionName(i).
	functions []*rt.Function
}

func newProgram() *program {
	return &program{symbols: map[string]reflect.Value{}, names: map[any]string{}}
}

func functionName(i int) string { return "F" + strconv.Itoa(i) }

// symbol returns a name for v. Equal keys, unless nil, share a name.
func (p *program) symbol(key any, v reflect.Value) string {
	name, ok := p.names[key]
	if !ok {
		name = "k" + strconv.Itoa(len(p.symbols))
		if p.symbols[name] = v; key != nil {
			p.names[key] = name
		}
	}
	return name
}

// typeName returns a name for a shape. yaegi takes a nil pointer for a type.
func (p *program) typeName(shape reflect.Type) string {
	return p.symbol(shape, reflect.Zero(reflect.PointerTo(shape)))
}

// compile has yaegi compile the functions.
func (p *program) compile() {
	if len(p.texts) == 0 {
		return
	}
	// yaegi reports each frame of a panic on its standard error.
	in := interp.New(interp.Options{Stderr: io.Discard})
	must := func(err error, text string) {
		if err != nil {
			panic(fmt.Errorf("yaegi: %w in\n%s", err, text))
		}
	}
	must(in.Use(interp.Exports{
		"cell/cell":                      p.symbols,
		"github.com/traefik/yaegi/yaegi": {"convert": reflect.ValueOf(converter)},
	}), "the symbols")
	// One file for each function: in a panic, yaegi searches the whole file once
	// for every frame.
	for i, text := range p.texts {
		if i == 0 {
			text = "import . \"cell\"\n" + text
		}
		compiled, err := in.Compile(text)
		must(err, text)
		_, err = in.Execute(compiled)
		must(err, text)
	}
	declared := in.Symbols("main")["main"]
	for i, fn := range p.functions {
		fn.Body = rtypes.BodyOf(declared[functionName(i)])
	}
}
