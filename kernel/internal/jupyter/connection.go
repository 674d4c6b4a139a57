package jupyter

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strconv"
	"strings"
)

const maxConnectionFile = 1 << 20

// A Connection is the content of a connection file.
type Connection struct {
	Transport       string `json:"transport"`
	IP              string `json:"ip"`
	ShellPort       int    `json:"shell_port"`
	ControlPort     int    `json:"control_port"`
	StdinPort       int    `json:"stdin_port"`
	IOPubPort       int    `json:"iopub_port"`
	HeartbeatPort   int    `json:"hb_port"`
	SignatureScheme string `json:"signature_scheme"`
	Key             string `json:"key"`
}

// ReadConnection reads and checks a connection file. Its errors never quote
// the key.
func ReadConnection(path string) (Connection, error) {
	file, err := os.Open(path)
	if err != nil {
		return Connection{}, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxConnectionFile))
	if err != nil {
		return Connection{}, err
	}
	c, err := parseConnection(data)
	if err != nil {
		return Connection{}, fmt.Errorf("connection file %s: %w", path, err)
	}
	return c, nil
}

func parseConnection(data []byte) (Connection, error) {
	var file struct {
		Connection
		Key         *string `json:"key"`
		CurvePublic string  `json:"curve_publickey"`
		CurveSecret string  `json:"curve_secretkey"`
	}
	err := json.Unmarshal(bytes.TrimPrefix(data, []byte("\ufeff")), &file)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Field != "" {
		return Connection{}, fmt.Errorf("%s has the wrong type", strings.TrimPrefix(wrong.Field, "Connection."))
	}
	switch {
	case err != nil:
		return Connection{}, errors.New("it is not a JSON object")
	case file.CurvePublic != "" || file.CurveSecret != "":
		return Connection{}, errors.New("it asks for CURVE encryption, which this kernel lacks; " +
			"set KernelManager.transport_encryption to 'auto' or 'disabled', or use the ipc transport")
	case file.Key == nil:
		return Connection{}, errors.New(`it has no key; to run without signatures, say "key": ""`)
	}
	c := file.Connection
	c.Key = *file.Key
	c.Transport = cmp.Or(c.Transport, "tcp")
	c.SignatureScheme = cmp.Or(c.SignatureScheme, "hmac-sha256")
	return c, c.check()
}

func (c Connection) check() error {
	switch {
	case c.Transport != "tcp" && c.Transport != "ipc":
		return fmt.Errorf("the transport is %q, not tcp or ipc", c.Transport)
	case c.IP == "":
		return errors.New("it has no ip")
	case schemes[c.SignatureScheme] == nil:
		return fmt.Errorf("the signature scheme %q is unknown; use hmac-sha256", c.SignatureScheme)
	}
	for name, port := range c.ports() {
		if port <= 0 {
			return fmt.Errorf("it has no %s", name)
		}
	}
	return nil
}

func (c Connection) ports() map[string]int {
	return map[string]int{
		"shell_port": c.ShellPort, "control_port": c.ControlPort, "stdin_port": c.StdinPort,
		"iopub_port": c.IOPubPort, "hb_port": c.HeartbeatPort,
	}
}

func (c Connection) network() string {
	if c.Transport == "ipc" {
		return "unix"
	}
	return "tcp"
}

func (c Connection) address(port int) string {
	if c.Transport == "ipc" {
		return fmt.Sprintf("%s-%d", c.IP, port)
	}
	host := strings.Trim(c.IP, "[]")
	if host == "*" {
		host = "0.0.0.0"
	}
	return net.JoinHostPort(host, strconv.Itoa(port))
}
