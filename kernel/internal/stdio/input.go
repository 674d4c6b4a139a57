package stdio

import (
	"os"
	"reflect"
	"sync"
	"sync/atomic"
)

// An Input is a standard input that is filled on demand. It can come to an end
// and begin again, while File stays the same.
type Input struct {
	// File is the end that programs read from.
	File *os.File

	mu     sync.Mutex // guards the fields below, and which pipe is behind File
	writer *os.File   // nil after End
	fed    bool       // the pipe may hold something
}

func openInput() (*Input, error) {
	r, w, err := inputPipe()
	return &Input{File: r, writer: w}, err
}

// Reset makes the input empty and open, whatever was fed or ended before.
func (in *Input) Reset() error {
	in.mu.Lock()
	defer in.mu.Unlock()
	if in.writer != nil && !in.spoilt() {
		return nil
	}
	in.end()
	r, w, err := inputPipe()
	if err != nil {
		return err
	}
	if _, open := descriptor(in.File); !open {
		*in.File = *r
	} else if err := transplant(in.File, r); err != nil {
		w.Close()
		return err
	}
	in.writer, in.fed = w, false
	return nil
}

// spoilt reports whether the pipe may hold something, or a program has closed it.
func (in *Input) spoilt() bool {
	_, open := descriptor(in.File)
	return in.fed || !open
}

// Discard drops whatever is unread, and ends the input.
func (in *Input) Discard() {
	in.mu.Lock()
	spoilt := in.spoilt()
	in.mu.Unlock()
	if spoilt {
		_ = in.Reset() // if that fails, ending is the most that can be done
	}
	in.End()
}

// Feed appends text. Past the pipe's capacity it waits for a reader, or for End.
func (in *Input) Feed(text string) {
	in.mu.Lock()
	writer := in.writer
	in.fed = true
	in.mu.Unlock()
	if writer != nil {
		_, _ = writer.WriteString(text) // fails only if the input has ended meanwhile
	}
}

// End makes reads, those under way too, return io.EOF after what was fed.
func (in *Input) End() {
	in.mu.Lock()
	defer in.mu.Unlock()
	in.end()
}

func (in *Input) end() {
	if in.writer != nil {
		in.writer.Close()
		in.writer = nil
	}
}

// Starved reports whether a goroutine is reading File and finds nothing there.
// It is also true for the instant in which a read that took the last byte
// returns. A child process that reads is not noticed.
func (in *Input) Starved() bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	return in.writer != nil && (!in.fed || !readable(in.File.Fd())) && beingRead(in.File)
}

// beingRead looks at the lock that package os holds during a Read. No exported
// call shows it: trying to take the lock cannot tell a held one from a busy
// machine, and would prompt users who were asked nothing. Should a release of Go
// move the field, nothing is ever being read, and this package's tests fail.
func beingRead(file *os.File) bool {
	const readLocked = 1 << 1 // internal/poll's mutexRLock
	field := reflect.ValueOf(file)
	for _, name := range []string{"file", "pfd", "fdmu", "state"} {
		if field = reflect.Indirect(field); field.Kind() != reflect.Struct {
			return false
		}
		field = field.FieldByName(name)
	}
	if field.Kind() != reflect.Uint64 {
		return false
	}
	return atomic.LoadUint64((*uint64)(field.Addr().UnsafePointer()))&readLocked != 0
}
