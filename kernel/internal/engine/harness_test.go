package engine

import (
	"context"
	"fmt"
	"io"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/entroprox/entroprox/stdlib/display"
)

// A tester is a notebook, and the front end that records its output.
type tester struct {
	*Engine
	t     testing.TB
	cells int

	mu             sync.Mutex
	stdout, stderr strings.Builder
}

func newTester(t testing.TB) *tester { return &tester{Engine: New(), t: t} }

func (s *tester) Write(stream display.Stream, p []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if stream == display.Stdout {
		s.stdout.Write(p)
	} else {
		s.stderr.Write(p)
	}
}

func (s *tester) Display(_ string, b display.Bundle) {
	s.Write(display.Stdout, fmt.Appendln(nil, b.Data["text/plain"]))
}

func (*tester) Update(string, display.Bundle)                       {}
func (*tester) Sync()                                               {}
func (*tester) Clear(bool)                                          {}
func (*tester) Input(context.Context, string, bool) (string, error) { return "", io.EOF }

// take returns the output since it was last called.
func (s *tester) take() (stdout, stderr string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer s.stdout.Reset()
	defer s.stderr.Reset()
	return s.stdout.String(), s.stderr.String()
}

// try runs a cell, and interrupts it if it has the mark /*interrupt*/.
func (s *tester) try(source string) *Error {
	s.cells++
	if strings.Contains(source, "/*interrupt*/") {
		source = "started <- true; " + source
		started := make(chan bool)
		s.provide("started := make(chan bool)", "started", &started)
		go func() {
			<-started
			time.Sleep(20 * time.Millisecond)
			s.Interrupt()
		}()
	}
	result, err := s.Execute(Cell{Source: source, Name: fmt.Sprintf("In[%d]", s.cells)}, s)
	if result != nil {
		s.Display("", *result)
	}
	failure, _ := err.(*Error)
	return failure
}

// provide runs a cell aside, and fetches a channel that it defines.
func (s *tester) provide(source, name string, into *chan bool) {
	if _, err := s.Execute(Cell{Source: source}, s); err != nil {
		s.t.Fatal(err)
	}
	*into = s.linker.Value(name).Interface().(chan bool)
}

// run runs cells that must succeed, and returns their standard output.
func (s *tester) run(sources ...string) string {
	s.t.Helper()
	for _, source := range sources {
		if err := s.try(source); err != nil {
			s.t.Fatalf("%s\nfailed:\n%s", source, err.text())
		}
	}
	stdout, _ := s.take()
	return stdout
}

func (s *tester) expect(source, want string) {
	s.t.Helper()
	if got := strings.TrimSpace(s.run(source)); got != want {
		s.t.Errorf("%s\ngot:\n%s\nwant:\n%s", source, got, want)
	}
}

// fails runs a cell that must fail with a traceback that has all the parts.
func (s *tester) fails(source, kind string, parts ...string) {
	s.t.Helper()
	err := s.try(source)
	if err == nil {
		s.t.Fatalf("%s\ndid not fail", source)
	}
	if err.Kind != kind {
		s.t.Errorf("%s\nfailed with %s, want %s:\n%s", source, err.Kind, kind, err.text())
	}
	for _, part := range parts {
		if !strings.Contains(err.text(), part) {
			s.t.Errorf("%s\nthe error lacks %q:\n%s", source, part, err.text())
		}
	}
}

func (s *tester) peekStderr() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.stderr.String()
}
