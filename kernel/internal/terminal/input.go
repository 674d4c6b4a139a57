package terminal

import (
	"context"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"github.com/entroprox/entroprox/stdlib/display"
)

// The descriptors are taken once, as the prompt gives cells an os.Stdin of their own.
var stdinFd, stdoutFd, stderrFd = int(os.Stdin.Fd()), int(os.Stdout.Fd()), int(os.Stderr.Fd())

func newConsole(g gallery) *console {
	return &console{stdout: os.Stdout, stderr: os.Stderr, gallery: g, columns: func() int {
		width, _, err := term.GetSize(stderrFd)
		if err != nil {
			return 0
		}
		return width
	}}
}

// Input asks on stderr, to leave stdout to results.
func (c *console) Input(ctx context.Context, prompt string, password bool) (string, error) {
	c.Write(display.Stderr, []byte(prompt))
	stdin := os.Stdin
	read := func() (string, error) { return readLine(stdin) }
	if password && term.IsTerminal(stdinFd) {
		state, err := term.MakeRaw(stdinFd)
		if err != nil {
			return "", err
		}
		defer func() { _ = term.Restore(stdinFd, state) }()
		read = func() (string, error) {
			return term.NewTerminal(struct {
				io.Reader
				io.Writer
			}{stdin, c.stderr}, "").ReadPassword("")
		}
	}
	var line string
	done := make(chan error, 1)
	go func() {
		var err error
		line, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return line, err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

// readLine takes a byte at a time, to leave later lines for cells' own readers.
func readLine(r io.Reader) (string, error) {
	var line strings.Builder
	for b := []byte{0}; ; line.Write(b) {
		if _, err := io.ReadFull(r, b); err != nil && (err != io.EOF || line.Len() == 0) {
			return "", err
		} else if err != nil || b[0] == '\n' {
			return strings.TrimSuffix(line.String(), "\r"), nil
		}
	}
}
