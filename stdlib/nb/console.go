package nb

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/entroprox/entroprox/stdlib/display"
)

// An audience is the part of a front end that this package uses.
type audience interface {
	Display(id string, b display.Bundle)
	Update(id string, b display.Bundle)
	Clear(wait bool)
	Input(ctx context.Context, prompt string, password bool) (string, error)
}

func frontend() audience {
	link := display.Current()
	if link == nil {
		return console{}
	}
	link.Frontend.Sync()
	return link.Frontend
}

// console is the front end of a compiled program.
type console struct{}

func (console) Display(_ string, b display.Bundle) { fmt.Println(b.Data[mimePlain]) }

func (c console) Update(id string, b display.Bundle) { c.Display(id, b) }

func (console) Clear(bool) {}

// Input reads a byte at a time, to leave later lines for the program's own readers.
func (console) Input(_ context.Context, prompt string, _ bool) (string, error) {
	fmt.Print(prompt)
	var line []byte
	for next := make([]byte, 1); ; line = append(line, next[0]) {
		_, err := io.ReadFull(os.Stdin, next)
		if err != nil && (err != io.EOF || len(line) == 0) {
			return "", err
		}
		if err != nil || next[0] == '\n' {
			return strings.TrimSuffix(string(line), "\r"), nil
		}
	}
}
