package main

import (
	"errors"
	"flag"
	"fmt"
	"runtime"
	"strings"

	"github.com/entroprox/entroprox/kernel/internal/engine"
	"github.com/entroprox/entroprox/kernel/internal/jupyter"
	"github.com/entroprox/entroprox/stdlib/display"
)

// kernel ignores arguments after the file: some launchers append their own.
func kernel(args []string) error {
	if len(args) == 0 {
		return usageError("kernel takes the path of a connection file")
	}
	if args[0] == "--help" || args[0] == "-h" {
		return flag.ErrHelp
	}
	info := jupyter.Info{
		Implementation: "entroprox",
		Version:        version,
		Banner:         banner + "\nA Go notebook for optimisation. Type %help for help.\n",
		Language: jupyter.Language{
			Name: "go", Version: strings.TrimPrefix(runtime.Version(), "go"), MIMEType: "text/x-go", Extension: ".go",
		},
	}
	return jupyter.Run(args[0], info, func() jupyter.Backend { return backend{engine.New()} })
}

// A backend lets the protocol use the engine without either knowing the other.
type backend struct{ *engine.Engine }

func (b backend) Execute(code string, number int, out display.Frontend) (*display.Bundle, *jupyter.Failure) {
	name := "In[*]"
	if number > 0 {
		name = fmt.Sprintf("In[%d]", number)
	}
	value, err := b.Engine.Execute(engine.Cell{Source: code, Name: name}, out)
	return value, failure(err)
}

func (b backend) Call(out display.Frontend, f func()) *jupyter.Failure {
	return failure(b.Engine.Call(out, f))
}

func (b backend) Complete(code string, cursor int) (matches []jupyter.Completion, start, end int) {
	found, start, end := b.Engine.Complete(code, cursor)
	for _, match := range found {
		matches = append(matches, jupyter.Completion(match))
	}
	return matches, start, end
}

func (backend) Completeness(code string) (status, indent string) { return engine.Completeness(code) }

func failure(err error) *jupyter.Failure {
	if e, ok := errors.AsType[*engine.Error](err); ok {
		return &jupyter.Failure{Name: e.Kind, Value: e.Message, Traceback: e.Traceback}
	}
	return nil
}
