package nb

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/plot"

	"github.com/entroprox/entroprox/stdlib/display"
)

// A page is a front end that keeps its outputs, as a notebook would show them.
type page struct {
	display.Frontend
	ids     []string
	outputs []display.Bundle
	comms   []*comm
}

type comm struct {
	id      string
	state   map[string]any
	receive func(map[string]any)
	sent    []map[string]any
}

func connect(t *testing.T) *page {
	p := new(page)
	display.Connect(&display.Link{Frontend: p, Context: context.Background()})
	t.Cleanup(func() { display.Connect(nil) })
	return p
}

func (p *page) Sync() {}

func (p *page) Clear(bool) { p.ids, p.outputs = nil, nil }

func (p *page) Display(id string, b display.Bundle) {
	p.ids, p.outputs = append(p.ids, id), append(p.outputs, b)
}

func (p *page) Update(id string, b display.Bundle) {
	for i := range p.ids {
		if p.ids[i] == id {
			p.outputs[i] = b
		}
	}
}

func (p *page) OpenComm(_ string, data, _ map[string]any, receive func(map[string]any)) display.Comm {
	c := &comm{id: strconv.Itoa(len(p.comms)), state: overTheWire(data)["state"].(map[string]any), receive: receive}
	p.comms = append(p.comms, c)
	return c
}

func (c *comm) ID() string               { return c.id }
func (c *comm) Send(data map[string]any) { c.sent = append(c.sent, overTheWire(data)) }
func (c *comm) Close()                   {}

func overTheWire(data map[string]any) (decoded map[string]any) {
	encoded, err := json.Marshal(data)
	if err = errors.Join(err, json.Unmarshal(encoded, &decoded)); err != nil {
		panic(err)
	}
	return decoded
}

func (p *page) expect(t *testing.T, want ...string) {
	t.Helper()
	var got []string
	for _, b := range p.outputs {
		got = append(got, b.Data[mimePlain].(string))
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func (p *page) control(name string) *comm {
	for _, c := range p.comms {
		if c.state["description"] == name {
			return c
		}
	}
	return nil
}

func (c *comm) set(key string, value any) {
	c.receive(overTheWire(map[string]any{"method": "update", "state": map[string]any{key: value}}))
}

func panicOf(f func()) (text string) {
	defer func() { text = fmt.Sprint(recover()) }()
	f()
	return ""
}

func TestShowUpdateAndClear(t *testing.T) {
	p := connect(t)
	Show("gone")
	Clear()
	progress := NewDisplay("step", 0)
	Show("f =", 2.5, plot.New(), "done")
	progress.Update("step", 1)
	var late Display
	late.Markdown("*a*")
	late.HTML("<b>b</b>")
	p.expect(t, "step 1", "f = 2.5", "<figure>", "done", "<b>b</b>")
	if got := panicOf(func() { Show(&plot.Plot{}) }); !strings.HasPrefix(got, "nb.Show: cannot draw the figure") {
		t.Errorf("got %s", got)
	}
}

func TestLaTeXIsDelimitedOnce(t *testing.T) {
	for source, want := range map[string]string{`x^2`: `$$x^2$$`, `5\$`: `$$5\$$$`, `so $x$`: `so $x$`, `\[x\]`: `\[x\]`, `a\\(b)`: `$$a\\(b)$$`} {
		p := connect(t)
		LaTeX(source)
		if got := p.outputs[0].Data["text/latex"]; got != want {
			t.Errorf("%s: got %s, want %s", source, got, want)
		}
	}
}

func TestControlsRedraw(t *testing.T) {
	p := connect(t)
	Interact(func(mu float64, n int, step float64, name string, on bool) string {
		return fmt.Sprintln(mu, n, step, name, on)
	},
		LogSlider("μ", 1e-3, 10, 0.1), Slider("n", 1, 9, 3), Dropdown("step", 1, 0.5), Dropdown("name", []string{"a", "b"}), Checkbox("on", true))
	const caption = "initially μ = 0.1, n = 3, step = 1, name = a, on = true"
	p.expect(t, caption, "0.1 3 1 a true\n")
	if view := p.outputs[0].Data[mimeWidget].(map[string]any); view["model_id"] != p.comms[len(p.comms)-1].id {
		t.Errorf("the view is %v", view)
	}
	if mu, n := p.control("μ").state, p.control("n").state; mu["min"] != -3.0 || mu["value"] != 0.1 || n["_model_name"] != "IntSliderModel" {
		t.Errorf("the sliders are %v and %v", mu, n)
	}

	p.control("μ").set("value", 2)
	p.control("n").set("value", 99)
	p.control("step").set("index", 1)
	p.control("name").set("index", 1)
	p.control("on").set("value", false)
	for _, invalid := range []any{nil, -1, 2, "1"} {
		p.control("name").set("index", invalid)
	}
	p.control("μ").set("_view_count", 1)
	p.expect(t, caption, "2 9 0.5 b false\n")

	mu := p.control("μ")
	mu.receive(map[string]any{"method": "request_state"})
	if len(mu.sent) != 2 || mu.sent[0]["method"] != "echo_update" || mu.sent[1]["state"].(map[string]any)["value"] != 2.0 {
		t.Errorf("the slider sent %v", mu.sent)
	}
}

func TestAFailureReplacesTheResult(t *testing.T) {
	p := connect(t)
	Interact(func(n int) (int, error) {
		if n < 0 {
			return 0, errors.New("too small")
		}
		return 6 / n, nil
	}, Slider("n", -1, 3, 2))
	p.control("n").set("value", -1)
	p.expect(t, "initially n = 2", "Failed for n = -1: too small")
	if got := panicOf(func() { p.control("n").set("value", 0) }); !strings.Contains(got, "divide by zero") {
		t.Errorf("the kernel saw %s", got)
	}
	p.expect(t, "initially n = 2", "Failed for n = 0: runtime error: integer divide by zero")
	p.control("n").set("value", 3)
	p.expect(t, "initially n = 2", "2")
}

func TestInteractMistakesNameTheirCause(t *testing.T) {
	p := connect(t)
	ofFloat, ofInt, ok := func(float64) int { return 0 }, func(int) int { return 0 }, Slider("a", 0, 1, 0)
	for want, call := range map[string]func(){
		"must be a function, not 3 (int)":       func() { Interact(3, ok) },
		"there are no controls":                 func() { Interact(ofFloat) },
		"one parameter for each control":        func() { Interact(ofFloat, ok, ok) },
		"must return what to show":              func() { Interact(func(float64) {}, ok) },
		"zero nb.Control":                       func() { Interact(ofFloat, Control{}) },
		`"a": the initial value 5 is outside`:   func() { Interact(ofFloat, Slider("a", 0, 1, 5)) },
		"1 to 0 is no finite, increasing range": func() { Interact(ofFloat, Slider("a", 1, 0, 0)) },
		"needs a positive range":                func() { Interact(ofFloat, LogSlider("a", 0, 1, 1)) },
		"0.5 (float64) does not fit":            func() { Interact(ofInt, Slider("a", 0, 1, 0.5)) },
		"x (string) does not fit":               func() { Interact(ofInt, Dropdown("a", 1, "x")) },
		"at least one choice":                   func() { Interact(ofInt, Dropdown("a")) },
		"a checkbox gives a bool":               func() { Interact(ofInt, Checkbox("a", true)) },
		"nb.Interact: no data":                  func() { Interact(func(float64) (int, error) { return 0, errors.New("no data") }, ok) },
	} {
		if got := panicOf(call); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if len(p.outputs)+len(p.comms) > 0 {
		t.Errorf("failed calls left %d outputs and %d widgets", len(p.outputs), len(p.comms))
	}
}

func TestInputOutsideANotebook(t *testing.T) {
	path := filepath.Join(t.TempDir(), "input")
	if err := os.WriteFile(path, []byte("μ\r\n\nlast"), 0o666); err != nil {
		t.Fatal(err)
	}
	input, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func(original *os.File) { os.Stdin = original; input.Close() }(os.Stdin)
	os.Stdin = input
	for _, want := range []string{"μ", "", "last"} {
		if got, err := Input(""); got != want || err != nil {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
	if _, err := Input(""); err != io.EOF {
		t.Errorf("got %v at the end", err)
	}
}

func ExampleInteract() {
	Interact(func(side float64) float64 { return side * side }, Slider("side", 0, 5, 1.5))
	// Output:
	// initially side = 1.5
	// 2.25
}
