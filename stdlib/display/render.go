package display

import (
	"fmt"
	"image"
	"reflect"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver"
	"github.com/entroprox/entroprox/stdlib/data"
	"github.com/entroprox/entroprox/stdlib/display/figure"
)

// Render returns what a notebook shows for the values of an expression.
//
// A single figure, image, matrix, table, solver result or function gets a rich
// form beside its plain text. Anything else prints much as fmt's %v does, with
// large values abbreviated, and several values are separated by spaces. The
// error says why a figure or an image cannot be drawn. Render never panics.
func Render(values ...any) (Bundle, error) {
	if len(values) == 1 {
		return render(values[0])
	}
	texts := make([]string, len(values))
	for i, v := range values {
		texts[i] = Plain(v)
	}
	return Text(strings.Join(texts, " ")), nil
}

// Plain returns the plain-text form of a value, without drawing anything.
func Plain(value any) string { return describe(value).Data[mimePlain].(string) }

const (
	mimePlain = "text/plain"
	mimeHTML  = "text/html"
	mimeLaTeX = "text/latex"
	mimePNG   = "image/png"
	mimeSVG   = "image/svg+xml"
)

func render(value any) (Bundle, error) {
	switch v := subject(value).(type) {
	case figure.Drawer:
		return renderFigure(v)
	case image.Image:
		return renderImage(v)
	}
	return describe(value), nil
}

// describe returns the forms of a value that need no drawing.
func describe(value any) (b Bundle) {
	defer func() {
		// A matrix declared in a cell, or an empty factorisation, may panic.
		if p := recover(); p != nil {
			b = Text(fmt.Sprintf("%s (showing it as %T panicked: %v)", plain(value), value, p))
		}
	}()
	switch v := subject(value).(type) {
	case figure.Drawer:
		return Text(figure.Describe(v))
	case image.Image:
		return Text(describeImage(v))
	case *solver.Result:
		return renderResult(v)
	case *solver.Function:
		return renderFunction(v)
	case *data.Table:
		return renderTable(v)
	case mat.Matrix:
		return renderMatrix(v)
	}
	return Text(plain(value))
}

// subject returns the value whose methods choose the rich form: nil for a nil
// pointer, and a pointer for a struct, so that a mat.Dense shows as a *mat.Dense does.
func subject(value any) any {
	switch v := reflect.ValueOf(value); v.Kind() {
	case reflect.Pointer:
		if v.IsNil() {
			return nil
		}
	case reflect.Struct:
		if _, ok := value.(image.Rectangle); ok {
			return nil // an Image by its methods, but meant as four numbers
		}
		p := reflect.New(v.Type())
		p.Elem().Set(v)
		return p.Interface()
	}
	return value
}
