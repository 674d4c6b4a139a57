// Package terminal holds the engine's two front ends that need no Jupyter: [Run]
// for files, and [Prompt] for typing.
package terminal

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/entroprox/entroprox/kernel/internal/engine"
	"github.com/entroprox/entroprox/stdlib/display"
)

const (
	// progressPrefix begins the display id of a solve's live progress line.
	progressPrefix = "progress"
	// updateInterval spaces out updates, each of which is printed as new text.
	updateInterval = time.Second
	eraseLine      = "\r\x1b[K"
)

// A console is a [display.Frontend] that prints text and saves figures. It
// buffers nothing, so it stays in order with direct writes to the same files.
type console struct {
	stdout, stderr io.Writer
	// columns returns the width of stderr, or 0 if that is no terminal.
	columns func() int

	mu         sync.Mutex // guards the fields below
	gallery    gallery
	midLine    bool // the last text did not end its line
	progress   bool // a progress line is on the screen
	updates    []update
	lastUpdate time.Time
	err        error // the first failure to print or save
}

// An update is the latest version of a display, not yet printed.
type update struct {
	id     string
	bundle display.Bundle
}

func (c *console) Write(stream display.Stream, p []byte) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.printUpdates()
	if stream == display.Stderr {
		c.print(c.stderr, p)
	} else if c.print(c.stdout, p); len(p) > 0 {
		c.midLine = p[len(p)-1] != '\n'
	}
}

func (c *console) Sync() {}

// Clear does nothing: what has been printed stays.
func (c *console) Clear(bool) {}

func (c *console) Display(id string, b display.Bundle) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if strings.HasPrefix(id, progressPrefix) {
		c.showProgress(b)
		return
	}
	c.printUpdates()
	c.show(id, b)
	c.lastUpdate = time.Now()
}

func (c *console) Update(id string, b display.Bundle) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if strings.HasPrefix(id, progressPrefix) {
		c.showProgress(b)
		return
	}
	c.updates = append(slices.DeleteFunc(c.updates, func(u update) bool { return u.id == id }), update{id, b})
	if time.Since(c.lastUpdate) >= updateInterval {
		c.printUpdates()
	}
}

// execute runs a cell, and prints its value or its error. The result is the
// cell's failure, or nil.
func (c *console) execute(e *engine.Engine, cell engine.Cell) *engine.Error {
	value, err := e.Execute(cell, c)
	failure, _ := errors.AsType[*engine.Error](err)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.printUpdates()
	c.eraseProgress()
	if value != nil {
		c.show("", *value)
	}
	if failure != nil {
		c.endLine()
		c.print(c.stderr, []byte(strings.Join(failure.Traceback, "\n")+"\n"))
	}
	return failure
}

// takeError returns, once, the first failure to print or save.
func (c *console) takeError() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	err := c.err
	c.err = nil
	return err
}

// freshLine puts the cursor at the start of an empty line.
func (c *console) freshLine() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.endLine()
}

// The methods below need c.mu.

func (c *console) printUpdates() {
	for _, u := range c.updates {
		c.show(u.id, u.bundle)
		c.lastUpdate = time.Now()
	}
	c.updates = nil
}

func (c *console) show(id string, b display.Bundle) {
	text, _ := b.Data["text/plain"].(string)
	note, err := c.gallery.save(id, b)
	c.err = cmp.Or(c.err, err)
	if text != "" {
		c.endLine()
		c.print(c.stdout, []byte(strings.TrimSuffix(text, "\n")+"\n"))
	}
	if note != "" {
		c.print(c.stderr, []byte(note+"\n"))
	}
}

// showProgress draws in place on a terminal. Elsewhere progress is of no use.
func (c *console) showProgress(b display.Bundle) {
	width := c.columns()
	if width == 0 || c.midLine {
		return
	}
	text, _ := b.Data["text/plain"].(string)
	line, _, _ := strings.Cut(text, "\n")
	fmt.Fprintf(c.stderr, "%s%.*s", eraseLine, width-1, line)
	c.progress = true
}

func (c *console) eraseProgress() {
	if c.progress {
		fmt.Fprint(c.stderr, eraseLine)
		c.progress = false
	}
}

func (c *console) endLine() {
	if c.midLine {
		c.print(c.stdout, []byte("\n"))
		c.midLine = false
	}
}

func (c *console) print(w io.Writer, p []byte) {
	c.eraseProgress()
	_, err := w.Write(p)
	c.err = cmp.Or(c.err, err)
}
