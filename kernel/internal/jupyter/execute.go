package jupyter

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/entroprox/entroprox/stdlib/display"
)

// subscriberGrace is how long the first cell waits for someone to listen. A
// client's sockets connect independently, and few clients await their welcome.
const subscriberGrace = time.Second

func (k *Kernel) execute(r *request) object {
	if r.aborted {
		return object{"status": "aborted"}
	}
	content := struct {
		Code         string            `json:"code"`
		Silent       bool              `json:"silent"`
		StoreHistory bool              `json:"store_history"`
		Expressions  map[string]string `json:"user_expressions"`
		AllowStdin   bool              `json:"allow_stdin"`
		StopOnError  bool              `json:"stop_on_error"`
	}{StoreHistory: true, StopOnError: true}
	if failure := r.parse(&content); failure != nil {
		return failure.reply()
	}

	if k.asksToLeave(content.Code) {
		k.broadcast(streamMessage, r.message, object{"name": display.Stderr, "text": leavingNote})
		return object{"payload": []object{{"source": "ask_exit", "keepkernel": false}}, "user_expressions": object{}}
	}

	number := 0
	if content.StoreHistory && !content.Silent {
		k.count++
		number = k.count
	}
	visibility := hidden
	if !content.Silent {
		visibility = shownAndKept
	}
	k.out.begin(r, visibility)
	k.out.publish(executeInput, object{"code": content.Code, "execution_count": k.count})
	value, failure := k.run(r, content.Code, number, content.AllowStdin)
	if failure != nil {
		k.out.publish(errorMessage, failure.content())
	} else if value != nil {
		k.out.show(executeResult, *value, object{"execution_count": k.count})
	}
	k.out.end()
	if number > 0 {
		k.history.add(number, content.Code, value)
	}

	if failure == nil {
		return object{"payload": []any{}, "user_expressions": k.evaluate(r, content.Expressions)}
	}
	if content.StopOnError && !content.Silent {
		k.queue.abortAfter(r, r.burstGap())
	}
	return failure.reply()
}

// burstGap is the longest gap to expect between cells that were sent together.
// An editor, known by its naming the cell, sends them through a browser and a
// server, and its user notices no such delay. A program sends them at once.
func (m *message) burstGap() time.Duration {
	var metadata struct{ CellID string }
	if json.Unmarshal(m.metadata, &metadata) == nil && metadata.CellID != "" {
		return 100 * time.Millisecond
	}
	return 10 * time.Millisecond
}

const leavingNote = "This closes a console. In a notebook, use the Kernel menu.\n"

// asksToLeave recognises the words that consoles tell their users to type, and
// leave to the kernel, unless the user has given them a meaning.
func (k *Kernel) asksToLeave(code string) bool {
	word := strings.TrimSpace(code)
	if word != "exit" && word != "quit" {
		return false
	}
	_, defined := k.config.Backend.Inspect(word, len(word))
	return !defined
}

func (k *Kernel) awaitSubscriber() {
	select {
	case <-k.subscribed:
	case <-time.After(subscriberGrace):
		k.noteSubscriber() // nobody is coming: do not wait again
	}
}

func (k *Kernel) run(r *request, code string, number int, allowStdin bool) (value *display.Bundle, failure *Failure) {
	defer func() {
		if cause := recover(); cause != nil {
			value, failure = nil, k.internalError(r, cause)
		}
	}()
	if err := k.config.Streams.Reopen(); err != nil {
		k.refuse("cannot reopen standard output: %v", err)
	}
	k.queue.setExecuting(r, true)
	defer k.queue.setExecuting(r, false)
	defer k.openInput(r, allowStdin)()
	if r.interrupted.Load() {
		return nil, newFailure("Interrupted", "the cell was interrupted before it began")
	}
	return k.config.Backend.Execute(code, number, k.out)
}

// evaluate answers user_expressions. Each one fails or succeeds alone.
func (k *Kernel) evaluate(r *request, expressions map[string]string) object {
	results := object{}
	for _, name := range slices.Sorted(maps.Keys(expressions)) {
		k.out.begin(r, hidden)
		value, failure := k.run(r, expressions[name], 0, false)
		k.out.end()
		if failure != nil {
			results[name] = failure.reply()
			continue
		}
		if value == nil {
			value = new(display.Text(""))
		}
		results[name] = withBundle(object{"status": "ok"}, *value)
	}
	return results
}
