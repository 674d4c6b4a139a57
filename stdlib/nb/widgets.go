package nb

import (
	"maps"
	"reflect"

	"github.com/entroprox/entroprox/stdlib/display"
)

// This file speaks version 2.1 of the Jupyter widget protocol, to the models of
// ipywidgets 8. Attributes that it leaves out take the front end's defaults.

const (
	mimeWidget      = "application/vnd.jupyter.widget-view+json"
	widgetTarget    = "jupyter.widget"
	protocolVersion = "2.1.0"
	baseModule      = "@jupyter-widgets/base"
	controlsModule  = "@jupyter-widgets/controls"
	outputModule    = "@jupyter-widgets/output"
)

func versionOf(module string) string {
	if module == outputModule {
		return "1.0.0"
	}
	return "2.0.0"
}

// A widget is the kernel's copy of one model.
type widget struct {
	comm  display.Comm
	state map[string]any
	// rejoined says that a page has asked for the state, as one does after a reload.
	rejoined bool
	// update, if set, takes the attributes that the user has changed.
	update func(changed map[string]any)
}

// A class names a model and its view, without those suffixes.
type class struct{ modelModule, model, viewModule, view string }

func openWidget(opener display.CommOpener, c class, attributes map[string]any) *widget {
	w := &widget{state: map[string]any{
		"_model_module": c.modelModule, "_model_module_version": versionOf(c.modelModule), "_model_name": c.model + "Model",
		"_view_module": c.viewModule, "_view_module_version": versionOf(c.viewModule), "_view_name": c.view + "View",
	}}
	maps.Copy(w.state, attributes)
	w.comm = opener.OpenComm(widgetTarget,
		map[string]any{"state": maps.Clone(w.state), "buffer_paths": []any{}},
		map[string]any{"version": protocolVersion}, w.receive)
	return w
}

func (w *widget) receive(data map[string]any) {
	switch data["method"] {
	case "request_state":
		w.rejoined = true
		w.send("update", maps.Clone(w.state))
	case "update":
		if changed, ok := data["state"].(map[string]any); ok && w.update != nil {
			w.update(changed)
		}
	}
}

func (w *widget) send(method string, state map[string]any) {
	w.comm.Send(map[string]any{"method": method, "state": state, "buffer_paths": []any{}})
}

// reference is how another model's state names w.
func (w *widget) reference() string { return "IPY_MODEL_" + w.comm.ID() }

// view is how an output names w.
func (w *widget) view() map[string]any {
	return map[string]any{"version_major": 2, "version_minor": 0, "model_id": w.comm.ID()}
}

func openLayout(opener display.CommOpener, attributes map[string]any) string {
	return openWidget(opener, class{baseModule, "Layout", baseModule, "Layout"}, attributes).reference()
}

func openBox(opener display.CommOpener, children []string) *widget {
	return openWidget(opener, class{controlsModule, "VBox", controlsModule, "VBox"},
		map[string]any{"children": children, "layout": openLayout(opener, nil)})
}

func openOutput(opener display.CommOpener) *widget {
	return openWidget(opener, class{outputModule, "Output", outputModule, "Output"},
		map[string]any{"layout": openLayout(opener, nil), "outputs": []any{}}) // nbclient has no default for outputs
}

// setOutputs replaces what an output widget shows.
func (w *widget) setOutputs(bundles ...display.Bundle) {
	outputs := make([]any, len(bundles))
	for i, b := range bundles {
		metadata := map[string]any{} // never null
		maps.Copy(metadata, b.Metadata)
		outputs[i] = map[string]any{"output_type": "display_data", "data": b.Data, "metadata": metadata}
	}
	w.state["outputs"] = outputs
	w.send("update", map[string]any{"outputs": outputs})
}

// openControl shows an input, and calls changed with each valid new value.
func openControl(opener display.CommOpener, name string, in *input, changed func(reflect.Value)) *widget {
	attributes := maps.Clone(in.state)
	attributes["description"] = name
	attributes["layout"] = openLayout(opener, map[string]any{"width": "480px", "max_width": "95%"})
	attributes["style"] = openWidget(opener, class{controlsModule, in.style, baseModule, "Style"},
		map[string]any{"description_width": "130px"}).reference()
	w := openWidget(opener, class{controlsModule, in.model, controlsModule, in.model}, attributes)
	w.update = func(state map[string]any) {
		argument, ok := in.argument(state[in.key])
		if !ok {
			return
		}
		w.state[in.key] = state[in.key]
		w.send("echo_update", map[string]any{in.key: state[in.key]}) // for the notebook's other windows
		changed(argument)
	}
	return w
}
