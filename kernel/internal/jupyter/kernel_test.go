package jupyter

import (
	"strings"
	"testing"

	"github.com/go-zeromq/zmq4"

	"github.com/entroprox/entroprox/stdlib/display"
)

func TestRequests(t *testing.T) {
	c := start(t).connect()
	for _, test := range []struct {
		kind    messageType
		content object
		want    string
	}{
		{kernelInfoRequest, nil, `{"status": "ok", "protocol_version": "5.5", "implementation": "fake", "supported_features": []}`},
		{connectRequest, nil, `{"status": "ok", "hb_port": 0}`},
		{completeRequest, object{"code": "𝐚 é𝐛 z", "cursor_pos": 4}, `{"matches": ["é𝐛é𝐛"], "cursor_start": 2, "cursor_end": 4, "metadata":
			{"_jupyter_types_experimental": [{"start": 2, "end": 4, "text": "é𝐛é𝐛", "type": "function", "signature": "func()"}]}}`},
		{completeRequest, object{"code": "a ", "cursor_pos": 99}, `{"status": "ok", "matches": [], "cursor_start": 2, "cursor_end": 2}`},
		{completeRequest, object{"code": "ab", "cursor_pos": -5}, `{"matches": [], "cursor_start": 0}`},
		{completeRequest, object{"code": "ab", "cursor_pos": nil}, `{"matches": ["abab"]}`},
		{completeRequest, object{"code": "panic"}, `{"status": "error", "ename": "InternalError"}`},
		{inspectRequest, object{"code": "𝐚𝐛c", "cursor_pos": 2}, `{"found": true, "data": {"text/plain": "𝐚𝐛"}, "metadata": {}}`},
		{inspectRequest, object{"code": ""}, `{"status": "ok", "found": false, "data": {}, "metadata": {}}`},
		{isCompleteRequest, object{"code": "incomplete"}, `{"status": "incomplete", "indent": "\t"}`},
		{isCompleteRequest, object{"code": "complete"}, `{"status": "complete", "indent": null}`},
		{commInfoRequest, nil, `{"status": "ok", "comms": {}}`},
		{executeRequest, object{"code": 5}, `{"status": "error", "execution_count": 0, "evalue": "the field code of execute_request cannot be a JSON number"}`},
		{historyRequest, object{"hist_access_type": "all"}, `{"status": "error"}`},
		{"debug_request", nil, `{"status": "error", "ename": "UnsupportedRequest"}`},
	} {
		reply, outputs := c.request(test.kind, test.content)
		holds(t, reply, test.want)
		equal(t, len(outputs), 0)
	}
}

func TestExecutionCountAndSilence(t *testing.T) {
	r := start(t)
	c := r.connect()
	reply, outputs := c.request(executeRequest, object{"code": "one"})
	holds(t, reply, `{"status": "ok", "execution_count": 1, "payload": [], "user_expressions": {}}`)
	holds(t, outputs[0].Content, `{"code": "one", "execution_count": 1}`)
	equal(t, summarise(outputs), []string{`execute_result {"data":{"text/plain":"one"},"execution_count":1,"metadata":{}}`})

	reply, outputs = c.request(executeRequest, object{"code": "unstored", "store_history": false})
	holds(t, reply, `{"execution_count": 1}`)
	equal(t, len(outputs), 2)

	noisy := r.cell(func(out display.Frontend) {
		out.Write(display.Stdout, []byte("text"))
		_, _ = r.streams.Stderr.WriteString("piped")
		out.Display("", display.Text("value"))
	})
	for _, code := range []string{"value", "fail", noisy} {
		reply, outputs = c.request(executeRequest, object{"code": code, "silent": true, "store_history": true})
		holds(t, reply, `{"execution_count": 1}`)
		equal(t, len(outputs), 0)
	}

	reply, outputs = c.request(executeRequest, object{"code": "two", "user_expressions": object{"a": "42", "b": "fail", "c": noisy}})
	equal(t, len(outputs), 2)
	holds(t, reply, `{"execution_count": 2, "user_expressions": {
		"a": {"status": "ok", "data": {"text/plain": "42"}, "metadata": {}},
		"b": {"status": "error", "ename": "Error", "evalue": "as asked", "traceback": ["Error: as asked"]},
		"c": {"status": "ok", "data": {"text/plain": ""}, "metadata": {}}}}`)
}

func TestBackendPanicFailsOnlyTheCell(t *testing.T) {
	r := start(t)
	c := r.connect()
	reply, outputs := c.request(executeRequest, object{"code": r.cell(func(display.Frontend) { panic("bug") })})
	holds(t, reply, `{"status": "error", "ename": "InternalError", "execution_count": 1}`)
	equal(t, outputs[1].Header.Type, errorMessage)
	equal(t, len(c.run("next")), 1)
}

func TestFailureAbortsTheSameClientsQueuedCells(t *testing.T) {
	for _, stop := range []bool{true, false} {
		r := start(t)
		c, other := r.connect(), r.connect()
		failing := c.send(c.shell, executeRequest, object{"code": "wait", "stop_on_error": stop})
		queued := c.send(c.shell, executeRequest, object{"code": "queued"})
		completion := c.send(c.shell, completeRequest, object{"code": "a"})
		c.await(streamMessage)
		unrelated := other.send(other.shell, executeRequest, object{"code": "unrelated"})
		r.awaitQueued(3)
		holds(t, c.reply(c.control, c.send(c.control, interruptRequest, nil)), `{"status": "ok"}`)

		holds(t, c.reply(c.shell, failing), `{"status": "error", "ename": "Interrupted"}`)
		equal(t, c.reply(c.shell, queued)["status"] == "aborted", stop)
		equal(t, len(c.outputs(queued)) == 0, stop)
		holds(t, c.reply(c.shell, completion), `{"status": "ok"}`)
		holds(t, other.reply(other.shell, unrelated), `{"status": "ok"}`)
		equal(t, len(c.run("afterwards")), 1)
	}
}

func (r *rig) awaitQueued(n int) {
	r.t.Helper()
	r.eventually(func() (enough bool) {
		r.queue.withCurrent(func(*request) { enough = len(r.queue.waiting) >= n })
		return enough
	})
}

func TestAnswersWhileACellRuns(t *testing.T) {
	r := start(t)
	c := r.connect()
	running := c.send(c.shell, executeRequest, object{"code": "wait"})
	inTurn := c.send(c.shell, kernelInfoRequest, nil)
	c.await(streamMessage)
	holds(t, c.reply(c.control, c.send(c.control, kernelInfoRequest, nil)), `{"status": "ok"}`)
	newcomer := r.connect()
	info, _ := newcomer.request(kernelInfoRequest, nil)
	holds(t, info, `{"status": "ok"}`)
	holds(t, newcomer.await(statusMessage).Content, `{"execution_state": "busy"}`)
	r.awaitQueued(1)

	c.shell.Close()
	c.shell = r.dial(r.shell.Addr(), zmq4.Dealer, c.session)
	last := c.send(c.shell, isCompleteRequest, object{"code": "complete"})
	r.awaitQueued(2)
	r.Interrupt()
	for _, id := range []string{running, inTurn, last} {
		c.reply(c.shell, id)
	}
}

func TestShutdownDuringACell(t *testing.T) {
	release := make(chan struct{})
	defer close(release)
	r := start(t)
	c := r.connect()
	stuck := r.cell(func(out display.Frontend) { out.Clear(false); <-release })
	c.send(c.shell, executeRequest, object{"code": stuck})
	c.await(clearOutput)
	id := c.send(c.control, shutdownRequest, object{"restart": true})
	equal(t, c.reply(c.control, id), object{"status": "ok", "restart": true})
	c.outputs(id)
	<-r.served
}

func TestHistory(t *testing.T) {
	r := start(t)
	c := r.connect()
	for _, code := range []string{"a+b", "a\nc", "a+b", r.cell(func(display.Frontend) {})} {
		c.run(code)
	}
	c.request(executeRequest, object{"code": "a secret", "store_history": false})
	for want, query := range map[string]object{
		`[[1, 3, ["a+b", "a+b"]], [1, 4, ["cell 0", null]]]`: {"hist_access_type": "tail", "n": 2, "output": true},
		`[[1, 2, "a\nc"]]`:                {"hist_access_type": "range", "session": 1, "start": 2, "stop": 3},
		`[[1, 4, "cell 0"]]`:              {"hist_access_type": "range", "start": 4, "stop": nil},
		`[]`:                              {"hist_access_type": "range", "session": -1},
		`[[1, 1, "a+b"], [1, 3, "a+b"]]`:  {"hist_access_type": "search", "pattern": "?+*"},
		`[[1, 2, "a\nc"], [1, 3, "a+b"]]`: {"hist_access_type": "search", "pattern": "a*", "unique": true},
		`[[1, 3, "a+b"]]`:                 {"hist_access_type": "search", "pattern": "a*", "n": 1},
	} {
		reply, _ := c.request(historyRequest, query)
		holds(t, reply, `{"history": `+want+`}`)
	}
}

func TestHistoryIsBounded(t *testing.T) {
	var h history
	for number := range 100 {
		h.add(number, strings.Repeat("x", maxHistory/10), nil)
	}
	equal(t, len(h.entries), 9)
	equal(t, h.entries[8].number, 99)
}

func TestBadMessagesRunNothing(t *testing.T) {
	r := start(t)
	c, bystander := r.connect(), r.connect()
	head := func() string { _, text := c.header(executeRequest); return text }
	const code = `{"code": "forged"}`

	id, first := c.header(executeRequest)
	genuine := sign(testKey, first, "{}", "{}", `{"code": "genuine"}`)
	c.sendFrames(c.shell, genuine)
	c.reply(c.shell, id)
	published, err := c.iopub.RecvMsg()
	must(t, err)
	tampered := sign(testKey, head(), "{}", "{}", `{"code": "other"}`)
	tampered[5] = []byte(code)
	unsigned := sign(testKey, head(), "{}", "{}", code)
	unsigned[1] = nil

	bad := [][][]byte{
		genuine, published.Frames, tampered, unsigned,
		sign("another key", head(), "{}", "{}", code),
		sign(testKey, head(), "{}", "{}", `{"code": "forged"`),
		sign(testKey, head(), "[]", "{}", code),
		sign(testKey, head(), "{}", "{}", "null"),
		sign(testKey, head(), "{}", "{}", "{\"code\": \"\xff\"}"),
		sign(testKey, `{"msg_type": 1}`, "{}", "{}", code),
		sign(testKey, head(), "{}", code),
		sign(testKey, head(), "{}", "{}", code)[1:],
		{[]byte(testKey)},
	}
	for _, socket := range []*zmq4.Conn{c.shell, c.control} {
		for _, frames := range bad {
			c.sendFrames(socket, frames)
		}
		c.reply(socket, c.send(socket, kernelInfoRequest, nil)) // the first reply to come
	}
	bystander.run("fine")
	equal(t, r.ran(), []string{"genuine", "fine"})
	equal(t, strings.Count(r.logged(), "ignored a message"), 2*len(bad))
	if strings.Contains(r.logged(), testKey) {
		t.Error("the key was logged")
	}
}

func TestComms(t *testing.T) {
	r := start(t)
	c := r.connect()
	_, outputs := c.request(executeRequest, object{"silent": true, "code": r.cell(func(out display.Frontend) {
		opener := out.(display.CommOpener)
		var echo display.Comm
		echo = opener.OpenComm("echo", nil, object{"version": "2"}, func(data map[string]any) { echo.Send(object{"got": data["n"].(float64)}) })
		closed := opener.OpenComm("closed", nil, nil, nil)
		closed.Close()
		closed.Close()
		closed.Send(nil)
	})})
	equal(t, len(outputs), 3)
	equal(t, outputs[2].Header.Type, commClose)
	holds(t, outputs[0].Content, `{"target_name": "echo", "data": {}}`)
	equal(t, outputs[0].Metadata, object{"version": "2"})
	id := outputs[0].Content["comm_id"].(string)
	tell := func(kind messageType, content object) []received { return c.outputs(c.send(c.shell, kind, content)) }

	reply, _ := c.request(commInfoRequest, nil)
	equal(t, reply["comms"], any(object{id: object{"target_name": "echo"}}))
	reply, _ = c.request(commInfoRequest, object{"target_name": "other"})
	holds(t, reply, `{"comms": {}}`)

	holds(t, tell(commMessage, object{"comm_id": id})[0].Content, `{"ename": "Panic"}`)
	holds(t, tell(commMessage, object{"comm_id": id, "data": object{"n": 7}})[0].Content, `{"data": {"got": 7}}`)
	equal(t, summarise(tell(commOpen, object{"comm_id": "c", "target_name": "jupyter.widget.control"})), []string{`comm_close {"comm_id":"c","data":{}}`})
	tell(commClose, object{"comm_id": id})
	equal(t, len(tell(commMessage, object{"comm_id": id, "data": object{"n": 7}})), 0)
}
