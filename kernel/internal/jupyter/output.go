package jupyter

import (
	"context"
	"maps"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/entroprox/entroprox/stdlib/display"
)

// Text is sent when this much has gathered, or after this long.
const (
	batchSize  = 256 << 10
	batchDelay = 50 * time.Millisecond
)

// A visibility says what becomes of a request's output.
type visibility int

const (
	shown        visibility = iota
	shownAndKept            // it also gets what goroutines write after it has ended
	hidden
)

// An output is the [display.Frontend] of every cell. It attributes what it is
// given to the running request, and between requests to the latest cell.
type output struct {
	kernel *Kernel

	mu         sync.Mutex // guards the fields below, and draining the pipes
	running    *request
	visibility visibility
	latestCell *message
	stream     display.Stream // of text
	text       []byte         // whole characters that wait to be sent
	partial    [4][]byte      // the start of a character, for each source
	timer      *time.Timer
	closed     bool
}

var _ interface {
	display.Frontend
	display.CommOpener
} = (*output)(nil)

// Each stream has two sources, calls and a pipe, and each may stop inside a character.
var sourceStreams = [4]display.Stream{display.Stdout, display.Stderr, display.Stdout, display.Stderr}

func source(stream display.Stream, piped bool) int {
	index := 0
	if stream == display.Stderr {
		index = 1
	}
	if piped {
		index += 2
	}
	return index
}

func (o *output) begin(r *request, v visibility) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.settle()
	o.running, o.visibility = r, v
	if v == shownAndKept {
		o.latestCell = r.message
	}
}

// end sends all that the running request has written, broken characters too.
func (o *output) end() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.drain()
	for i, partial := range o.partial {
		o.gather(sourceStreams[i], partial)
		o.partial[i] = nil
	}
	o.flush()
	o.running, o.visibility = nil, shown
}

// close sends what is left, and lets go of the pipes.
func (o *output) close() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.settle()
	o.closed = true
}

func (o *output) Write(stream display.Stream, p []byte) {
	for len(p) > 0 {
		n := min(len(p), batchSize)
		o.paced(func() {
			o.drain()
			o.add(source(stream, false), p[:n])
		})
		p = p[n:]
	}
}

func (o *output) Sync() { o.paced(o.drain) }

// pump takes in piped output that no call has come to fetch.
func (o *output) pump() {
	o.mu.Lock()
	o.drain()
	o.mu.Unlock()
	o.kernel.iopub.Throttle(nil)
}

func (o *output) Display(id string, b display.Bundle) { o.display(displayData, id, b) }

func (o *output) Update(id string, b display.Bundle) { o.display(updateDisplay, id, b) }

func (o *output) display(kind messageType, id string, b display.Bundle) {
	transient := object{}
	if id != "" {
		transient["display_id"] = id
	}
	o.show(kind, b, object{"transient": transient})
}

func (o *output) Clear(wait bool) { o.publish(clearOutput, object{"wait": wait}) }

func (o *output) Input(ctx context.Context, prompt string, password bool) (string, error) {
	return o.kernel.ask(ctx, prompt, password)
}

func withBundle(content object, b display.Bundle) object {
	content["data"], content["metadata"] = orEmpty(b.Data), orEmpty(b.Metadata)
	return content
}

func orEmpty(m object) object {
	if m == nil {
		return object{}
	}
	return m
}

// show publishes a bundle, or its plain text if the rest has no JSON form.
func (o *output) show(kind messageType, b display.Bundle, content object) {
	if !o.send(outgoing{kind: kind, content: withBundle(maps.Clone(content), b)}) {
		text, _ := b.Data["text/plain"].(string)
		o.publish(kind, withBundle(content, display.Text(text)))
	}
}

func (o *output) publish(kind messageType, content object) {
	o.send(outgoing{kind: kind, content: content})
}

// send publishes a message behind all earlier text. If the message has no JSON
// form, the user is told why and the result is false.
func (o *output) send(m outgoing) (ok bool) {
	o.paced(func() {
		o.settle()
		m.parent = o.parent()
		var err error
		// Comms are state, not output: the other side must hear of them even in silence.
		if o.visibility != hidden || m.kind == commOpen || m.kind == commMessage || m.kind == commClose {
			err = o.kernel.publish(m)
		}
		if ok = err == nil; !ok {
			o.gather(display.Stderr, []byte(err.Error()+"\n"))
		}
	})
	return ok
}

// paced runs f under the lock, and then holds the caller back while a client is
// behind in reading, unless the running request has been interrupted.
func (o *output) paced(f func()) {
	var interrupted <-chan struct{}
	func() {
		o.mu.Lock()
		defer o.mu.Unlock() // f may run a value's own MarshalJSON, which may panic
		f()
		if o.running != nil {
			interrupted = o.running.ctx.Done()
		}
	}()
	o.kernel.iopub.Throttle(interrupted)
}

// The methods below need o.mu.

func (o *output) parent() *message {
	if o.running != nil {
		return o.running.message
	}
	return o.latestCell
}

func (o *output) settle() {
	o.drain()
	o.flush()
}

func (o *output) drain() {
	if !o.closed {
		o.kernel.config.Streams.Drain(func(stream display.Stream, p []byte) { o.add(source(stream, true), p) })
	}
}

// add takes bytes from a source, and holds back an unfinished last character.
func (o *output) add(source int, p []byte) {
	if partial := o.partial[source]; len(partial) > 0 {
		p = append(partial, p...)
	}
	whole := len(p)
	for i := len(p) - 1; i >= max(0, len(p)-utf8.UTFMax+1); i-- {
		if utf8.RuneStart(p[i]) {
			if !utf8.FullRune(p[i:]) {
				whole = i
			}
			break
		}
	}
	o.gather(sourceStreams[source], p[:whole])
	o.partial[source] = append([]byte(nil), p[whole:]...)
}

func (o *output) gather(stream display.Stream, text []byte) {
	if len(text) == 0 || o.visibility == hidden {
		return
	}
	if stream != o.stream {
		o.flush()
		o.stream = stream
	}
	if len(o.text) == 0 {
		o.schedule()
	}
	if o.text = append(o.text, text...); len(o.text) >= batchSize {
		o.flush()
	}
}

func (o *output) schedule() {
	if o.timer != nil {
		o.timer.Reset(batchDelay)
		return
	}
	o.timer = time.AfterFunc(batchDelay, func() {
		o.mu.Lock()
		defer o.mu.Unlock()
		o.flush()
	})
}

func (o *output) flush() {
	if len(o.text) > 0 {
		o.kernel.broadcast(streamMessage, o.parent(), object{"name": o.stream, "text": string(o.text)})
		o.text = o.text[:0]
	}
}
