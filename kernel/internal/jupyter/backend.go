// Package jupyter speaks version 5.5 of the Jupyter messaging protocol, less the
// optional debugger and subshells, on behalf of a [Backend] that runs the code.
//
// Messages are verified on the goroutine of the connection that brought them.
// Control requests are answered there too, so that they never wait for a cell.
// Shell requests go through one queue to one goroutine. Everything that a cell
// shows passes through one lock, which fixes its order.
package jupyter

import "github.com/entroprox/entroprox/stdlib/display"

// A Backend runs and examines code. Interrupt may be called at any time; the
// other methods are called one at a time. Positions are byte offsets.
type Backend interface {
	// Execute runs a cell and returns its value, if it has one. The number is
	// that of its prompt, or 0 for code that is kept out of the history.
	Execute(code string, number int, out display.Frontend) (*display.Bundle, *Failure)
	// Call runs a comm's callback under the same guards as a cell.
	Call(out display.Frontend, f func()) *Failure
	// Interrupt asks the running code to stop, and does not wait for it.
	Interrupt()
	// Complete returns the texts that could replace code[start:end].
	Complete(code string, cursor int) (matches []Completion, start, end int)
	// Inspect describes what is at the cursor.
	Inspect(code string, cursor int) (description display.Bundle, found bool)
	// Completeness returns "complete", "invalid", or "incomplete" and the next line's indent.
	Completeness(code string) (status, indent string)
}

// A Failure is an error as front ends show it.
type Failure struct {
	Name  string
	Value string
	// Traceback is all that a notebook shows, line by line.
	Traceback []string
}

func newFailure(name, value string) *Failure {
	return &Failure{Name: name, Value: value, Traceback: []string{name + ": " + value}}
}

// content returns the fields of an error message, and of a reply that failed.
func (f *Failure) content() object {
	if len(f.Traceback) == 0 {
		f = newFailure(f.Name, f.Value)
	}
	return object{"ename": f.Name, "evalue": f.Value, "traceback": f.Traceback}
}

func (f *Failure) reply() object {
	content := f.content()
	content["status"] = "error"
	return content
}

// A Completion is one candidate, with what a front end shows beside it.
type Completion struct {
	Text, Kind, Signature string
}

// Info is how a kernel introduces itself.
type Info struct {
	Implementation string
	Version        string
	Banner         string
	Language       Language
}

// Language tells front ends how to highlight and export cells.
type Language struct {
	Name      string `json:"name"`
	Version   string `json:"version"`
	MIMEType  string `json:"mimetype"`
	Extension string `json:"file_extension"`
}
