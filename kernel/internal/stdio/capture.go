// Package stdio stands pipes in for a process's standard streams, so that a
// front end without a terminal can show what cells and their child processes
// write, and can ask its user for what they read.
package stdio

import (
	"errors"
	"log"
	"os"

	"github.com/entroprox/entroprox/stdlib/display"
)

// A Capture holds the three pipes.
type Capture struct {
	// Stdout and Stderr are the ends that programs write to.
	Stdout, Stderr *os.File
	// Stdin supplies the file that programs read from.
	Stdin *Input

	outputs [2]output
	buffer  []byte
}

// An output is the reading end of one output pipe.
type output struct {
	stream display.Stream
	file   *os.File
	fd     uintptr
	spare  *os.File // a writing end that programs cannot close
}

// Open makes the pipes, and changes nothing else.
func Open() (*Capture, error) {
	c := &Capture{buffer: make([]byte, 64<<10)}
	var errs [3]error
	c.outputs[0], c.Stdout, errs[0] = openOutput(display.Stdout)
	c.outputs[1], c.Stderr, errs[1] = openOutput(display.Stderr)
	c.Stdin, errs[2] = openInput()
	if err := errors.Join(errs[:]...); err != nil {
		return nil, err
	}
	return c, nil
}

func openOutput(stream display.Stream) (output, *os.File, error) {
	r, spare, err := os.Pipe()
	if err != nil {
		return output{}, nil, err
	}
	fd, _ := descriptor(r)
	w, err := duplicate(spare, "/dev/"+string(stream))
	return output{stream: stream, file: r, fd: fd, spare: spare}, w, err
}

// descriptor is like Fd, but leaves a pipe in the runtime's poller.
func descriptor(file *os.File) (fd uintptr, open bool) {
	raw, err := file.SyscallConn()
	open = err == nil && raw.Control(func(d uintptr) { fd = d }) == nil
	return fd, open
}

// Reopen mends Stdout and Stderr if a program has closed them, as one written
// to run in a process of its own may do.
func (c *Capture) Reopen() error {
	for i, file := range [2]*os.File{c.Stdout, c.Stderr} {
		if _, open := descriptor(file); !open {
			fresh, err := duplicate(c.outputs[i].spare, file.Name())
			if err != nil {
				return err
			}
			*file = *fresh // in place, for those who hold the pointer
		}
	}
	return nil
}

// replaced keeps the original files from being closed by their finalizers.
var replaced []*os.File

// Install makes the pipes the process's standard streams. Descriptor 2 itself
// is left alone: the runtime writes its crash report there with every goroutine
// stopped, when nobody would empty a pipe.
func (c *Capture) Install() error {
	replaced = append(replaced, os.Stdin, os.Stdout, os.Stderr)
	if err := redirect(os.Stdout, c.Stdout); err != nil {
		return err
	}
	os.Stdin, os.Stdout, os.Stderr = c.Stdin.File, c.Stdout, c.Stderr
	log.SetOutput(c.Stderr)
	return nil
}

// Watch calls ready whenever output waits to be drained, from goroutines of its
// own, until Close. Writers block once a pipe is full, so a slow ready slows them.
func (c *Capture) Watch(ready func()) {
	for _, out := range c.outputs {
		go func() {
			for out.await() {
				ready()
			}
		}()
	}
}

// Drain hands what has been written so far to take, which must not keep it.
// With nothing waiting it costs one system call. Calls must not overlap.
func (c *Capture) Drain(take func(stream display.Stream, p []byte)) {
	// No pipe holds more than this many buffers, and an endless writer must not keep us here.
	const maxReads = 16
	for i, waiting := range c.waiting() {
		for reads := 0; waiting && reads < maxReads; reads++ {
			n := c.outputs[i].read(c.buffer)
			if n > 0 {
				take(c.outputs[i].stream, c.buffer[:n])
			}
			waiting = n == len(c.buffer)
		}
	}
}

// Close closes the pipes. Drain must not be called afterwards.
func (c *Capture) Close() {
	c.Stdin.End()
	c.Stdin.File.Close()
	c.Stdout.Close()
	c.Stderr.Close()
	for _, out := range c.outputs {
		out.spare.Close()
		out.file.Close()
	}
}
