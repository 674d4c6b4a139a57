package jupyter

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"slices"
	"strings"
	"testing"
)

func testCodec(key string) *codec {
	return newCodec(Connection{Key: key, SignatureScheme: "hmac-sha256"})
}

// FuzzDecode tries its input as raw frames, and as parts that are rightly signed.
func FuzzDecode(f *testing.F) {
	f.Add([]byte(`{"msg_type":"execute_request","msg_id":"1"}` + "\x00{}\x00{}\x00" + `{"code":"é","cursor_pos":1}`))
	f.Add([]byte("route\x00<IDS|MSG>\x00\x00" + `{"msg_type":"x"}` + "\x00{}\x00{}\x00{}\x00buffer"))
	f.Add([]byte("null\x00[]\x00\x00{"))
	f.Fuzz(func(t *testing.T, data []byte) {
		raw := bytes.Split(data, []byte{0})
		if _, err := testCodec(testKey).decode(raw); err == nil {
			t.Fatal("accepted an unsigned message")
		}
		_, _ = testCodec("").decode(raw)

		c, signed := testCodec(testKey), sign(testKey, strings.Split(string(data), "\x00")...)
		m, err := c.decode(signed)
		if err != nil {
			return
		}
		if _, err := c.decode(signed); err != errReplay {
			t.Fatalf("a replay gave %v", err)
		}
		if code, offset, _ := (&request{message: m}).cursor(); offset < 0 || offset > len(code) {
			t.Fatalf("the cursor is at %d in %q", offset, code)
		}
		answer, err := c.encode(nil, outgoing{kind: statusMessage, parent: m})
		if err != nil || slices.ContainsFunc(answer[2:], func(part []byte) bool { return !json.Valid(part) }) {
			t.Fatalf("the answer is %q, %v", answer, err)
		}
	})
}

func TestEverySchemeRoundTrips(t *testing.T) {
	for scheme := range schemes {
		for _, key := range []string{testKey, ""} {
			connection := Connection{Key: key, SignatureScheme: scheme}
			frames, err := newCodec(connection).encode([][]byte{[]byte("route")}, outgoing{kind: commOpen})
			must(t, err)
			equal(t, len(frames[2]) == 0, key == "")
			m, err := newCodec(connection).decode(frames)
			must(t, err)
			equal(t, m.kind, commOpen)
			equal(t, m.prefix, frames[:1])
		}
	}
}

func TestReplayMemoryIsLongAndBounded(t *testing.T) {
	c := testCodec(testKey)
	digest := func(i int) (d [12]byte) { binary.BigEndian.PutUint64(d[:], uint64(i)); return d }
	const count = 2*replayMemory + 1
	for i := range count {
		if !c.firstSight(digest(i)) {
			t.Fatalf("message %d was taken for a replay", i)
		}
	}
	equal(t, c.firstSight(digest(count-replayMemory)), false)
	equal(t, len(c.seen)+len(c.before), replayMemory+1)
}

func TestConnectionFiles(t *testing.T) {
	const good = `{"ip": "::1", "key": "` + testKey + `", "shell_port": 1, "control_port": 2, "stdin_port": 3, "iopub_port": 4, "hb_port": 5`
	c, err := parseConnection([]byte("\ufeff" + good + "}"))
	must(t, err)
	equal(t, []string{c.Key, c.network(), c.address(c.HeartbeatPort)}, []string{testKey, "tcp", "[::1]:5"})

	for text, want := range map[string]string{
		good:                                  "not a JSON object",
		"[]":                                  "not a JSON object",
		good + `, "key": null}`:               "no key",
		good + `, "ip": ""}`:                  "no ip",
		good + `, "hb_port": 0}`:              "no hb_port",
		good + `, "hb_port": "5"}`:            "hb_port has the wrong type",
		good + `, "transport": "udp"}`:        "not tcp or ipc",
		good + `, "signature_scheme": "rot"}`: "signature scheme",
		good + `, "curve_secretkey": "` + testKey + `"}`: "CURVE",
	} {
		_, err := parseConnection([]byte(text))
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), testKey) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
