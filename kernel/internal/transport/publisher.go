package transport

import (
	"github.com/go-zeromq/zmq4"
)

const (
	maxTopics    = 256 // for one subscriber
	maxTopicSize = 1 << 10
)

// A Publisher is an XPUB socket. It loses nothing that a connected subscriber
// asked for: rather than skip messages, it disconnects one that has stalled.
type Publisher struct{ *socket }

// ListenPublisher binds a publisher. The network is "tcp" or "unix".
func ListenPublisher(network, address string, options Options) (*Publisher, error) {
	options.MaxMessage = 1 + maxTopicSize
	s, err := listen(network, address, zmq4.XPub, options)
	if err != nil {
		return nil, err
	}
	return &Publisher{s}, nil
}

// Start begins to accept subscribers. For each subscription, the message that
// welcome returns is sent to that subscriber alone, ahead of all that the
// subscription brings. Then subscribed is called.
func (pub *Publisher) Start(welcome func(topic string) [][]byte, subscribed func()) {
	pub.start(func(p *peer, frames [][]byte) {
		if len(frames) != 1 || len(frames[0]) == 0 {
			return
		}
		topic := string(frames[0][1:])
		switch frames[0][0] {
		case 0:
			p.unsubscribe(topic)
		case 1:
			if p.subscribe(topic, welcome(topic)) {
				subscribed()
			}
		}
	})
}

// Publish queues a message, which must not be changed afterwards, for those
// subscribed to a prefix of its first frame. It never blocks: a source of bulk
// should call [Publisher.Throttle] between messages.
func (pub *Publisher) Publish(frames [][]byte) {
	peers, _ := pub.snapshot()
	for _, p := range peers {
		if p.wants(frames[0]) {
			p.send(frames)
		}
	}
}

// Throttle waits for each subscriber that is behind to catch up or be
// disconnected, or for cancel to be closed.
func (pub *Publisher) Throttle(cancel <-chan struct{}) {
	peers, _ := pub.snapshot()
	for _, p := range peers {
		if caughtUp := p.behind(); caughtUp != nil {
			select {
			case <-caughtUp:
			case <-cancel:
				return
			}
		}
	}
}

// subscribe queues the welcome in the same step, since whoever has seen it
// relies on missing nothing afterwards.
func (p *peer) subscribe(topic string, welcome [][]byte) bool {
	p.mu.Lock()
	if p.topics == nil {
		p.topics = map[string]int{}
	}
	p.topics[topic]++
	excessive := len(p.topics) > maxTopics || p.overflowing()
	if !excessive {
		p.enqueue(welcome)
	}
	p.mu.Unlock()
	if excessive {
		p.drop(violation("too many subscriptions"))
	}
	return !excessive
}

// unsubscribe cancels one subscription: ZeroMQ counts repeated ones.
func (p *peer) unsubscribe(topic string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.topics[topic] > 1 {
		p.topics[topic]--
	} else {
		delete(p.topics, topic)
	}
}

func (p *peer) wants(topic []byte) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	for prefix := range p.topics {
		if len(topic) >= len(prefix) && string(topic[:len(prefix)]) == prefix {
			return true
		}
	}
	return false
}
