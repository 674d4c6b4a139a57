package jupyter

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/entroprox/entroprox/kernel/internal/stdio"
	"github.com/entroprox/entroprox/kernel/internal/transport"
)

const (
	// shutdownGrace is how long an interrupted cell has to answer before the kernel leaves.
	shutdownGrace = 500 * time.Millisecond
	// maxRefusalsLogged keeps a stranger from filling the log.
	maxRefusalsLogged = 100
)

// Config is what a kernel is made of. Every field is needed.
type Config struct {
	Connection Connection
	Info       Info
	Backend    Backend
	// Streams are the pipes that running code has for its standard streams.
	Streams *stdio.Capture
	// Log receives what concerns whoever runs the server, not the notebook.
	Log *log.Logger
}

// A Kernel serves one notebook session on five sockets.
type Kernel struct {
	config Config
	codec  *codec

	shell, control, stdin *transport.Router
	iopub                 *transport.Publisher
	closers               []func()

	queue    *queue
	out      *output
	prompts  prompts
	comms    comms
	refusals atomic.Int64

	subscribed     chan struct{} // closed at the first subscription
	noteSubscriber func()
	stopped        chan struct{} // closed when a client has asked for a shutdown
	stop           func()

	// Only the shell's goroutine uses these.
	count   int
	history history
}

// A request is a message on the shell or control channel, and the way back.
type request struct {
	*message
	socket *transport.Router
	from   transport.Route

	// ctx ends when the request is interrupted or answered.
	ctx         context.Context
	cancel      context.CancelFunc
	interrupted atomic.Bool

	// The queue's lock guards these.
	aborted   bool // by the failure of an earlier cell, while this one waited
	executing bool // its code is running, so its idle is yet to come
}

// Listen binds the sockets of a kernel, which [Kernel.Serve] then runs.
func Listen(config Config) (*Kernel, error) {
	k := &Kernel{
		config: config, codec: newCodec(config.Connection), queue: newQueue(),
		subscribed: make(chan struct{}), stopped: make(chan struct{}),
		prompts: prompts{turn: make(chan struct{}, 1)},
	}
	k.out = &output{kernel: k}
	k.noteSubscriber = sync.OnceFunc(func() { close(k.subscribed) })
	k.stop = sync.OnceFunc(func() { close(k.stopped) })

	c := config.Connection
	var errs [5]error
	k.iopub, errs[0] = bind(k, "iopub", c.IOPubPort, transport.ListenPublisher)
	k.stdin, errs[1] = bind(k, "stdin", c.StdinPort, transport.ListenRouter)
	_, errs[2] = bind(k, "heartbeat", c.HeartbeatPort, transport.ListenEcho)
	k.control, errs[3] = bind(k, "control", c.ControlPort, transport.ListenRouter)
	k.shell, errs[4] = bind(k, "shell", c.ShellPort, transport.ListenRouter)
	if err := errors.Join(errs[:]...); err != nil {
		k.closeSockets()
		return nil, err
	}
	return k, nil
}

func bind[S interface{ Close() }](k *Kernel, channel string, port int, listen func(network, address string, options transport.Options) (S, error)) (S, error) {
	c := k.config.Connection
	dropped := func(reason error) { k.refuse("disconnected a client of %s: %v", channel, reason) }
	socket, err := listen(c.network(), c.address(port), transport.Options{Dropped: dropped})
	if err != nil {
		return socket, fmt.Errorf("cannot open the %s channel: %w", channel, err)
	}
	k.closers = append(k.closers, socket.Close)
	return socket, nil
}

func (k *Kernel) closeSockets() {
	var closing sync.WaitGroup
	for _, closeSocket := range k.closers {
		closing.Go(closeSocket)
	}
	closing.Wait()
}

// Serve answers clients until one asks for a shutdown or ctx is done. A cell
// that ignores its interrupt is left running.
func (k *Kernel) Serve(ctx context.Context) {
	k.config.Streams.Watch(k.out.pump)
	k.iopub.Start(k.welcome, k.noteSubscriber)
	k.announce(nil, "starting")
	k.stdin.Start(k.receiveInput)
	for _, socket := range []*transport.Router{k.control, k.shell} {
		socket.Start(func(from transport.Route, frames [][]byte) { k.receive(socket, from, frames) })
	}
	finished := make(chan struct{})
	go func() {
		defer close(finished)
		for r := k.queue.next(); r != nil; r = k.queue.next() {
			if r.kind == executeRequest {
				k.awaitSubscriber()
			}
			k.handle(r, k.dispatch)
		}
	}()

	select {
	case <-ctx.Done():
	case <-k.stopped:
	}
	k.queue.close()
	k.Interrupt()
	select {
	case <-finished:
	case <-time.After(shutdownGrace):
	}
	k.out.close()
	k.closeSockets()
}

// Interrupt stops the running cell, as an interrupt_request does.
func (k *Kernel) Interrupt() {
	k.queue.withCurrent(func(r *request) {
		if r == nil {
			k.config.Backend.Interrupt()
			return
		}
		// A cell about to begin must see the mark, and one that is woken from
		// waiting for a client must find itself interrupted: hence this order.
		r.interrupted.Store(true)
		k.config.Backend.Interrupt()
		r.cancel()
		k.config.Streams.Stdin.End()
	})
}

func (k *Kernel) receive(socket *transport.Router, from transport.Route, frames [][]byte) {
	m, err := k.codec.decode(frames)
	if err != nil {
		k.refuse("ignored a message: %v", err)
		return
	}
	r := &request{message: m, socket: socket, from: from}
	r.ctx, r.cancel = context.WithCancel(context.Background())
	switch _, needsShell := shellHandlers[r.kind]; {
	case needsShell:
		k.queue.add(r)
	case socket == k.control:
		k.handle(r, k.dispatchControl)
	case r.kind == kernelInfoRequest && !k.queue.holds(r.session):
		k.greet(r)
	default:
		k.queue.add(r)
	}
}

// greet answers a client that has just connected, without its waiting for a
// running cell. Having missed that cell's busy, it is then told the true state.
func (k *Kernel) greet(r *request) {
	k.handle(r, k.dispatchControl)
	k.queue.withCurrent(func(current *request) {
		if current != nil && current.executing {
			k.announce(nil, "busy")
		}
	})
}

// shellHandlers answer the requests that must take turns with cells.
var shellHandlers = map[messageType]func(*Kernel, *request) object{
	executeRequest:    (*Kernel).execute,
	completeRequest:   (*Kernel).complete,
	inspectRequest:    (*Kernel).inspect,
	isCompleteRequest: (*Kernel).isComplete,
	historyRequest:    (*Kernel).recall,
	commInfoRequest:   (*Kernel).commInfo,
	commOpen:          (*Kernel).refuseComm,
	commMessage:       (*Kernel).deliverComm,
	commClose:         (*Kernel).forgetComm,
}

func (k *Kernel) dispatch(r *request) object {
	if handler, ok := shellHandlers[r.kind]; ok {
		return handler(k, r)
	}
	return k.dispatchControl(r)
}

// dispatchControl answers the requests that can be answered at any moment.
func (k *Kernel) dispatchControl(r *request) object {
	switch r.kind {
	case kernelInfoRequest:
		return k.kernelInfo()
	case connectRequest:
		return k.ports()
	case interruptRequest:
		k.Interrupt()
		return object{}
	case shutdownRequest:
		var content struct{ Restart bool }
		_ = r.parse(&content) // whatever it says, the client wants us gone
		return object{"restart": content.Restart}
	}
	k.refuse("ignored a message of the unsupported type %.50q", r.kind)
	return newFailure("UnsupportedRequest", fmt.Sprintf("this kernel does not support %s", r.kind)).reply()
}

// handle wraps one request in busy and idle, and sends its reply.
func (k *Kernel) handle(r *request, handler func(*request) object) {
	defer r.cancel()
	k.announce(r.message, "busy")
	content := k.guard(r, handler)
	if kind, due := r.kind.reply(); due {
		k.reply(r, kind, content)
	}
	k.announce(r.message, "idle")
	if r.kind == shutdownRequest {
		k.stop()
	}
}

// guard turns a panic in a handler or the backend into a failed reply.
func (k *Kernel) guard(r *request, handler func(*request) object) (content object) {
	defer func() {
		if cause := recover(); cause != nil {
			content = k.internalError(r, cause).reply()
		}
	}()
	return handler(r)
}

func (k *Kernel) internalError(r *request, cause any) *Failure {
	k.config.Log.Printf("panic in handling %s: %v\n%s", r.kind, cause, debug.Stack())
	return newFailure("InternalError", fmt.Sprintf("%v (a fault of the kernel; the server's log has the details)", cause))
}

func (k *Kernel) reply(r *request, kind messageType, content object) {
	if content["status"] == nil {
		content["status"] = "ok"
	}
	if r.kind == executeRequest {
		content["execution_count"] = k.count
	}
	frames, err := k.codec.encode(r.prefix, outgoing{kind: kind, parent: r.message, content: content})
	if err != nil {
		k.reply(r, kind, newFailure("InternalError", err.Error()).reply())
		return
	}
	r.socket.Send(r.from, frames)
}

func (k *Kernel) publish(m outgoing) error {
	frames, err := k.codec.encode([][]byte{[]byte(m.kind)}, m)
	if err == nil {
		k.iopub.Publish(frames)
	}
	return err
}

// broadcast publishes content that is made of strings, numbers and booleans,
// and so always has a JSON form.
func (k *Kernel) broadcast(kind messageType, parent *message, content object) {
	_ = k.publish(outgoing{kind: kind, parent: parent, content: content})
}

func (k *Kernel) announce(parent *message, state string) {
	k.broadcast(statusMessage, parent, object{"execution_state": state})
}

func (k *Kernel) welcome(topic string) [][]byte {
	frames, _ := k.codec.encode([][]byte{[]byte(topic)}, outgoing{kind: welcomeMessage, content: object{"subscription": topic}})
	return frames
}

func (k *Kernel) refuse(format string, args ...any) {
	if n := k.refusals.Add(1); n <= maxRefusalsLogged {
		k.config.Log.Printf(format, args...)
	} else if n == maxRefusalsLogged+1 {
		k.config.Log.Print("further refusals are not logged")
	}
}

// parse decodes the content into a struct that holds the defaults.
func (m *message) parse(content any) *Failure {
	err := json.Unmarshal(m.content, content)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return newFailure("BadRequest", fmt.Sprintf("the field %s of %s cannot be a JSON %s", wrong.Field, m.kind, wrong.Value))
	}
	return nil // decode has checked the syntax
}
