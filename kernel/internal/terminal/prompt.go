package terminal

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"sync"
	"time"

	"github.com/peterh/liner"
	"golang.org/x/term"

	"github.com/entroprox/entroprox/kernel/internal/engine"
)

// A lineSource supplies the lines of cells. Before is the cell so far.
type lineSource func(prompt, before, indent string) (string, error)

// Prompt runs cells as they are typed, until the end of input or "exit". When
// input or output is not a terminal it prints no banner or prompts, and the
// result is [ErrFailed] if any cell failed.
func Prompt(banner string) error {
	c := newConsole(gallery{stem: "figure", dir: sync.OnceValues(func() (string, error) {
		return os.MkdirTemp("", "entroprox-")
	})})
	if !term.IsTerminal(stdinFd) || !term.IsTerminal(stdoutFd) {
		return converse(engine.New(), c, func(_, _, _ string) (string, error) { return readLine(os.Stdin) })
	}

	editor, err := openEditor()
	if err != nil {
		return err
	}
	defer editor.close()
	// Unlike the inherited file, the terminal opened afresh can have a read cut short.
	if tty, err := os.Open("/dev/tty"); err == nil && tty.SetReadDeadline(time.Time{}) == nil {
		os.Stdin = tty
	}
	e, stdin := engine.New(), os.Stdin
	interrupts := make(chan os.Signal, 2)
	signal.Notify(interrupts, os.Interrupt)
	go func() {
		for range interrupts {
			e.Interrupt()
			_ = stdin.SetReadDeadline(time.Now())
		}
	}()

	fmt.Printf("%s\nType %%help for help, and exit or Ctrl-D to leave.\n", banner)
	err = converse(e, c, func(prompt, before, indent string) (string, error) {
		c.freshLine()
		defer func() { _ = stdin.SetReadDeadline(time.Time{}) }()
		return editor.read(e, prompt, before, indent)
	})
	if errors.Is(err, ErrFailed) {
		return nil // the user has seen it, and moved on
	}
	return err
}

func converse(e *engine.Engine, c *console, next lineSource) (result error) {
	for number := 1; ; {
		name := fmt.Sprintf("In[%d]", number)
		source, err := readCell(name+": ", next)
		switch word := strings.TrimSpace(source); {
		case errors.Is(err, liner.ErrPromptAborted):
			e.Interrupt() // stops what earlier cells left running
			continue
		case err != nil && err != io.EOF:
			return err
		case asksToLeave(e, word) || word == "" && err == io.EOF:
			return result
		case word == "":
			continue
		}
		if c.execute(e, engine.Cell{Source: source, Name: name}) != nil {
			result = ErrFailed
		}
		if err := c.takeError(); err != nil {
			fmt.Fprintln(c.stderr, err)
			result = ErrFailed
		}
		number++
	}
}

// asksToLeave is false if the user has given the word a meaning.
func asksToLeave(e *engine.Engine, word string) bool {
	if word != "exit" && word != "quit" {
		return false
	}
	_, defined := e.Inspect(word, len(word))
	return !defined
}

// readCell reads lines until they are complete, or cannot become so. At the end
// of input it returns what there is, with io.EOF.
func readCell(prompt string, next lineSource) (source string, err error) {
	continuation := fmt.Sprintf("%*s", len(prompt), "...: ")
	for indent := ""; ; prompt = continuation {
		line, err := next(prompt, source, indent)
		if err != nil {
			return source, err
		}
		source += line
		var status string
		if status, indent = engine.Completeness(source); status != "incomplete" {
			return source, nil
		}
		source += "\n"
	}
}
