package jupyter

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"log"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-zeromq/zmq4"
	"github.com/go-zeromq/zmq4/security/null"
	"github.com/google/go-cmp/cmp"

	"github.com/entroprox/entroprox/kernel/internal/stdio"
	"github.com/entroprox/entroprox/stdlib/display"
)

const testKey = "a-key-for-tests"

// A fakeBackend runs Go functions, which cells call by name. Any other cell
// has its own text as its value.
type fakeBackend struct {
	mu         sync.Mutex
	cells      map[string]func(out display.Frontend)
	ran        []string
	interrupts chan struct{}
}

func (b *fakeBackend) Execute(code string, _ int, out display.Frontend) (*display.Bundle, *Failure) {
	b.mu.Lock()
	b.ran = append(b.ran, code)
	cell := b.cells[code]
	b.mu.Unlock()
	switch {
	case cell != nil:
		cell(out)
		return nil, nil
	case code == "wait":
		out.Write(display.Stdout, []byte("waiting"))
		<-b.interrupts
		return nil, newFailure("Interrupted", "stopped")
	case code == "fail":
		return nil, newFailure("Error", "as asked")
	}
	return new(display.Text(code)), nil
}

func (b *fakeBackend) Call(_ display.Frontend, f func()) (failure *Failure) {
	defer func() {
		if cause := recover(); cause != nil {
			failure = newFailure("Panic", fmt.Sprint(cause))
		}
	}()
	f()
	return nil
}

func (b *fakeBackend) Interrupt() {
	select {
	case b.interrupts <- struct{}{}:
	default:
	}
}

// Complete offers to double the word before the cursor.
func (b *fakeBackend) Complete(code string, cursor int) ([]Completion, int, int) {
	if code == "panic" {
		panic("in completion")
	}
	start := strings.LastIndex(code[:cursor], " ") + 1
	if start == cursor {
		return nil, -1, -1
	}
	return []Completion{{strings.Repeat(code[start:cursor], 2), "function", "func()"}}, start, cursor
}

func (b *fakeBackend) Inspect(code string, cursor int) (display.Bundle, bool) {
	if cursor == 0 {
		return display.Bundle{}, false
	}
	return display.Text(code[:cursor]), true
}

func (b *fakeBackend) Completeness(code string) (string, string) { return code, "\t" }

// A rig is a kernel on loopback.
type rig struct {
	*Kernel
	t       *testing.T
	backend *fakeBackend
	streams *stdio.Capture
	served  chan struct{}

	logMu sync.Mutex
	log   bytes.Buffer
}

func (r *rig) Write(p []byte) (int, error) {
	r.logMu.Lock()
	defer r.logMu.Unlock()
	return r.log.Write(p)
}

func (r *rig) logged() string {
	r.logMu.Lock()
	defer r.logMu.Unlock()
	return r.log.String()
}

func start(t *testing.T) *rig {
	t.Helper()
	streams, err := stdio.Open()
	must(t, err)
	r := &rig{t: t, streams: streams, served: make(chan struct{})}
	r.backend = &fakeBackend{cells: map[string]func(display.Frontend){}, interrupts: make(chan struct{}, 1)}
	r.Kernel, err = Listen(Config{
		Connection: Connection{IP: "127.0.0.1", Key: testKey, SignatureScheme: "hmac-sha256"},
		Info:       Info{Implementation: "fake"},
		Backend:    r.backend, Streams: streams, Log: log.New(r, "", 0),
	})
	must(t, err)
	ctx, cancel := context.WithCancel(context.Background())
	go func() { r.Serve(ctx); close(r.served) }()
	t.Cleanup(func() { cancel(); <-r.served; streams.Close() })
	return r
}

// cell returns the code of a cell that calls f.
func (r *rig) cell(f func(out display.Frontend)) string {
	r.backend.mu.Lock()
	defer r.backend.mu.Unlock()
	code := fmt.Sprint("cell ", len(r.backend.cells))
	r.backend.cells[code] = f
	return code
}

func (r *rig) ran() []string {
	r.backend.mu.Lock()
	defer r.backend.mu.Unlock()
	return slices.Clone(r.backend.ran)
}

func (r *rig) eventually(holds func() bool) {
	r.t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			r.t.Fatal("timed out")
		}
	}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatalf("(-want +got):\n%s", diff)
	}
}

// holds checks some fields of a content against JSON text.
func holds(t *testing.T, content object, fields string) {
	t.Helper()
	var want object
	must(t, json.Unmarshal([]byte(fields), &want))
	got := object{}
	for name := range want {
		got[name] = content[name]
	}
	equal(t, got, want)
}

// A client has its own signing and parsing, so that it checks the kernel's.
type client struct {
	t                            *testing.T
	session                      string
	shell, control, stdin, iopub *zmq4.Conn
}

type received struct {
	Header, Parent    header
	Metadata, Content object
}

func (r *rig) dial(address net.Addr, kind zmq4.SocketType, identity string) *zmq4.Conn {
	r.t.Helper()
	conn, err := net.Dial("tcp", address.String())
	must(r.t, err)
	r.t.Cleanup(func() { conn.Close() })
	must(r.t, conn.SetDeadline(time.Now().Add(time.Minute)))
	socket, err := zmq4.Open(conn, null.Security(), kind, zmq4.SocketIdentity(identity), false, nil)
	must(r.t, err)
	return socket
}

func (r *rig) connect() *client {
	r.t.Helper()
	c := &client{t: r.t, session: rand.Text()}
	c.shell = r.dial(r.shell.Addr(), zmq4.Dealer, c.session)
	c.control = r.dial(r.control.Addr(), zmq4.Dealer, c.session)
	c.stdin = r.dial(r.stdin.Addr(), zmq4.Dealer, c.session)
	c.iopub = r.dial(r.iopub.Addr(), zmq4.Sub, "")
	must(r.t, c.iopub.SendMsg(zmq4.NewMsgString("\x01")))
	welcome := c.read(c.iopub)
	equal(r.t, welcome.Header.Type, "iopub_welcome")
	equal(r.t, welcome.Content, object{"subscription": ""})
	return c
}

func sign(key string, parts ...string) [][]byte {
	mac := hmac.New(sha256.New, []byte(key))
	frames := [][]byte{[]byte("<IDS|MSG>"), nil}
	for _, part := range parts {
		mac.Write([]byte(part))
		frames = append(frames, []byte(part))
	}
	frames[1] = fmt.Appendf(nil, "%x", mac.Sum(nil))
	return frames
}

func (c *client) header(kind messageType) (id, text string) {
	id = rand.Text()
	return id, fmt.Sprintf(`{"msg_id":%q,"session":%q,"msg_type":%q}`, id, c.session, kind)
}

func (c *client) sendFrames(socket *zmq4.Conn, frames [][]byte) {
	c.t.Helper()
	must(c.t, socket.SendMsg(zmq4.NewMsgFrom(frames...)))
}

func (c *client) send(socket *zmq4.Conn, kind messageType, content object) (id string) {
	c.t.Helper()
	text, err := json.Marshal(orEmpty(content))
	must(c.t, err)
	id, head := c.header(kind)
	c.sendFrames(socket, sign(testKey, head, "{}", "{}", string(text)))
	return id
}

// read checks what must hold for every message of a kernel.
func (c *client) read(socket *zmq4.Conn) (m received) {
	c.t.Helper()
	wire, err := socket.RecvMsg()
	must(c.t, err)
	frames := wire.Frames[len(wire.Frames)-6:]
	equal(c.t, string(frames[1]), string(sign(testKey, string(frames[2]), string(frames[3]), string(frames[4]), string(frames[5]))[1]))
	for i, part := range []any{&m.Header, &m.Parent, &m.Metadata, &m.Content} {
		must(c.t, json.Unmarshal(frames[2+i], part))
	}
	_, err = time.Parse(time.RFC3339, m.Header.Date)
	if h := m.Header; err != nil || h.ID == "" || h.Session == "" || h.Username == "" || h.Version != "5.5" || m.Metadata == nil || m.Content == nil {
		c.t.Fatalf("incomplete message %q", frames)
	}
	return m
}

// outputs returns what is published between a request's busy and idle.
func (c *client) outputs(id string) (outputs []received) {
	c.t.Helper()
	for busy := false; ; {
		m := c.read(c.iopub)
		switch {
		case m.Parent.ID != id:
		case !busy:
			equal(c.t, m.Content, object{"execution_state": "busy"})
			busy = true
		case m.Content["execution_state"] == "idle":
			return outputs
		default:
			outputs = append(outputs, m)
		}
	}
}

func (c *client) await(kind messageType) received {
	c.t.Helper()
	for {
		if m := c.read(c.iopub); m.Header.Type == kind {
			return m
		}
	}
}

func (c *client) reply(socket *zmq4.Conn, id string) object {
	c.t.Helper()
	m := c.read(socket)
	equal(c.t, m.Parent.ID, id)
	equal(c.t, string(m.Header.Type), strings.Replace(string(m.Parent.Type), "_request", "_reply", 1))
	return m.Content
}

func (c *client) request(kind messageType, content object) (object, []received) {
	c.t.Helper()
	id := c.send(c.shell, kind, content)
	outputs := c.outputs(id)
	return c.reply(c.shell, id), outputs
}

// run returns a line for each output of a cell that must succeed.
func (c *client) run(code string) []string {
	c.t.Helper()
	reply, outputs := c.request(executeRequest, object{"code": code})
	holds(c.t, reply, `{"status": "ok"}`)
	return summarise(outputs)
}

// summarise joins neighbouring texts of a stream, as a notebook does.
func summarise(outputs []received) (lines []string) {
	var previous any
	for _, m := range outputs {
		switch kind := m.Header.Type; {
		case kind == executeInput:
		case kind == streamMessage && m.Content["name"] == previous:
			lines[len(lines)-1] += m.Content["text"].(string)
		case kind == streamMessage:
			lines = append(lines, fmt.Sprint(m.Content["name"], " ", m.Content["text"]))
		default:
			text, _ := json.Marshal(m.Content)
			lines = append(lines, fmt.Sprintf("%s %s", kind, text))
		}
		previous = m.Content["name"]
	}
	return lines
}
