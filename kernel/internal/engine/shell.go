package engine

import (
	"errors"
	"os/exec"
	"time"

	"github.com/entroprox/entroprox/kernel/internal/rt"
	"github.com/entroprox/entroprox/stdlib/display"
)

// shell runs a command. One that fails ends the cell, as any error does.
func (e *Engine) shell(call invocation) (*display.Bundle, error) {
	command := shellCommand(rt.Context(), call.argument)
	// One writer for both streams means one pipe, which keeps their order.
	output := streamWriter{e.frontend(), display.Stdout}
	command.Stdout, command.Stderr = output, output
	command.WaitDelay = 200 * time.Millisecond // for children that it leaves running
	if err := command.Run(); err != nil && !errors.Is(err, exec.ErrWaitDelay) {
		return nil, call.fail("the command failed: " + err.Error())
	}
	return nil, nil
}
