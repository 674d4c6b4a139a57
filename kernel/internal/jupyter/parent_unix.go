//go:build unix

package jupyter

import (
	"os"
	"syscall"
)

// parentProbe returns a test of whether the process that started us is gone.
// JPY_PARENT_PID holds its id.
func parentProbe(pid int) (gone func() bool) {
	if os.Getppid() == pid {
		// Being adopted shows the death even of a parent that nobody has reaped.
		return func() bool { return os.Getppid() != pid }
	}
	return func() bool { return syscall.Kill(pid, 0) == syscall.ESRCH }
}
