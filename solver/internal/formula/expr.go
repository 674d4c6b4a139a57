package formula

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
)

// An Expr is a function from a vector to a number. It is immutable and safe for concurrent use.
type Expr struct {
	name    string
	params  []string
	body    *syntax
	text    string   // what the offsets in body refer to
	closure *closure // if set, body only serves printing
	graph   *node    // if set, the Expr came from Analyze, and body only serves printing
	size    func() (n int, fixed bool)
	tapes   sync.Pool // for Eval and Grad
}

// Parse reads a formula. Names that are not parameters are looked up in data, which may hold numbers of any
// real type, slices of them, slices of rows, mat.Vector, mat.Matrix and *Expr. Entries that the formula does
// not name are ignored. A fault is reported as an [*Error].
func Parse(text string, data map[string]any) (*Expr, error) {
	e := &Expr{name: "f", text: text}
	failed := attempt(func() {
		d := parseDefinition(text)
		if d.head != nil {
			e.name = d.head.text
		}
		e.params, e.body = bind(d, data), d.body
	})
	if failed == nil {
		failed = e.findSize()
	}
	if failed != nil {
		return nil, failed.in(text)
	}
	return e, nil
}

// Names returns the name in a formula's head, or "", and the names that [Parse] would look up in its data,
// built-in functions aside. Without a head they include the variable.
func Names(text string) (name string, free []string, err error) {
	var d definition
	if failed := attempt(func() { d = parseDefinition(text) }); failed != nil {
		return "", nil, failed.in(text)
	}
	seen := map[string]bool{}
	if d.head != nil {
		name = d.head.text
		for _, param := range d.head.args {
			seen[param.text] = true
		}
	}
	d.body.walk(func(s *syntax) {
		if (s.kind == nameSyntax || s.kind == callSyntax && atoms[s.text] == nil) && !seen[s.text] {
			seen[s.text], free = true, append(free, s.text)
		}
	})
	return name, free, nil
}

// Name returns the name in the head, which is f if there was none.
func (e *Expr) Name() string { return e.name }

// Params returns the names of the parameters.
func (e *Expr) Params() []string { return slices.Clone(e.params) }

// Size returns the number of variables that e is meant for. Unless that is fixed, others may work too.
func (e *Expr) Size() (n int, fixed bool) { return e.size() }

func (e *Expr) lazySize(size func() (int, bool)) { e.size = sync.OnceValues(size) }

// graphFor returns e's graph for n variables, or says why n does not fit.
func (e *Expr) graphFor(b *builder, n int) (*node, error) {
	switch {
	case n < 1:
		return nil, errors.New("x is empty")
	case len(e.params) > 1 && n != len(e.params):
		return nil, fmt.Errorf("x has length %d, but %s has %d parameters (%s)", n, e.name, len(e.params), strings.Join(e.params, ", "))
	}
	root, failed := e.lower(b, n, false)
	if failed == nil {
		return root, nil
	}
	if want, fixed := e.size(); fixed && want != n {
		return nil, fmt.Errorf("x has length %d, but %s takes %s", n, brief(e.body), plural(want, "variable"))
	}
	if e.text == "" {
		return nil, fmt.Errorf("x has length %d, which does not fit: %s", n, failed.message)
	}
	return nil, fmt.Errorf("x has length %d, which does not fit the formula: %w", n, failed.in(e.text))
}

func (e *Expr) pooledTape(n int) (*Tape, error) {
	if t, ok := e.tapes.Get().(*Tape); ok && t.n == n {
		return t, nil
	}
	return e.Compile(n, Everywhere())
}

// Eval returns the value at x. The error is for an x of the wrong length.
func (e *Expr) Eval(x []float64) (float64, error) {
	t, err := e.pooledTape(len(x))
	if err != nil {
		return 0, err
	}
	value := t.Value(x)
	e.tapes.Put(t)
	return value, nil
}

// Grad sets dst to the gradient at x, which is a subgradient at a kink. The error is for wrong lengths.
func (e *Expr) Grad(dst, x []float64) error {
	t, err := e.pooledTape(len(x))
	if err != nil {
		return err
	}
	if len(dst) != len(x) {
		return fmt.Errorf("x has length %d, but the gradient's destination has length %d", len(x), len(dst))
	}
	t.Value(x)
	t.Gradient(dst)
	e.tapes.Put(t)
	return nil
}
