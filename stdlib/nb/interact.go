package nb

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/entroprox/entroprox/stdlib/display"
)

// Interact shows controls, and under them what draw returns for their values,
// again whenever one changes. The function has one parameter for each control,
// in order, and returns a figure or any other value, and optionally an error:
//
//	nb.Interact(func(k float64) *plot.Plot {
//		return viz.Graph(func(t float64) float64 { return math.Sin(k * t) }, 0, 6)
//	}, nb.Slider("k", 1, 5, 2))
//
// The result is an ordinary output, so it shows in a saved notebook and where
// there are no widgets. If draw does not fit the controls, or fails for their
// initial values, the cell stops; a later failure shows in the result's place.
func Interact(draw any, controls ...Control) {
	p, err := newPanel(draw, controls)
	var first display.Bundle
	if err == nil {
		first, err = p.result()
	}
	if err != nil {
		panic(fmt.Errorf("nb.Interact: %w", err))
	}
	caption := display.Text("initially " + p.settings()) // it stays, since replacing it would break off a drag
	if opener, ok := frontend().(display.CommOpener); ok {
		caption.Data[mimeWidget] = p.open(opener)
	}
	frontend().Display("", caption)
	p.output.show(first)
}

// A panel is one call of Interact. The kernel delivers its widgets' messages one
// at a time and between cells, so it needs no lock.
type panel struct {
	draw      reflect.Value
	names     []string
	inputs    []*input
	arguments []reflect.Value
	output    Display
	// spare shows the result on a reloaded page, which keeps its widgets but no
	// longer knows the output that an update is for.
	spare *widget
}

var errorType = reflect.TypeFor[error]()

func newPanel(draw any, controls []Control) (*panel, error) {
	p := &panel{draw: reflect.ValueOf(draw)}
	if p.draw.Kind() != reflect.Func || p.draw.IsNil() {
		return nil, fmt.Errorf("the first argument must be a function, not %s (%T)", display.Plain(draw), draw)
	}
	switch t := p.draw.Type(); {
	case len(controls) == 0:
		return nil, errors.New("there are no controls; add nb.Slider, nb.LogSlider, nb.Dropdown or nb.Checkbox")
	case t.NumIn() != len(controls) || t.IsVariadic():
		return nil, fmt.Errorf("%v needs one parameter for each control, and the controls number %d", t, len(controls))
	case t.NumOut() == 0 || t.Out(0) == errorType:
		return nil, errors.New("the function must return what to show, such as a *plot.Plot or a string")
	}
	for i, control := range controls {
		if control.bind == nil {
			return nil, fmt.Errorf("control %d is a zero nb.Control", i+1)
		}
		in, err := control.bind(p.draw.Type().In(i))
		if err != nil {
			return nil, fmt.Errorf("control %q: %w", control.name, err)
		}
		argument, _ := in.argument(in.state[in.key])
		p.names, p.inputs, p.arguments = append(p.names, control.name), append(p.inputs, in), append(p.arguments, argument)
	}
	return p, nil
}

// settings lists the controls' values, as in "μ = 0.1, n = 3".
func (p *panel) settings() string {
	pairs := make([]string, len(p.names))
	for i, name := range p.names {
		pairs[i] = name + " = " + display.Plain(p.arguments[i].Interface())
	}
	return strings.Join(pairs, ", ")
}

func (p *panel) result() (display.Bundle, error) {
	var values []any
	for _, v := range p.draw.Call(p.arguments) {
		if v.Type() != errorType {
			values = append(values, v.Interface())
		} else if !v.IsNil() {
			return display.Bundle{}, v.Interface().(error)
		}
	}
	return display.Render(values...)
}

// redraw never leaves the old result under new settings.
func (p *panel) redraw() {
	fail := func(reason any) {
		p.replace(display.Text(fmt.Sprintf("Failed for %s: %s", p.settings(), display.Plain(reason))))
	}
	defer func() {
		if reason := recover(); reason != nil {
			fail(reason)
			panic(reason) // the kernel must still see an interrupt, and logs the call stack
		}
	}()
	if b, err := p.result(); err != nil {
		fail(err)
	} else {
		p.replace(b)
	}
}

func (p *panel) replace(result display.Bundle) {
	p.output.show(result)
	if p.spare.rejoined {
		p.spare.setOutputs(result, display.Text("What follows may date from before the page was loaded. Run the cell again to remove it."))
	}
}

// open creates the widgets, and returns the view that shows them.
func (p *panel) open(opener display.CommOpener) map[string]any {
	children := make([]string, len(p.inputs))
	for i, in := range p.inputs {
		children[i] = openControl(opener, p.names[i], in, func(argument reflect.Value) {
			p.arguments[i] = argument
			p.redraw()
		}).reference()
	}
	p.spare = openOutput(opener)
	return openBox(opener, append(children, p.spare.reference())).view()
}
