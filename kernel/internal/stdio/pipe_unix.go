//go:build unix

package stdio

import (
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// poll fills in which descriptors can be read at once.
func poll(fds []unix.PollFd) {
	for {
		if _, err := unix.Poll(fds, 0); err != unix.EINTR {
			return
		}
	}
}

func readable(fd uintptr) bool {
	fds := [1]unix.PollFd{{Fd: int32(fd), Events: unix.POLLIN}}
	poll(fds[:])
	return fds[0].Revents&unix.POLLIN != 0
}

func (c *Capture) waiting() [2]bool {
	fds := [2]unix.PollFd{
		{Fd: int32(c.outputs[0].fd), Events: unix.POLLIN},
		{Fd: int32(c.outputs[1].fd), Events: unix.POLLIN},
	}
	poll(fds[:])
	return [2]bool{fds[0].Revents&unix.POLLIN != 0, fds[1].Revents&unix.POLLIN != 0}
}

// await blocks until there is output, and returns false once there can be no more.
func (o output) await() bool {
	raw, err := o.file.SyscallConn()
	if err != nil {
		return false
	}
	fds := [1]unix.PollFd{{Fd: int32(o.fd), Events: unix.POLLIN}}
	err = raw.Read(func(uintptr) bool {
		poll(fds[:])
		return fds[0].Revents != 0
	})
	return err == nil && fds[0].Revents&unix.POLLHUP == 0
}

// read never blocks. It goes round o.file, whose lock await holds.
func (o output) read(buffer []byte) int {
	n, _ := unix.Read(int(o.fd), buffer)
	return max(n, 0)
}

// inputPipe returns a pipe whose reading end blocks in the system call, outside
// the runtime's poller, so that its descriptor can be given to another pipe.
func inputPipe() (r, w *os.File, err error) {
	var fds [2]int
	syscall.ForkLock.RLock() // a child that inherited the writing end would hold off EOF
	defer syscall.ForkLock.RUnlock()
	if err := unix.Pipe(fds[:]); err != nil {
		return nil, nil, os.NewSyscallError("pipe", err)
	}
	unix.CloseOnExec(fds[0])
	unix.CloseOnExec(fds[1])
	err = unix.SetNonblock(fds[1], true) // so that closing it ends a write
	return os.NewFile(uintptr(fds[0]), "/dev/stdin"), os.NewFile(uintptr(fds[1]), "stdin feed"), err
}

// transplant makes file read from the pipe of donor, which is used up.
func transplant(file, donor *os.File) error {
	defer donor.Close()
	if err := redirect(file, donor); err != nil {
		return err
	}
	unix.CloseOnExec(int(file.Fd()))
	return nil
}

// duplicate returns another file for the same pipe. Both block, as child processes expect.
func duplicate(file *os.File, name string) (*os.File, error) {
	fd, err := unix.FcntlInt(file.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, os.NewSyscallError("dup", err)
	}
	return os.NewFile(uintptr(fd), name), nil
}

// redirect makes file's descriptor refer to what target's does.
func redirect(file, target *os.File) error {
	return os.NewSyscallError("dup2", unix.Dup2(int(target.Fd()), int(file.Fd())))
}
