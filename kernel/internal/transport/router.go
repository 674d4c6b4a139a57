package transport

import (
	"slices"

	"github.com/go-zeromq/zmq4"
)

// A Router is a ROUTER socket: it receives from many peers and sends to one.
type Router struct{ *socket }

// A Route says where a message came from, and so where its answers go.
type Route struct {
	identity string
	origin   *peer
	joined   uint64 // how many peers had joined when the message arrived
}

// Identity returns the route to whichever peer has the same identity, for use
// on another socket.
func (r Route) Identity() Route { return Route{identity: r.identity} }

// ListenRouter binds a router. The network is "tcp" or "unix".
func ListenRouter(network, address string, options Options) (*Router, error) {
	s, err := listen(network, address, zmq4.Router, options)
	if err != nil {
		return nil, err
	}
	return &Router{s}, nil
}

// Start begins to accept peers. Each one's messages are handed to receive in
// order, on a goroutine of that peer's own.
func (r *Router) Start(receive func(from Route, frames [][]byte)) {
	r.start(func(p *peer, frames [][]byte) {
		_, joined := r.snapshot()
		receive(Route{identity: p.identity, origin: p, joined: joined}, frames)
	})
}

// Send queues a message, which must not be changed afterwards, and reports
// whether anyone was there to take it. It never blocks.
//
// The newest connection with the route's identity wins, so a client that
// reconnects gets the answers to what it asked before. But a connection that
// has spoken since then is evidently alive, and keeps its own answers.
func (r *Router) Send(to Route, frames [][]byte) bool {
	peers, _ := r.snapshot()
	for _, p := range slices.Backward(peers) {
		if p.identity != to.identity {
			continue
		}
		if p.serial <= to.joined && to.origin.send(frames) || p.send(frames) {
			return true
		}
	}
	return false
}

// An Echo is a REP socket that sends each message straight back.
type Echo struct{ *socket }

// ListenEcho binds an echo and starts it. The network is "tcp" or "unix".
func ListenEcho(network, address string, options Options) (*Echo, error) {
	s, err := listen(network, address, zmq4.Rep, options)
	if err != nil {
		return nil, err
	}
	s.start(func(p *peer, frames [][]byte) { p.send(frames) })
	return &Echo{s}, nil
}
