package transport

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"net"
	"os"
)

// The framing of ZMTP 3 (https://rfc.zeromq.org/spec/37/).
const (
	greetingSize = 64
	flagMore     = 1
	flagLong     = 2
	flagCommand  = 4
	pingPrefix   = "\x04PING"
)

const (
	maxFrames  = 4096    // in one message
	maxCommand = 8 << 10 // bytes in one command, READY included
)

// A guard stands between a connection and zmq4, which allocates whatever size
// a frame announces. It passes a frame on only when it is within the limits and
// has arrived whole, and it deals with commands after the handshake.
type guard struct {
	net.Conn
	in          *bufio.Reader
	out         io.Writer
	maxMessage  int
	ping        func(context []byte)
	established bool // the handshake is over
	hungUp      bool // the other side ended the connection

	greeted      bool
	checked      bytes.Buffer // what zmq4 may read next
	size, frames int          // of the message so far
}

func newGuard(conn net.Conn, maxMessage int, ping func([]byte)) *guard {
	return &guard{Conn: conn, in: bufio.NewReader(conn), out: conn, maxMessage: maxMessage, ping: ping}
}

func (g *guard) Write(p []byte) (int, error) { return g.out.Write(p) }

func (g *guard) Read(p []byte) (int, error) {
	for g.checked.Len() == 0 {
		if err := g.fill(); err != nil {
			_, refused := errors.AsType[violation](err)
			g.hungUp = !refused && !errors.Is(err, os.ErrDeadlineExceeded)
			g.checked.Reset()
			return 0, err
		}
	}
	n, err := g.checked.Read(p)
	if g.checked.Len() == 0 && g.checked.Cap() > 64<<10 {
		g.checked = bytes.Buffer{} // an idle peer should not hold on to its largest frame
	}
	return n, err
}

// fill reads the greeting or one frame.
func (g *guard) fill() error {
	if !g.greeted {
		g.greeted = true
		return g.take(greetingSize)
	}
	flags, size, headerSize, err := g.peekHeader()
	if err != nil {
		return err
	}
	if err := g.check(flags, size); err != nil {
		return err
	}
	if err := g.take(headerSize + int(size)); err != nil {
		return err
	}
	if flags&flagCommand != 0 && g.established {
		// A PING holds two bytes of time-to-live, then a context to send back.
		if rest, ok := bytes.CutPrefix(g.checked.Bytes()[headerSize:], []byte(pingPrefix)); ok && len(rest) >= 2 {
			g.ping(rest[2:])
		}
		g.checked.Reset()
	}
	return nil
}

func (g *guard) peekHeader() (flags byte, size uint64, headerSize int, err error) {
	header, err := g.in.Peek(2)
	if err != nil {
		return 0, 0, 0, err
	}
	if header[0]&flagLong == 0 {
		return header[0], uint64(header[1]), 2, nil
	}
	if header, err = g.in.Peek(9); err != nil {
		return 0, 0, 0, err
	}
	return header[0], binary.BigEndian.Uint64(header[1:]), 9, nil
}

func (g *guard) check(flags byte, size uint64) error {
	if flags&flagCommand != 0 {
		if size > maxCommand || flags&flagMore != 0 {
			return violation("malformed command")
		}
		return nil
	}
	switch {
	case !g.established:
		return violation("a message before the handshake")
	case size > uint64(g.maxMessage-g.size):
		return violationf("a message past the limit of %d bytes", g.maxMessage)
	case g.frames == maxFrames:
		return violationf("a message past the limit of %d frames", maxFrames)
	}
	g.size += int(size)
	g.frames++
	if flags&flagMore == 0 {
		g.size, g.frames = 0, 0
	}
	return nil
}

// take moves n bytes to g.checked, which grows only as they really arrive.
func (g *guard) take(n int) error {
	_, err := io.CopyN(&g.checked, g.in, int64(n))
	return err
}
