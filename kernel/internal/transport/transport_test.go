package transport

import (
	"bytes"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

const loopback = "127.0.0.1:0"

var block = strings.Repeat("x", 64<<10)

// watch returns options that report each dropped peer on the channel.
func watch(options Options) (Options, <-chan string) {
	dropped := make(chan string, 100)
	options.Dropped = func(reason error) { dropped <- reason.Error() }
	return options, dropped
}

func echoingRouter(t *testing.T, options Options) *Router {
	t.Helper()
	router, err := ListenRouter("tcp", loopback, options)
	must(t, err)
	t.Cleanup(router.Close)
	router.Start(func(from Route, message [][]byte) { router.Send(from, message) })
	return router
}

// routingRouter reports the route of each message that it gets.
func routingRouter(t *testing.T, options Options) (*Router, <-chan Route) {
	t.Helper()
	router, err := ListenRouter("tcp", loopback, options)
	must(t, err)
	t.Cleanup(router.Close)
	routes := make(chan Route, 10)
	router.Start(func(from Route, _ [][]byte) { routes <- from })
	return router, routes
}

func publisher(t *testing.T, options Options) *Publisher {
	t.Helper()
	pub, err := ListenPublisher("tcp", loopback, options)
	must(t, err)
	t.Cleanup(pub.Close)
	pub.Start(func(topic string) [][]byte { return frames(topic, "welcome") }, func() {})
	return pub
}

func subscriber(t *testing.T, pub *Publisher, topic string) *client {
	t.Helper()
	c := connect(t, pub.Addr(), "SUB", "")
	c.send("\x01" + topic)
	c.expect(topic, "welcome")
	return c
}

func checkServing(t *testing.T, router *Router) {
	t.Helper()
	c := connect(t, router.Addr(), "DEALER", "")
	c.send("still", "", "here")
	c.expect("still", "", "here")
	c.Close()
}

func TestRouterPeerThatStopsReadingDelaysNobody(t *testing.T) {
	options, dropped := watch(Options{MaxBacklog: 1 << 20, Stall: time.Hour})
	router, routes := routingRouter(t, options)
	connect(t, router.Addr(), "DEALER", "stalled").send("hello")
	stalled := receive(t, routes)
	healthy := connect(t, router.Addr(), "DEALER", "healthy")
	healthy.send("hello")
	route := receive(t, routes)

	for sent := 0; router.Send(stalled, frames(block)); sent++ {
		if sent > 2000 {
			t.Fatal("the queue has no bound")
		}
		router.Send(route, frames("served"))
		healthy.expect("served")
	}
	if reason := receive(t, dropped); !strings.Contains(reason, "behind") {
		t.Errorf("dropped for %v", reason)
	}
}

func TestSubscriberThatStopsReadingIsDropped(t *testing.T) {
	options, dropped := watch(Options{MaxBacklog: 1 << 20, Stall: 2 * time.Second})
	pub := publisher(t, options)
	stalled, healthy := subscriber(t, pub, ""), subscriber(t, pub, "")
	const count = 600
	go func() {
		for i := range count {
			pub.Publish(frames(fmt.Sprint(i), block))
			pub.Throttle(nil)
		}
	}()
	for i := range count {
		healthy.expect(fmt.Sprint(i), block)
	}
	if reason := receive(t, dropped); !strings.Contains(reason, "read nothing") {
		t.Errorf("dropped for %v", reason)
	}
	stalled.expectDisconnection()
}

func TestSlowSubscriberLosesNothingOfABurst(t *testing.T) {
	pub := publisher(t, Options{MaxBacklog: 64 << 10})
	c := subscriber(t, pub, "")
	const count = 20000
	go func() {
		for i := range count {
			pub.Publish(frames(fmt.Sprint(i), block[:1000]))
			pub.Throttle(nil)
		}
		pub.Publish(frames("idle"))
	}()
	time.Sleep(200 * time.Millisecond)
	for i := range count {
		c.expect(fmt.Sprint(i), block[:1000])
	}
	c.expect("idle")
}

func TestPausedSubscriberWithLittleQueuedIsKept(t *testing.T) {
	pub := publisher(t, Options{Stall: time.Second})
	c := subscriber(t, pub, "")
	const count = 200 // more than the system buffers, less than MaxBacklog
	for range count {
		pub.Publish(frames(block))
	}
	time.Sleep(1500 * time.Millisecond)
	for range count {
		c.expect(block)
	}
}

func TestThrottleCanBeCancelled(t *testing.T) {
	pub := publisher(t, Options{MaxBacklog: 1 << 20, Stall: time.Hour, Linger: time.Millisecond})
	subscriber(t, pub, "")
	pub.Publish(frames(strings.Repeat(block, 512)))
	cancel, returned := make(chan struct{}), make(chan bool)
	go func() { pub.Throttle(cancel); close(returned) }()
	select {
	case <-returned:
		t.Fatal("no back-pressure")
	case <-time.After(50 * time.Millisecond):
	}
	close(cancel)
	receive(t, returned)
}

func TestTopics(t *testing.T) {
	pub := publisher(t, Options{})
	all, some := subscriber(t, pub, ""), subscriber(t, pub, "st")
	for _, topic := range []string{"s", "error", "status"} {
		pub.Publish(frames(topic))
		all.expect(topic)
	}
	some.expect("status")

	some.send("\x00st")
	some.send("\x01error")
	some.expect("error", "welcome")
	pub.Publish(frames("status"))
	pub.Publish(frames("error"))
	some.expect("error")
}

func TestEndlessSubscriptionsAreRefused(t *testing.T) {
	c := connect(t, publisher(t, Options{}).Addr(), "SUB", "")
	for i := range maxTopics + 1 {
		c.send(fmt.Sprint("\x01", i))
	}
	c.expectDisconnection()
}

func TestMalformedHandshakes(t *testing.T) {
	for name, data := range map[string][]byte{
		"huge READY":        announce(flagCommand, 1<<62),
		"truncated READY":   frame(flagCommand, "\x05READY\x0bSocket-Type\x00"),
		"empty command":     frame(flagCommand, ""),
		"endless command":   frame(flagCommand|flagMore, "\x05READY"),
		"message too early": frame(0, "hello"),
		"unknown kind":      frame(flagCommand, "\x05READY"+property("Socket-Type", "TOASTER")),
		"wrong kind":        frame(flagCommand, "\x05READY"+property("Socket-Type", "PUB")),
	} {
		t.Run(name, func(t *testing.T) {
			options, dropped := watch(Options{Stall: time.Hour})
			router := echoingRouter(t, options)
			c := dial(t, router.Addr())
			c.greet()
			c.write(data)
			c.expectDisconnection()
			receive(t, dropped)
			checkServing(t, router)
		})
	}
}

func TestMessagesPastTheLimits(t *testing.T) {
	const limit = 1000
	for name, data := range map[string][]byte{
		"largest size":    announce(0, 1<<64-1),
		"one byte more":   announce(0, limit+1),
		"sum of frames":   append(frame(flagMore, block[:600]), announce(0, 401)...),
		"too many frames": bytes.Repeat([]byte{flagMore, 0}, maxFrames+1),
	} {
		t.Run(name, func(t *testing.T) {
			options, dropped := watch(Options{MaxMessage: limit})
			router := echoingRouter(t, options)
			c := connect(t, router.Addr(), "DEALER", "")
			for range 2 {
				c.send(block[:600], block[:400])
				c.expect(block[:600], block[:400])
			}
			c.write(data)
			c.expectDisconnection()
			if reason := receive(t, dropped); !strings.Contains(reason, "limit") {
				t.Errorf("dropped for %v", reason)
			}
			checkServing(t, router)
		})
	}
}

func TestAnnouncedSizeIsNotAllocated(t *testing.T) {
	router := echoingRouter(t, Options{})
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for _, size := range []uint64{60 << 20, 1 << 30} {
		c := connect(t, router.Addr(), "DEALER", "")
		c.write(announce(0, size))
		_ = c.Conn.(*net.TCPConn).CloseWrite() // fails if already disconnected
		c.expectDisconnection()
	}
	runtime.ReadMemStats(&after)
	if grown := after.TotalAlloc - before.TotalAlloc; grown > 1<<20 {
		t.Errorf("allocated %d bytes", grown)
	}
}

func TestSilentClientBlocksNobody(t *testing.T) {
	router := echoingRouter(t, Options{Stall: time.Hour})
	dial(t, router.Addr())
	checkServing(t, router)
}

func TestSilentClientIsDisconnected(t *testing.T) {
	dial(t, echoingRouter(t, Options{Stall: 50 * time.Millisecond}).Addr()).expectDisconnection()
}

func TestPingIsAnsweredEvenInsideAMessage(t *testing.T) {
	c := connect(t, echoingRouter(t, Options{}).Addr(), "DEALER", "")
	c.write(frame(flagMore, "first"))
	c.write(frame(flagCommand, pingPrefix+"\x00\x00context"))
	c.expect("\x04PONGcontext")
	c.write(frame(flagCommand, "\x05OTHER"))
	c.write(frame(0, "second"))
	c.expect("first", "second")
}

func TestCloseDeliversWhatIsQueued(t *testing.T) {
	router, routes := routingRouter(t, Options{Linger: patience})
	c := connect(t, router.Addr(), "DEALER", "")
	c.send("hello")
	route := receive(t, routes)
	const count = 200
	for range count {
		router.Send(route, frames(block))
	}
	go router.Close()
	for range count {
		c.expect(block)
	}
	c.expectDisconnection()
}

func TestCloseDoesNotWaitForEver(t *testing.T) {
	pub := publisher(t, Options{Stall: time.Hour, Linger: 10 * time.Millisecond})
	subscriber(t, pub, "")
	dial(t, pub.Addr())
	pub.Publish(frames(strings.Repeat(block, 256)))
	closed := make(chan bool)
	go func() { pub.Close(); close(closed) }()
	receive(t, closed)
}

func TestNewestConnectionWinsAnIdentity(t *testing.T) {
	router, routes := routingRouter(t, Options{})
	older := connect(t, router.Addr(), "DEALER", "same")
	older.send("before the reconnection")
	before := receive(t, routes)
	newer := connect(t, router.Addr(), "DEALER", "same")
	newer.send("hello")
	receive(t, routes)
	router.Send(before, frames("late answer"))
	newer.expect("late answer")

	older.send("still alive")
	after := receive(t, routes)
	router.Send(after, frames("own answer"))
	older.expect("own answer")
	router.Send(after.Identity(), frames("by identity"))
	newer.expect("by identity")

	if router.Send(Route{identity: "nobody"}, frames("lost")) {
		t.Error("sent to an unknown identity")
	}
}

func TestIPCFiles(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s")
	dead, err := net.Listen("unix", path)
	must(t, err)
	dead.(*net.UnixListener).SetUnlinkOnClose(false)
	dead.Close()

	echo, err := ListenEcho("unix", path, Options{})
	must(t, err)
	if _, err := ListenEcho("unix", path, Options{}); err == nil {
		t.Error("took over a live socket")
	}
	c := connect(t, echo.Addr(), "REQ", "")
	c.send("", "ping")
	c.expect("", "ping")
	c.Close()
	echo.Close()
	if _, err := os.Lstat(path); err == nil {
		t.Error("Close left the file")
	}

	must(t, os.WriteFile(path, []byte("precious"), 0o600))
	if _, err := ListenEcho("unix", path, Options{}); err == nil {
		t.Error("replaced a file with content")
	}
}
