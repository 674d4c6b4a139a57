package engine

import (
	"context"
	"os/exec"
	"syscall"
)

// shellCommand returns a command that ctx kills. cmd.exe has its own quoting,
// so it gets the line as typed.
func shellCommand(ctx context.Context, line string) *exec.Cmd {
	command := exec.CommandContext(ctx, "cmd")
	command.SysProcAttr = &syscall.SysProcAttr{CmdLine: `cmd /S /C "` + line + `"`}
	return command
}
