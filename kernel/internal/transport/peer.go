package transport

import (
	"bufio"
	"errors"
	"fmt"
	"net"
	"os"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
)

// A violation is a reason to disconnect that is the peer's fault, as opposed
// to its simply having gone away.
type violation string

func (v violation) Error() string { return string(v) }

func violationf(format string, args ...any) error { return violation(fmt.Sprintf(format, args...)) }

// A peer is one connection, with the messages that wait to be written to it.
type peer struct {
	conn     net.Conn
	options  Options
	guard    *guard
	zmtp     *zmq4.Conn
	identity string
	serial   uint64        // the order of joining
	wake     chan struct{} // tells writeAll to look at the fields below

	mu        sync.Mutex // guards the fields below
	queue     [][][]byte
	backlog   int           // bytes queued or being written
	caughtUp  chan struct{} // non-nil while the peer is behind; closed when it no longer is
	pong      []byte        // non-nil when a PING awaits its answer
	topics    map[string]int
	finishing bool
	dropped   bool
}

func newPeer(conn net.Conn, options Options) *peer {
	p := &peer{conn: conn, options: options, wake: make(chan struct{}, 1)}
	p.guard = newGuard(conn, options.MaxMessage, p.answerPing)
	return p
}

func (p *peer) handshake(kind zmq4.SocketType) (err error) {
	defer func() {
		if recover() != nil { // zmq4 indexes past the end of a truncated READY
			err = violation("malformed handshake")
		}
	}()
	if err := p.conn.SetDeadline(time.Now().Add(p.options.Stall)); err != nil {
		return err
	}
	p.zmtp, err = zmq4.Open(p.guard, null.Security(), kind, nil, true, nil)
	if err != nil {
		if p.guard.hungUp {
			return err
		}
		for errors.Unwrap(err) != nil { // zmq4 wraps the cause in four layers
			err = errors.Unwrap(err)
		}
		return violationf("failed handshake: %v", err)
	}
	p.identity = p.zmtp.Peer.Meta["Identity"]
	p.guard.established = true
	return p.conn.SetDeadline(time.Time{})
}

// wireSize counts a frame's bookkeeping too, so that empty ones are not free.
func wireSize(frames [][]byte) int {
	size := 0
	for _, frame := range frames {
		size += len(frame) + 32
	}
	return size
}

// send queues a message without blocking, and reports whether the peer is still there.
func (p *peer) send(frames [][]byte) bool {
	p.mu.Lock()
	overflowing := p.overflowing()
	queued := !overflowing && p.enqueue(frames)
	p.mu.Unlock()
	if overflowing {
		p.drop(violation("too far behind in reading"))
	}
	return queued
}

// overflowing needs p.mu.
func (p *peer) overflowing() bool { return p.backlog > 8*p.options.MaxBacklog }

// enqueue needs p.mu.
func (p *peer) enqueue(frames [][]byte) bool {
	if p.dropped || p.finishing {
		return false
	}
	p.queue = append(p.queue, frames)
	p.addBacklog(wireSize(frames))
	p.notify()
	return true
}

// addBacklog needs p.mu.
func (p *peer) addBacklog(n int) {
	p.backlog += n
	behind := p.backlog > p.options.MaxBacklog && !p.dropped
	switch {
	case behind && p.caughtUp == nil:
		p.caughtUp = make(chan struct{})
	case !behind && p.caughtUp != nil:
		close(p.caughtUp)
		p.caughtUp = nil
	}
}

// behind returns nil if the peer is keeping up, and otherwise a channel that
// is closed once it has caught up or is gone.
func (p *peer) behind() <-chan struct{} {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.caughtUp
}

func (p *peer) answerPing(context []byte) {
	p.mu.Lock()
	p.pong = append([]byte{}, context...)
	p.mu.Unlock()
	p.notify()
}

// finish has the queue written out, and the connection ended after it.
func (p *peer) finish() {
	p.mu.Lock()
	p.finishing = true
	p.mu.Unlock()
	p.notify()
}

// drop disconnects at once. Only the first call has any effect.
func (p *peer) drop(reason error) {
	p.mu.Lock()
	first := !p.dropped
	p.dropped, p.queue = true, nil
	p.addBacklog(0)
	p.mu.Unlock()
	if !first {
		return
	}
	if v, ok := errors.AsType[violation](reason); ok {
		p.options.Dropped(v)
	}
	p.conn.Close()
	p.notify()
}

func (p *peer) notify() {
	select {
	case p.wake <- struct{}{}:
	default:
	}
}

// writeAll is the only writer after the handshake. It flushes when the queue
// is empty, so a burst of small messages shares its system calls.
func (p *peer) writeAll() {
	buffer := bufio.NewWriterSize(patientWriter{p}, 16<<10)
	p.guard.out = buffer
	for range p.wake {
		p.mu.Lock()
		batch, pong, finishing, dropped := p.queue, p.pong, p.finishing, p.dropped
		p.queue, p.pong = nil, nil
		p.mu.Unlock()
		if dropped {
			return
		}
		if err := errors.Join(p.write(batch, pong), buffer.Flush()); err != nil {
			p.drop(err)
			return
		}
		if finishing {
			// A full close with input unread would reset the connection, and
			// could discard what was just written. The reader closes it instead.
			if conn, ok := p.conn.(interface{ CloseWrite() error }); !ok || conn.CloseWrite() != nil {
				p.drop(nil)
			}
			return
		}
	}
}

func (p *peer) write(batch [][][]byte, pong []byte) error {
	if pong != nil {
		if err := p.zmtp.SendCmd(zmq4.CmdPong, pong); err != nil {
			return err
		}
	}
	for i, frames := range batch {
		if err := p.zmtp.SendMsg(zmq4.NewMsgFrom(frames...)); err != nil {
			return err
		}
		batch[i] = nil
		p.mu.Lock()
		p.addBacklog(-wireSize(frames))
		p.mu.Unlock()
	}
	return nil
}

// A patientWriter waits for its peer as long as that costs little memory, or
// the peer goes on reading, however slowly.
type patientWriter struct{ *peer }

func (w patientWriter) Write(data []byte) (int, error) {
	written, progressed := 0, time.Now()
	for {
		if err := w.conn.SetWriteDeadline(time.Now().Add(w.options.Stall / 10)); err != nil {
			return written, err
		}
		n, err := w.conn.Write(data[written:])
		written += n
		switch {
		case !errors.Is(err, os.ErrDeadlineExceeded):
			return written, err
		case n > 0:
			progressed = time.Now()
		case time.Since(progressed) >= w.options.Stall && w.behind() != nil:
			return written, violationf("read nothing for %v", w.options.Stall)
		}
	}
}
