// Package transport provides the listening ZeroMQ sockets that a kernel needs:
// a [Router], a [Publisher] and an [Echo].
//
// They are built on zmq4's single connections rather than on its ready-made
// sockets, where one slow, silent or malformed peer can stall or crash the
// process. Here each peer has its own goroutines and its own bounded queue,
// sending never blocks, and announced sizes are checked before zmq4 sees them.
// Only the NULL security mechanism is spoken.
package transport

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
)

// Options holds a socket's limits. Zero values take the defaults.
type Options struct {
	// MaxMessage is the most bytes in one incoming message. A peer that
	// announces more is disconnected. The default is 64 MiB.
	MaxMessage int
	// MaxBacklog is how many unsent bytes make a peer count as behind. One that
	// falls eight times as far behind is disconnected. The default is 16 MiB.
	MaxBacklog int
	// Stall is how long a peer may read nothing while behind, or take over its
	// handshake, before it is disconnected. The default is 10 s.
	Stall time.Duration
	// Linger is how long Close waits for queued messages. The default is 1 s.
	Linger time.Duration
	// Dropped, if set, is told why a peer was disconnected for misbehaving.
	Dropped func(reason error)
}

func (o Options) withDefaults() Options {
	o.MaxMessage = cmp.Or(o.MaxMessage, 64<<20)
	o.MaxBacklog = cmp.Or(o.MaxBacklog, 16<<20)
	o.Stall = cmp.Or(o.Stall, 10*time.Second)
	o.Linger = cmp.Or(o.Linger, time.Second)
	if o.Dropped == nil {
		o.Dropped = func(error) {}
	}
	return o
}

// socket is what all kinds of socket share: a listener and its peers.
type socket struct {
	listener net.Listener
	kind     zmq4.SocketType
	options  Options
	running  sync.WaitGroup

	mu       sync.Mutex // guards the fields below
	greeting map[*peer]bool
	peers    []*peer // past the handshake, oldest first; replaced, never changed in place
	joined   uint64  // how many peers have ever passed the handshake
	closed   bool
}

func listen(network, address string, kind zmq4.SocketType, options Options) (*socket, error) {
	if network == "unix" {
		removeStale(address)
	}
	listener, err := net.Listen(network, address)
	if err != nil {
		return nil, err
	}
	return &socket{listener: listener, kind: kind, options: options.withDefaults(), greeting: map[*peer]bool{}}, nil
}

// removeStale deletes what a dead process left at path. A file with content,
// or a socket that someone answers on, stays and makes listening fail.
func removeStale(path string) {
	info, err := os.Lstat(path)
	if err != nil || info.IsDir() || info.Mode().IsRegular() && info.Size() > 0 {
		return
	}
	if conn, err := net.DialTimeout("unix", path, time.Second); err == nil {
		conn.Close()
		return
	}
	os.Remove(path)
}

// Addr returns the address that the socket listens on.
func (s *socket) Addr() net.Addr { return s.listener.Addr() }

// start accepts peers until Close, and hands their messages to receive.
func (s *socket) start(receive func(*peer, [][]byte)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return
	}
	s.running.Go(func() {
		for {
			conn, err := s.listener.Accept()
			if errors.Is(err, net.ErrClosed) {
				return
			}
			if err != nil {
				time.Sleep(50 * time.Millisecond) // out of descriptors, until some peer leaves
				continue
			}
			s.running.Go(func() { s.serve(newPeer(conn, s.options), receive) })
		}
	})
}

func (s *socket) serve(p *peer, receive func(*peer, [][]byte)) {
	defer s.remove(p)
	if !s.admit(p) {
		return
	}
	if err := p.handshake(s.kind); err != nil {
		p.drop(err)
		return
	}
	s.join(p)
	s.running.Go(p.writeAll)
	for {
		message, err := p.zmtp.RecvMsg()
		if err != nil {
			p.drop(err)
			return
		}
		receive(p, message.Frames)
	}
}

func (s *socket) admit(p *peer) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.greeting[p] = true
	return !s.closed
}

func (s *socket) join(p *peer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.greeting, p)
	s.joined++
	p.serial = s.joined
	if p.identity == "" {
		p.identity = fmt.Sprintf("\x00%d", p.serial) // ZeroMQ reserves a leading zero for this
	}
	s.peers = append(slices.Clip(s.peers), p)
}

func (s *socket) remove(p *peer) {
	p.drop(nil)
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.greeting, p)
	s.peers = slices.DeleteFunc(slices.Clone(s.peers), func(q *peer) bool { return q == p })
}

// snapshot returns the present peers, and how many have ever joined.
func (s *socket) snapshot() ([]*peer, uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.peers, s.joined
}

// Close delivers what is queued, within [Options.Linger], then disconnects every
// peer and waits for the socket's goroutines. A handler must not call it.
func (s *socket) Close() {
	s.listener.Close()
	s.mu.Lock()
	s.closed = true
	for p := range s.greeting {
		p.conn.Close()
	}
	peers := s.peers
	s.mu.Unlock()

	for _, p := range peers {
		p.finish()
	}
	deadline := time.AfterFunc(s.options.Linger, func() {
		for _, p := range peers {
			p.drop(nil)
		}
	})
	defer deadline.Stop()
	s.running.Wait()
}
