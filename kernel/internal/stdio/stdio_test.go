package stdio

import (
	"bytes"
	"errors"
	"io"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/entroprox/entroprox/stdlib/display"
)

func open(t testing.TB) *Capture {
	t.Helper()
	c, err := Open()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("never " + what)
		}
	}
}

func TestDrainTakesAllThatWasWritten(t *testing.T) {
	c := open(t)
	var got []string
	take := func(stream display.Stream, p []byte) { got = append(got, string(stream)+":"+string(p)) }
	c.Drain(take)
	_, _ = c.Stderr.WriteString("first")
	c.Drain(take)
	_, _ = c.Stdout.WriteString("second")
	c.Drain(take)
	if joined := strings.Join(got, " "); joined != "stderr:first stdout:second" {
		t.Errorf("got %q", joined)
	}
}

func TestWatchKeepsALargeWriteMoving(t *testing.T) {
	c := open(t)
	var mu sync.Mutex
	var got []byte
	drain := func() {
		mu.Lock()
		defer mu.Unlock()
		c.Drain(func(_ display.Stream, p []byte) { got = append(got, p...) })
	}
	c.Watch(drain)
	want := bytes.Repeat([]byte("0123456789"), 300_000)
	if _, err := c.Stdout.Write(want); err != nil {
		t.Fatal(err)
	}
	drain()
	mu.Lock()
	defer mu.Unlock()
	if !bytes.Equal(got, want) {
		t.Errorf("got %d bytes, want %d", len(got), len(want))
	}
}

func TestInputIsFedOnDemandAndBeginsAgain(t *testing.T) {
	in := open(t).Stdin
	for _, text := range []string{"short\n", strings.Repeat("long", 100_000), ""} {
		if err := in.Reset(); err != nil {
			t.Fatal(err)
		}
		if in.Starved() {
			t.Fatal("starved with no reader")
		}
		read := make(chan []byte)
		go func() {
			data, _ := io.ReadAll(in.File)
			read <- data
		}()
		eventually(t, "starved", in.Starved)
		in.Feed(text)
		eventually(t, "starved again", in.Starved)
		in.End()
		if got := string(<-read); got != text {
			t.Errorf("read %d bytes, want %d", len(got), len(text))
		}
	}
}

func TestResetDiscardsUnreadInput(t *testing.T) {
	in := open(t).Stdin
	in.Feed("stale\n")
	if err := in.Reset(); err != nil {
		t.Fatal(err)
	}
	in.Feed("fresh\n")
	in.End()
	if got, _ := io.ReadAll(in.File); string(got) != "fresh\n" {
		t.Errorf("read %q", got)
	}
}

func TestClosedStreamsAreReopened(t *testing.T) {
	c := open(t)
	stdin, stderr := c.Stdin.File, c.Stderr
	stdin.Close()
	stderr.Close()
	if err := errors.Join(c.Reopen(), c.Stdin.Reset()); err != nil {
		t.Fatal(err)
	}
	runtime.GC() // the files whose insides were taken must not close them
	runtime.GC()
	c.Stdin.Feed("through both")
	c.Stdin.End()
	text, _ := io.ReadAll(stdin)
	_, _ = stderr.Write(text)
	var got string
	c.Drain(func(_ display.Stream, p []byte) { got += string(p) })
	if got != "through both" {
		t.Errorf("got %q", got)
	}
}

func BenchmarkEmptyDrain(b *testing.B) {
	c := open(b)
	for b.Loop() {
		c.Drain(func(display.Stream, []byte) {})
	}
}
