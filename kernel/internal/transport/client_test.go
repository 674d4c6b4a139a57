package transport

import (
	"encoding/binary"
	"io"
	"net"
	"testing"
	"time"
)

// patience bounds waits that succeed at once on a healthy, quiet machine.
const patience = 30 * time.Second

// A client speaks ZMTP by hand, so that tests can also break its rules.
type client struct {
	net.Conn
	t *testing.T
}

func dial(t *testing.T, address net.Addr) *client {
	t.Helper()
	conn, err := net.Dial(address.Network(), address.String())
	must(t, err)
	must(t, conn.SetDeadline(time.Now().Add(patience)))
	t.Cleanup(func() { conn.Close() })
	return &client{conn, t}
}

func connect(t *testing.T, address net.Addr, kind, identity string) *client {
	t.Helper()
	c := dial(t, address)
	c.greet()
	c.write(frame(flagCommand, "\x05READY"+property("Socket-Type", kind)+property("Identity", identity)))
	if flags, _, err := c.readFrame(); err != nil || flags&flagCommand == 0 {
		t.Fatalf("no READY: flags %d, %v", flags, err)
	}
	return c
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func property(name, value string) string {
	return string(binary.BigEndian.AppendUint32(append([]byte{byte(len(name))}, name...), uint32(len(value)))) + value
}

func announce(flags byte, size uint64) []byte {
	return binary.BigEndian.AppendUint64([]byte{flags | flagLong}, size)
}

func frame(flags byte, body string) []byte {
	return append(announce(flags, uint64(len(body))), body...)
}

func (c *client) greet() {
	c.t.Helper()
	greeting := make([]byte, greetingSize)
	copy(greeting, "\xff\x00\x00\x00\x00\x00\x00\x00\x00\x7f\x03\x01NULL")
	c.write(greeting)
	_, err := io.ReadFull(c, greeting)
	must(c.t, err)
}

func (c *client) write(data []byte) {
	c.t.Helper()
	_, err := c.Write(data)
	must(c.t, err)
}

func (c *client) send(parts ...string) {
	c.t.Helper()
	for _, part := range parts[:len(parts)-1] {
		c.write(frame(flagMore, part))
	}
	c.write(frame(0, parts[len(parts)-1]))
}

func (c *client) readFrame() (flags byte, body string, err error) {
	header := make([]byte, 9)
	if _, err := io.ReadFull(c, header[:2]); err != nil {
		return 0, "", err
	}
	size := uint64(header[1])
	if header[0]&flagLong != 0 {
		if _, err := io.ReadFull(c, header[2:]); err != nil {
			return 0, "", err
		}
		size = binary.BigEndian.Uint64(header[1:])
	}
	data := make([]byte, size)
	_, err = io.ReadFull(c, data)
	return header[0], string(data), err
}

func (c *client) expect(parts ...string) {
	c.t.Helper()
	for i, want := range parts {
		flags, got, err := c.readFrame()
		if more := flags&flagMore != 0; err != nil || got != want || more != (i < len(parts)-1) {
			c.t.Fatalf("frame %d: got %.40q (more: %v, error: %v), want %.40q", i, got, more, err, want)
		}
	}
}

func (c *client) expectDisconnection() {
	c.t.Helper()
	if _, err := io.Copy(io.Discard, c); err != nil {
		if timeout, ok := err.(net.Error); ok && timeout.Timeout() {
			c.t.Fatal("still connected")
		}
	}
}

func frames(parts ...string) [][]byte {
	message := make([][]byte, len(parts))
	for i, part := range parts {
		message[i] = []byte(part)
	}
	return message
}

func receive[T any](t *testing.T, channel <-chan T) T {
	t.Helper()
	select {
	case value := <-channel:
		return value
	case <-time.After(patience):
		t.Fatal("timed out")
		panic("unreachable")
	}
}
