package display

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"pgregory.net/rapid"
)

type celsius float64

func (c celsius) String() string { return fmt.Sprintf("%.1f°C", float64(c)) }

type node struct {
	Next   *node
	Heat   celsius
	hidden celsius
	Any    any
}

type fragile struct{ name *string }

func (f *fragile) String() string { return *f.name }

type vengeful struct{}

func (v vengeful) String() string { panic(v) }

func TestPlainAgreesWithFmt(t *testing.T) {
	ring := &node{Heat: 1, hidden: 2, Any: errors.New("boom")}
	ring.Next = ring
	values := []any{
		nil, 2.5, 1e21, float32(0.1), math.NaN(), 1 + 2i, 'a', "", "a b", true, []byte("hi"), [2]int{1, 2}, []int(nil),
		map[string]int(nil), (*node)(nil), ring, *ring, []*node{ring, nil}, new(int), &[]int{1}, make(chan int),
		[]any{nil, celsius(3), []any{}}, time.Second, big.NewInt(7), struct{}{}, (*fragile)(nil), &fragile{},
		map[[2]int]bool{{2, 1}: true, {1, 5}: false}, map[bool]string{true: "y", false: "n"},
	}
	type nested struct {
		Lists [][3]float64
		Index map[string]int8
		Keyed map[struct{ A, B uint8 }]string
	}
	for seed := range 50 {
		if v := rapid.Make[nested]().Example(seed); len(fmt.Sprint(v)) < maxTextBytes {
			values = append(values, v)
		}
	}
	for _, v := range values {
		if got, want := Plain(v), fmt.Sprint(v); got != want {
			t.Errorf("%T: got %s, want %s", v, got, want)
		}
	}
}

func TestPlainAbbreviates(t *testing.T) {
	long, big := make([]int, 1e6), map[int]bool{}
	for i := range long {
		long[i] = i
	}
	for i := range 1000 {
		big[-i] = true
	}
	list, dict := []any{1, nil}, map[string]any{}
	list[1], dict["me"] = list, dict
	for want, v := range map[string]any{
		"[0 1 2 3 4 5 6 7 8 9 … 999997 999998 999999] (len 1000000)": long,
		"-991:true -990:true …] (len 1000)":                          big,
		"[1 <cycle>]":                                                list,
		"map[me:<cycle>]":                                            dict,
		"μ… (200001 bytes)":                                          "a" + strings.Repeat("μ", 1e5),
		"func(float64) float64":                                      math.Sqrt,
		"%!v(PANIC in a method of display.vengeful)":                 vengeful{},
	} {
		if got := Plain(v); !strings.HasSuffix(got, want) || !utf8.ValidString(got) {
			t.Errorf("got %.200s, want it to end in %s", got, want)
		}
	}
}

func TestPlainIsBoundedOnExponentialValues(t *testing.T) {
	var tree any
	for range 200 {
		tree = []any{tree, tree, tree}
	}
	if n := len(Plain(tree)); n > 2*maxTextBytes {
		t.Errorf("the text has %d bytes", n)
	}
}
