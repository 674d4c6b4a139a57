package jupyter

import (
	"context"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/entroprox/entroprox/kernel/internal/transport"
)

const (
	// inputPoll is how often a running cell is checked for reading standard input.
	inputPoll = 15 * time.Millisecond
	// endOfInput is what consoles answer when the user presses Ctrl-D.
	endOfInput = "\x04"
)

var errNoInput = fmt.Errorf("this front end takes no input here: %w", io.EOF)

// prompts is the state of the stdin channel.
type prompts struct {
	turn chan struct{} // held by whoever is asking

	mu      sync.Mutex // guards the fields below
	cell    *request   // the running cell, if its client takes questions
	over    <-chan struct{}
	pending *question
}

type question struct {
	id     string
	to     transport.Route
	answer chan string
}

// openInput gives a cell an empty standard input, which is filled from its
// client or else is at its end. The function returned ends the arrangement.
func (k *Kernel) openInput(r *request, allowed bool) (finish func()) {
	stdin := k.config.Streams.Stdin
	if !allowed {
		stdin.Discard()
		return func() {}
	}
	if err := stdin.Reset(); err != nil {
		k.refuse("cannot renew standard input: %v", err)
	}
	ctx, cancel := context.WithCancel(r.ctx)
	k.prompts.setCell(r, ctx.Done())
	fed := make(chan struct{})
	feeder := time.AfterFunc(inputPoll, func() { // most cells are over before this
		defer close(fed)
		k.feedStdin(ctx)
	})
	return func() {
		cancel()
		k.prompts.setCell(nil, nil)
		if !feeder.Stop() {
			stdin.End()
			<-fed
		}
	}
}

func (p *prompts) setCell(r *request, over <-chan struct{}) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.cell, p.over = r, over
}

// feedStdin asks the user for a line whenever the cell waits for one.
func (k *Kernel) feedStdin(ctx context.Context) {
	stdin := k.config.Streams.Stdin
	ticker := time.NewTicker(inputPoll)
	defer ticker.Stop()
	for sightings := 0; ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if sightings++; !stdin.Starved() {
			sightings = 0
		}
		if sightings < 2 { // one sighting may be of a read that is just returning
			continue
		}
		line, err := k.ask(ctx, "", false)
		if err != nil {
			stdin.End()
			return
		}
		stdin.Feed(line + "\n")
		sightings = 0
	}
}

// ask sends an input_request to the client of the running cell, and waits for the answer.
func (k *Kernel) ask(ctx context.Context, prompt string, password bool) (string, error) {
	p := &k.prompts
	p.mu.Lock()
	cell, over := p.cell, p.over
	p.mu.Unlock()
	if cell == nil {
		return "", errNoInput
	}
	select {
	case p.turn <- struct{}{}:
		defer func() { <-p.turn }()
	case <-ctx.Done():
		return "", ctx.Err()
	case <-over:
		return "", context.Canceled
	}

	q := &question{id: k.codec.newID(), to: cell.from.Identity(), answer: make(chan string, 1)}
	frames, err := k.codec.encode(cell.prefix, outgoing{
		id: q.id, kind: inputRequest, parent: cell.message,
		content: object{"prompt": prompt, "password": password},
	})
	if err != nil {
		return "", err
	}
	p.setPending(q)
	defer p.setPending(nil)
	k.out.paced(k.out.settle)

	for retry := time.After(0); ; {
		select {
		case <-retry:
			if !k.stdin.Send(q.to, frames) { // the client's stdin socket has yet to connect
				retry = time.After(inputPoll)
			}
		case line := <-q.answer:
			if line == endOfInput {
				return "", io.EOF
			}
			return line, nil
		case <-ctx.Done():
			return "", ctx.Err()
		case <-over:
			return "", context.Canceled
		}
	}
}

func (p *prompts) setPending(q *question) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.pending = q
}

// receiveInput accepts only the answer of the client asked, to the question open.
func (k *Kernel) receiveInput(from transport.Route, frames [][]byte) {
	m, err := k.codec.decode(frames)
	if err != nil {
		k.refuse("ignored a message on stdin: %v", err)
		return
	}
	var content struct{ Value string }
	if m.kind != inputReply || m.parse(&content) != nil {
		k.refuse("ignored a message on stdin: it is no input_reply")
		return
	}
	p := &k.prompts
	p.mu.Lock()
	defer p.mu.Unlock()
	q := p.pending
	if q == nil || q.to != from.Identity() || m.parentID != q.id && k.codec.issued(m.parentID) {
		return
	}
	q.answer <- content.Value
	p.pending = nil
}
