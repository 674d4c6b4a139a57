package jupyter

import (
	"bytes"
	"crypto/hmac"
	"crypto/md5"
	"crypto/rand"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unicode/utf8"
)

const (
	protocolVersion = "5.5"
	// replayMemory is how many of the latest messages are at least remembered.
	replayMemory = 500_000
)

var (
	delimiter   = []byte("<IDS|MSG>")
	emptyObject = []byte("{}")

	schemes = map[string]func() hash.Hash{
		"hmac-sha256": sha256.New, "hmac-sha224": sha256.New224,
		"hmac-sha512": sha512.New, "hmac-sha384": sha512.New384,
		"hmac-sha1": sha1.New, "hmac-md5": md5.New,
	}

	errFrames    = errors.New("frames are missing")
	errSignature = errors.New("the signature is wrong")
	errReplay    = errors.New("it is a replay")
	errMalformed = errors.New("its JSON is malformed")
)

// An object is a JSON object on its way out.
type object = map[string]any

type header struct {
	ID       string      `json:"msg_id"`
	Session  string      `json:"session"`
	Username string      `json:"username"`
	Date     string      `json:"date"`
	Type     messageType `json:"msg_type"`
	Version  string      `json:"version"`
}

// A message has been received and verified. Its JSON parts are all objects.
type message struct {
	prefix   [][]byte // routing frames, to be sent back
	session  string
	kind     messageType
	header   []byte // as it came, to be the parent header of the answers
	parentID string
	metadata []byte
	content  []byte
}

// An outgoing message is one to be encoded. Nil parts are sent as {}.
type outgoing struct {
	id       string // made up if empty
	kind     messageType
	parent   *message
	metadata object
	content  object
}

// A codec signs and verifies the messages of one kernel session.
type codec struct {
	newHash func() hash.Hash
	key     []byte // empty turns signing off
	session string
	sent    atomic.Uint64

	mu           sync.Mutex // guards the two generations of accepted signatures
	seen, before map[[12]byte]struct{}
}

func newCodec(c Connection) *codec {
	return &codec{newHash: schemes[c.SignatureScheme], key: []byte(c.Key), session: rand.Text()}
}

func (c *codec) newID() string { return c.session + "_" + strconv.FormatUint(c.sent.Add(1), 10) }

// issued reports whether a message id is one of ours.
func (c *codec) issued(id string) bool { return strings.HasPrefix(id, c.session) }

func (c *codec) digest(parts [][]byte) []byte {
	if len(c.key) == 0 {
		return nil
	}
	mac := hmac.New(c.newHash, c.key)
	for _, part := range parts {
		mac.Write(part)
	}
	return mac.Sum(nil)
}

// encode fails only if the metadata or content has no JSON form.
func (c *codec) encode(prefix [][]byte, m outgoing) ([][]byte, error) {
	if m.id == "" {
		m.id = c.newID()
	}
	date := time.Now().UTC().Format("2006-01-02T15:04:05.000000Z")
	parts := [][]byte{nil, emptyObject, emptyObject, emptyObject}
	var errs [3]error
	parts[0], errs[0] = json.Marshal(header{m.id, c.session, "kernel", date, m.kind, protocolVersion})
	if m.parent != nil {
		parts[1] = m.parent.header
	}
	if m.metadata != nil {
		parts[2], errs[1] = json.Marshal(m.metadata)
	}
	if m.content != nil {
		parts[3], errs[2] = json.Marshal(m.content)
	}
	if err := errors.Join(errs[:]...); err != nil {
		return nil, fmt.Errorf("cannot send %s: %w", m.kind, err)
	}
	return slices.Concat(prefix, [][]byte{delimiter, hex.AppendEncode(nil, c.digest(parts))}, parts), nil
}

// decode parses nothing before the signature is verified. Its errors quote
// nothing of the message, so they are safe to log.
func (c *codec) decode(frames [][]byte) (*message, error) {
	at := slices.IndexFunc(frames, func(frame []byte) bool { return bytes.Equal(frame, delimiter) })
	if at < 0 || len(frames) < at+6 {
		return nil, errFrames
	}
	signature, parts := frames[at+1], frames[at+2:at+6]
	if digest := c.digest(parts); digest != nil {
		if !hmac.Equal(signature, hex.AppendEncode(nil, digest)) {
			return nil, errSignature
		}
		if !c.firstSight([12]byte(digest)) {
			return nil, errReplay
		}
	}
	if slices.ContainsFunc(parts, notAnObject) {
		return nil, errMalformed
	}
	var own, parent struct {
		ID      string      `json:"msg_id"`
		Session string      `json:"session"`
		Type    messageType `json:"msg_type"`
	}
	if json.Unmarshal(parts[0], &own) != nil || own.Type == "" {
		return nil, errMalformed
	}
	if own.Session == c.session {
		return nil, errReplay // anyone may subscribe, and so collect messages that we signed
	}
	_ = json.Unmarshal(parts[1], &parent) // an odd parent header counts as none
	return &message{
		prefix: frames[:at], session: own.Session, kind: own.Type,
		header: parts[0], parentID: parent.ID, metadata: parts[2], content: parts[3],
	}, nil
}

func notAnObject(part []byte) bool {
	return !bytes.HasPrefix(bytes.TrimSpace(part), []byte("{")) || !json.Valid(part) || !utf8.Valid(part)
}

func (c *codec) firstSight(digest [12]byte) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	_, recent := c.seen[digest]
	_, older := c.before[digest]
	if recent || older {
		return false
	}
	if c.seen == nil || len(c.seen) == replayMemory {
		c.seen, c.before = map[[12]byte]struct{}{}, c.seen
	}
	c.seen[digest] = struct{}{}
	return true
}
