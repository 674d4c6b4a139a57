// An experiment's settings go to JSON and back.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
)

type Method int

const (
	Newton Method = iota + 1
	Secant
)

var methodNames = map[Method]string{Newton: "newton", Secant: "secant"}

func (m Method) MarshalText() ([]byte, error) { return []byte(methodNames[m]), nil }

func (m *Method) UnmarshalText(text []byte) error {
	for method, name := range methodNames {
		if strings.EqualFold(name, string(text)) {
			*m = method
			return nil
		}
	}
	return fmt.Errorf("no method %q", text)
}

// -- cell --

type Limits struct {
	Tol   float64 `json:"tol"`
	Steps *int    `json:"steps,omitempty"`
}

type Experiment struct {
	Limits
	Method  Method             `json:"method"`
	Start   [2]float32         `json:"start"`
	Timings map[Method]float64 `json:"timings,omitzero"`
	Next    *Experiment        `json:"next,omitempty"`
	Notes   any
	secret  int
}

func main() {
	var e Experiment
	err := json.Unmarshal([]byte(`{"tol": 1e-8, "method": "NEWTON", "start": [0.1, 2], "Notes": [1, {"a": null}],
		"next": {"method": "secant", "steps": 40, "timings": {"newton": 0.25}}}`), &e)
	fmt.Println(err, e.Tol, e.Method, e.Start, *e.Next.Steps, e.Next.Timings, e.Notes, e.secret)
	text, err := json.MarshalIndent(e, "", " ")
	fmt.Println(string(text), err)
	// -- cell --
	fmt.Println(json.Unmarshal([]byte(`{"method": "guess"}`), &e))
	var mismatch *json.UnmarshalTypeError
	fmt.Println(errors.As(json.Unmarshal([]byte(`{"tol": "small"}`), &e), &mismatch), mismatch)
}
