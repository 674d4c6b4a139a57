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
	r, w, err := os.Pipe()
	if err != nil {
		return output{}, nil, err
	}
	out := output{stream: stream, file: r}
	raw, err := r.SyscallConn() // Fd would make the pipe blocking
	if err == nil {
		err = raw.Control(func(fd uintptr) { out.fd = fd })
	}
	return out, w, err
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
	for _, file := range []*os.File{c.Stdout, c.Stderr, c.outputs[0].file, c.outputs[1].file, c.Stdin.File} {
		file.Close()
	}
}
