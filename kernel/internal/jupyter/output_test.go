package jupyter

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/entroprox/entroprox/stdlib/display"
)

func TestOutputKeepsItsOrder(t *testing.T) {
	r := start(t)
	got := r.connect().run(r.cell(func(out display.Frontend) {
		out.Write(display.Stdout, []byte("1"))
		_, _ = r.streams.Stderr.WriteString("2")
		out.Sync()
		_, _ = r.streams.Stdout.WriteString("3")
		out.Write(display.Stderr, []byte("4"))
		_, _ = r.streams.Stdout.WriteString("5")
		out.Display("id", display.Bundle{Data: object{"image/png": []byte("6")}})
		out.Update("id", display.Text("7"))
		out.Clear(true)
		_, _ = r.streams.Stdout.WriteString("8")
	}))
	equal(t, got, []string{
		"stdout 1", "stderr 2", "stdout 3", "stderr 4", "stdout 5",
		`display_data {"data":{"image/png":"Ng=="},"metadata":{},"transient":{"display_id":"id"}}`,
		`update_display_data {"data":{"text/plain":"7"},"metadata":{},"transient":{"display_id":"id"}}`,
		`clear_output {"wait":true}`, "stdout 8",
	})
}

func TestCharactersSplitAcrossWrites(t *testing.T) {
	r := start(t)
	c := r.connect()
	const text = "é∘𝐚"
	got := c.run(r.cell(func(out display.Frontend) {
		for i := range len(text) {
			out.Write(display.Stdout, []byte(text[i:i+1]))
			_, _ = r.streams.Stderr.WriteString(text[i : i+1])
			out.Sync()
		}
		out.Write(display.Stdout, []byte("\xff\xe2\x88"))
	}))
	equal(t, got, []string{"stdout é", "stderr é", "stdout ∘", "stderr ∘", "stdout 𝐚", "stderr 𝐚", "stdout \ufffd\ufffd\ufffd"})

	long := strings.Repeat("∘", batchSize)
	got = c.run(r.cell(func(out display.Frontend) {
		out.Write(display.Stdout, []byte(long))
		_, _ = r.streams.Stdout.WriteString(long)
	}))
	if len(got) != 1 || got[0] != "stdout "+long+long {
		t.Error("a long text was changed")
	}
}

func TestManyLinesAreFewMessages(t *testing.T) {
	r := start(t)
	var want strings.Builder
	began := time.Now()
	_, outputs := r.connect().request(executeRequest, object{"code": r.cell(func(out display.Frontend) {
		for i := range 100_000 {
			line := fmt.Appendln(nil, i)
			want.Write(line)
			out.Write(display.Stdout, line)
		}
	})})
	if most := 10 + int(time.Since(began)/batchDelay); len(outputs) > most {
		t.Errorf("%d messages, want at most %d", len(outputs), most)
	}
	if got := summarise(outputs); len(got) != 1 || got[0] != "stdout "+want.String() {
		t.Error("lines were lost or changed")
	}
}

func TestLateOutputGoesToTheLatestCell(t *testing.T) {
	r := start(t)
	c := r.connect()
	_, outputs := c.request(executeRequest, object{"code": "visible"})
	c.request(executeRequest, object{"code": "hidden", "silent": true})
	_, _ = r.streams.Stdout.WriteString("late")
	late := c.await(streamMessage)
	equal(t, late.Parent.ID, outputs[0].Parent.ID)
	holds(t, late.Content, `{"text": "late"}`)
}

func TestBundleWithoutJSONFormShowsItsText(t *testing.T) {
	r := start(t)
	got := r.connect().run(r.cell(func(out display.Frontend) {
		out.Display("", display.Bundle{Data: object{"text/plain": "NaN", "application/json": math.NaN()}})
	}))
	equal(t, got, []string{
		"stderr cannot send display_data: json: unsupported value: NaN\n",
		`display_data {"data":{"text/plain":"NaN"},"metadata":{},"transient":{}}`,
	})
}

func TestInputGoesToTheCellsClient(t *testing.T) {
	r := start(t)
	c, other := r.connect(), r.connect()
	asking := r.cell(func(out display.Frontend) {
		line, err := out.Input(context.Background(), "word? ", true)
		out.Write(display.Stdout, fmt.Append(nil, line, " ", errors.Is(err, io.EOF)))
	})
	equal(t, c.run(asking), []string{"stdout  true"})

	interrupted := c.send(c.shell, executeRequest, object{"code": asking, "allow_stdin": true})
	stale := c.read(c.stdin)
	r.Interrupt()
	c.reply(c.shell, interrupted)

	id := c.send(c.shell, executeRequest, object{"code": asking, "allow_stdin": true})
	question := c.read(c.stdin)
	equal(t, question.Parent.ID, id)
	equal(t, question.Content, object{"prompt": "word? ", "password": true})
	other.send(other.stdin, inputReply, object{"value": "from another client"})
	other.sendFrames(other.stdin, [][]byte{nil})
	r.eventually(func() bool { return strings.Contains(r.logged(), "stdin") }) // so the reply before it has been seen
	_, head := c.header(inputReply)
	c.sendFrames(c.stdin, sign(testKey, head, fmt.Sprintf(`{"msg_id": %q}`, stale.Header.ID), "{}", `{"value": "stale"}`))
	c.send(c.stdin, inputReply, object{"value": "right"})
	equal(t, summarise(c.outputs(id)), []string{"stdout right false"})
}

func TestReadingStandardInput(t *testing.T) {
	r := start(t)
	c := r.connect()
	reading := r.cell(func(out display.Frontend) {
		for lines := bufio.NewScanner(r.streams.Stdin.File); lines.Scan(); {
			out.Write(display.Stdout, []byte("<"+lines.Text()+">"))
		}
	})
	equal(t, len(c.run(reading)), 0)

	id := c.send(c.shell, executeRequest, object{"code": reading, "allow_stdin": true})
	c.read(c.stdin)
	r.Interrupt()
	c.reply(c.shell, id)

	id = c.send(c.shell, executeRequest, object{"code": reading, "allow_stdin": true})
	for _, line := range []string{"α", "", "last", endOfInput} {
		equal(t, c.read(c.stdin).Parent.ID, id)
		c.send(c.stdin, inputReply, object{"value": line})
	}
	equal(t, summarise(c.outputs(id)), []string{"stdout <α><><last>"})
}
