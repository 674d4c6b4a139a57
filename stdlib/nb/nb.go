// Package nb is a cell's link to its front end: it shows values before the cell
// ends, updates them in place, asks for input, and ties sliders to a function.
//
// Outside a notebook, as in a compiled program, values print as plain text on
// standard output, input comes from standard input, and [Interact] shows the
// result for the initial values.
package nb

import (
	"crypto/rand"
	"fmt"
	"strings"
	"sync"

	"github.com/entroprox/entroprox/stdlib/display"
)

const mimePlain = "text/plain"

// Show displays values now, as if each had ended a cell. Neighbours that are
// plain text share a line, so Show("f =", f) reads as it would with fmt.Println.
// A figure that cannot be drawn stops the cell with the reason.
func Show(values ...any) {
	var words []string
	flush := func() {
		if len(words) > 0 {
			frontend().Display("", display.Text(strings.Join(words, " ")))
			words = nil
		}
	}
	defer flush()
	for _, value := range values {
		b := mustRender("nb.Show", value)
		if len(b.Data) == 1 {
			words = append(words, b.Data[mimePlain].(string))
			continue
		}
		flush()
		frontend().Display("", b)
	}
}

// Markdown displays text as Markdown, with mathematics between dollar signs.
func Markdown(text string) { frontend().Display("", markup("text/markdown", text)) }

// HTML displays source as HTML. Pass text that is not yours through html.EscapeString.
func HTML(source string) { frontend().Display("", markup("text/html", source)) }

// LaTeX typesets a formula, as in LaTeX(`\sum_i x_i \ln x_i`). Source that has
// its own $…$, \[…\] or \(…\) is passed on as it is.
func LaTeX(source string) {
	b := markup("text/latex", source)
	trimmed := strings.TrimSpace(source)
	delimited := strings.Contains(strings.ReplaceAll(source, `\$`, ""), "$") ||
		strings.HasPrefix(trimmed, `\[`) || strings.Contains(strings.ReplaceAll(source, `\\`, ""), `\(`)
	if !delimited {
		b.Data["text/latex"] = "$$" + trimmed + "$$"
	}
	frontend().Display("", b)
}

// Clear removes the cell's output so far.
func Clear() { frontend().Clear(false) }

// A Display is a place in a cell's output whose content can be replaced, also
// from a later cell or a goroutine. The zero Display takes its place at its
// first update.
type Display struct {
	place sync.Once
	id    string
}

// NewDisplay shows values as the end of a cell would, and returns the handle
// that replaces them. Use it for a progress line or an animation.
func NewDisplay(values ...any) *Display {
	d := new(Display)
	d.show(mustRender("nb.NewDisplay", values...))
	return d
}

// Update replaces the content with values.
func (d *Display) Update(values ...any) { d.show(mustRender("nb.Display.Update", values...)) }

// Markdown replaces the content with text, shown as Markdown.
func (d *Display) Markdown(text string) { d.show(markup("text/markdown", text)) }

// HTML replaces the content with source, shown as HTML.
func (d *Display) HTML(source string) { d.show(markup("text/html", source)) }

// String names the handle, for a cell that ends with one.
func (d *Display) String() string { return "<nb.Display>" }

func (d *Display) show(b display.Bundle) {
	placed := true
	d.place.Do(func() {
		placed, d.id = false, rand.Text()
		frontend().Display(d.id, b)
	})
	if placed {
		frontend().Update(d.id, b)
	}
}

// Input asks the user for a line of text, and returns it without its line end.
// It fails on an interrupt, at the end of input, and where nobody can be asked,
// as under nbconvert.
func Input(prompt string) (string, error) {
	return frontend().Input(display.Context(), prompt, false)
}

func markup(mime, source string) display.Bundle {
	b := display.Text(source)
	b.Data[mime] = source
	return b
}

// mustRender panics rather than return an error that a loop of Show calls would drop.
func mustRender(caller string, values ...any) display.Bundle {
	b, err := display.Render(values...)
	if err != nil {
		panic(fmt.Errorf("%s: %w", caller, err))
	}
	return b
}
