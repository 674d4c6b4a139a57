package nb

import (
	"errors"
	"fmt"
	"math"
	"reflect"

	"github.com/entroprox/entroprox/stdlib/display"
)

// A Control supplies one parameter of the function given to [Interact].
type Control struct {
	name string
	// bind fits the control to a parameter's type.
	bind func(parameter reflect.Type) (*input, error)
}

// An input is a control that is tied to a parameter.
type input struct {
	model, style string         // names in @jupyter-widgets/controls
	state        map[string]any // the model's own attributes
	key          string         // the attribute that the user changes
	// argument converts that attribute, as decoded from JSON, if it is valid.
	argument func(attribute any) (reflect.Value, bool)
}

// Slider picks a number from lo to hi, starting at initial. It moves in whole
// steps if its parameter is an integer.
func Slider(name string, lo, hi, initial float64) Control {
	return Control{name, func(parameter reflect.Type) (*input, error) {
		in, err := slider(parameter, lo, hi, initial)
		if err != nil {
			return nil, err
		}
		if isInteger(parameter) {
			in.model, in.state["step"], in.state["readout_format"] = "IntSlider", 1, "d"
			return in, nil
		}
		exponent := int(math.Floor(math.Log10((hi - lo) / 50)))
		in.model, in.state["step"] = "FloatSlider", math.Pow10(exponent)
		in.state["readout_format"] = fmt.Sprintf(".%df", max(-exponent, 0))
		if exponent < -6 && max(-lo, hi) < 1e-3 {
			in.state["readout_format"] = ".3g"
		}
		return in, nil
	}}
}

// LogSlider is a [Slider] on a logarithmic scale, for a positive number that
// spans decades.
func LogSlider(name string, lo, hi, initial float64) Control {
	return Control{name, func(parameter reflect.Type) (*input, error) {
		if lo <= 0 {
			return nil, fmt.Errorf("a logarithmic slider needs a positive range, not %g to %g", lo, hi)
		}
		in, err := slider(parameter, lo, hi, initial)
		if err != nil {
			return nil, err
		}
		from, to := math.Log10(lo), math.Log10(hi)
		in.model, in.state["base"], in.state["readout_format"] = "FloatLogSlider", 10, ".3g"
		in.state["min"], in.state["max"] = from, to
		in.state["step"] = (to - from) / (20 * math.Ceil(to-from-1e-9))
		return in, nil
	}}
}

func slider(parameter reflect.Type, lo, hi, initial float64) (*input, error) {
	switch {
	case !isNumber(parameter):
		return nil, fmt.Errorf("a slider gives a number, but its parameter is %v", parameter)
	case !(lo < hi) || math.IsInf(hi-lo, 0):
		return nil, fmt.Errorf("%g to %g is no finite, increasing range", lo, hi)
	case !(lo <= initial && initial <= hi):
		return nil, fmt.Errorf("the initial value %g is outside %g to %g; the order is lo, hi, initial", initial, lo, hi)
	}
	for _, v := range []float64{lo, hi, initial} {
		if _, err := fit(v, parameter); err != nil {
			return nil, err
		}
	}
	return &input{
		style: "SliderStyle",
		state: map[string]any{"min": lo, "max": hi, "value": initial},
		key:   "value",
		argument: func(attribute any) (reflect.Value, bool) {
			v, ok := attribute.(float64)
			if isInteger(parameter) {
				v = math.Round(v)
			}
			return reflect.ValueOf(max(lo, min(v, hi))).Convert(parameter), ok
		},
	}, nil
}

// Dropdown picks one of choices, starting with the first. They may be of any
// type that the parameter accepts, and may be given as one slice.
func Dropdown(name string, choices ...any) Control {
	return Control{name, func(parameter reflect.Type) (*input, error) {
		choices := spread(choices, parameter)
		if len(choices) == 0 {
			return nil, errors.New("a drop-down needs at least one choice")
		}
		labels := make([]string, len(choices))
		arguments := make([]reflect.Value, len(choices))
		seen := map[string]bool{}
		for i, choice := range choices {
			var err error
			if arguments[i], err = fit(choice, parameter); err != nil {
				return nil, err
			}
			if labels[i] = display.Plain(choice); seen[labels[i]] {
				labels[i] += fmt.Sprintf(" (%d)", i+1)
			}
			seen[labels[i]] = true
		}
		return &input{
			model: "Dropdown",
			style: "DescriptionStyle",
			state: map[string]any{"_options_labels": labels, "index": 0.0},
			key:   "index",
			argument: func(attribute any) (reflect.Value, bool) {
				index, ok := attribute.(float64)
				if !ok || !(index >= 0 && index < float64(len(arguments))) {
					return reflect.Value{}, false
				}
				return arguments[int(index)], true
			},
		}, nil
	}}
}

// Checkbox switches a bool parameter.
func Checkbox(name string, initial bool) Control {
	return Control{name, func(parameter reflect.Type) (*input, error) {
		if parameter.Kind() != reflect.Bool {
			return nil, fmt.Errorf("a checkbox gives a bool, but its parameter is %v", parameter)
		}
		return &input{
			model: "Checkbox",
			style: "CheckboxStyle",
			state: map[string]any{"value": initial},
			key:   "value",
			argument: func(attribute any) (reflect.Value, bool) {
				on, ok := attribute.(bool)
				return reflect.ValueOf(on).Convert(parameter), ok
			},
		}, nil
	}}
}

// spread unpacks a lone slice, unless the parameter itself is a slice of its type.
func spread(choices []any, parameter reflect.Type) []any {
	if len(choices) != 1 {
		return choices
	}
	list := reflect.ValueOf(choices[0])
	if list.Kind() != reflect.Slice || list.Type() == parameter {
		return choices
	}
	unpacked := make([]any, list.Len())
	for i := range unpacked {
		unpacked[i] = list.Index(i).Interface()
	}
	return unpacked
}

// fit converts value to the parameter's type as Go would convert a constant.
func fit(value any, parameter reflect.Type) (reflect.Value, error) {
	v := reflect.ValueOf(value)
	switch {
	case !v.IsValid():
	case v.Type().AssignableTo(parameter):
		return v, nil
	case v.Kind() == reflect.String && parameter.Kind() == reflect.String:
		return v.Convert(parameter), nil
	case isNumber(v.Type()) && isNumber(parameter):
		converted, float := v.Convert(parameter), reflect.TypeFor[float64]()
		if !isInteger(parameter) || converted.Convert(float).Equal(v.Convert(float)) {
			return converted, nil
		}
	}
	return v, fmt.Errorf("%s (%T) does not fit its parameter, which is %v", display.Plain(value), value, parameter)
}

func isInteger(t reflect.Type) bool { return reflect.Zero(t).CanInt() || reflect.Zero(t).CanUint() }

func isNumber(t reflect.Type) bool { return isInteger(t) || reflect.Zero(t).CanFloat() }
