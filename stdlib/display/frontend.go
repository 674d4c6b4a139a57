// Package display joins cells to whatever shows their output: it turns values
// into [Bundle]s and names the [Frontend] that receives them.
//
// It is plumbing between the kernel and package nb. Cells cannot import it, and
// it carries no promise of compatibility.
package display

import (
	"context"
	"sync/atomic"
)

// A Bundle is one value in several forms, keyed by MIME type. It always has
// text/plain. Text forms are strings and binary forms are []byte.
type Bundle struct {
	Data     map[string]any
	Metadata map[string]any
}

// Text returns a bundle that holds plain text alone.
func Text(text string) Bundle {
	return Bundle{Data: map[string]any{"text/plain": text}}
}

// A Stream names a standard output stream.
type Stream string

// The two output streams.
const (
	Stdout Stream = "stdout"
	Stderr Stream = "stderr"
)

// A Frontend shows a cell's output. Its methods may be called from any
// goroutine, also after the cell has ended, and must keep the order of calls.
type Frontend interface {
	// Write appends bytes to a stream. They may end inside a character, and
	// must not be kept after the call. It may block to slow a fast writer.
	Write(stream Stream, p []byte)
	// Sync takes in what has reached the process's own standard output and
	// error so far, so that it keeps its place before later output. It is
	// called after each operation that may have written there: keep it cheap.
	Sync()
	// Display shows a value. A non-empty id lets Update replace it.
	Display(id string, b Bundle)
	// Update replaces what was displayed under id.
	Update(id string, b Bundle)
	// Clear removes the cell's output; with wait, only when more arrives.
	Clear(wait bool)
	// Input asks the user for one line, and returns it without its line end.
	// It gives up when ctx is done, and returns io.EOF at the end of input.
	Input(ctx context.Context, prompt string, password bool) (string, error)
}

// A Link is the running cell's connection to its front end.
type Link struct {
	Frontend Frontend
	// Context is cancelled when the cell is interrupted.
	Context context.Context
}

var current atomic.Pointer[Link]

// Connect makes link the destination of all output. Nil disconnects.
func Connect(link *Link) { current.Store(link) }

// Current returns the link of the latest cell, or nil outside a notebook.
func Current() *Link { return current.Load() }
