package stdio

import (
	"os"
	"time"
	"unsafe"

	"golang.org/x/sys/windows"
)

var peekNamedPipe = windows.NewLazySystemDLL("kernel32.dll").NewProc("PeekNamedPipe")

// peek returns how many bytes wait in a pipe, and whether it is still open.
func peek(handle uintptr) (waiting uint32, open bool) {
	ok, _, _ := peekNamedPipe.Call(handle, 0, 0, 0, uintptr(unsafe.Pointer(&waiting)), 0)
	return waiting, ok != 0
}

func readable(handle uintptr) bool {
	waiting, _ := peek(handle)
	return waiting > 0
}

func (c *Capture) waiting() [2]bool {
	return [2]bool{readable(c.outputs[0].fd), readable(c.outputs[1].fd)}
}

// await blocks until there is output, and returns false once there can be no
// more. An anonymous pipe cannot be waited on without reading it.
func (o output) await() bool {
	for {
		if waiting, open := peek(o.fd); waiting > 0 || !open {
			return open
		}
		time.Sleep(5 * time.Millisecond)
	}
}

// read never blocks.
func (o output) read(buffer []byte) int {
	if !readable(o.fd) {
		return 0
	}
	n, _ := o.file.Read(buffer)
	return n
}

func inputPipe() (r, w *os.File, err error) { return os.Pipe() }

// transplant makes file read from the pipe of donor, which is used up.
func transplant(file, donor *os.File) error {
	*file, *donor = *donor, *file
	go donor.Close() // waits for a read of the old pipe to return
	return nil
}

// duplicate returns another file for the same pipe.
func duplicate(file *os.File, name string) (*os.File, error) {
	var handle windows.Handle
	self := windows.CurrentProcess()
	err := windows.DuplicateHandle(self, windows.Handle(file.Fd()), self, &handle, 0, false, windows.DUPLICATE_SAME_ACCESS)
	if err != nil {
		return nil, os.NewSyscallError("DuplicateHandle", err)
	}
	return os.NewFile(uintptr(handle), name), nil
}

// redirect has nothing to do: only os.Stdout leads to the standard handle.
func redirect(_, _ *os.File) error { return nil }
