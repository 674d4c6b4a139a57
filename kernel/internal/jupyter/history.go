package jupyter

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/entroprox/entroprox/stdlib/display"
)

const (
	// historySession is the number of the only session: history ends with the process.
	historySession = 1
	// maxHistory is how many bytes of the latest inputs and results are kept.
	maxHistory = 16 << 20
)

type history struct {
	entries []entry
	size    int
}

type entry struct {
	number        int
	input, output string
}

func (e entry) size() int { return len(e.input) + len(e.output) + 40 }

func (h *history) add(number int, code string, value *display.Bundle) {
	e := entry{number: number, input: code}
	if value != nil {
		e.output, _ = value.Data["text/plain"].(string)
	}
	h.entries = append(h.entries, e)
	for h.size += e.size(); h.size > maxHistory; h.entries = h.entries[1:] {
		h.size -= h.entries[0].size()
		h.entries[0] = entry{}
	}
}

func (k *Kernel) recall(r *request) object {
	query := struct {
		Access  string `json:"hist_access_type"`
		Output  bool   `json:"output"`
		Session int    `json:"session"`
		Start   int    `json:"start"`
		Stop    int    `json:"stop"`
		Last    int    `json:"n"`
		Pattern string `json:"pattern"`
		Unique  bool   `json:"unique"`
	}{Last: -1, Pattern: "*"}
	if failure := r.parse(&query); failure != nil {
		return failure.reply()
	}
	var found []entry
	switch query.Access {
	case "tail":
		found = last(k.history.entries, query.Last)
	case "range":
		if query.Session == 0 || query.Session == historySession {
			found = k.history.between(query.Start, query.Stop)
		}
	case "search":
		found = last(k.history.search(query.Pattern, query.Unique), query.Last)
	default:
		return newFailure("BadRequest", fmt.Sprintf("hist_access_type is %q, not tail, range or search", query.Access)).reply()
	}
	rows := make([][3]any, len(found))
	for i, e := range found {
		rows[i] = [3]any{historySession, e.number, e.input}
		if query.Output && e.output == "" {
			rows[i][2] = [2]any{e.input, nil}
		} else if query.Output {
			rows[i][2] = [2]any{e.input, e.output}
		}
	}
	return object{"history": rows}
}

// last returns the last n entries, or all if n is negative.
func last(entries []entry, n int) []entry {
	if n < 0 || n > len(entries) {
		return entries
	}
	return entries[len(entries)-n:]
}

// between returns the cells from start up to, but without, stop. A stop of 0 is the end.
func (h *history) between(start, stop int) []entry {
	return slices.DeleteFunc(slices.Clone(h.entries), func(e entry) bool {
		return e.number < start || stop > 0 && e.number >= stop
	})
}

// search matches whole inputs against a pattern with * and ?. Of equal inputs,
// unique keeps the latest.
func (h *history) search(pattern string, unique bool) []entry {
	wildcards := strings.NewReplacer(`\*`, `.*`, `\?`, `.`)
	matcher, err := regexp.Compile(`(?s)^` + wildcards.Replace(regexp.QuoteMeta(pattern)) + `$`)
	if err != nil {
		return nil // too long to compile
	}
	var found []entry
	seen := map[string]bool{}
	for _, e := range slices.Backward(h.entries) {
		if !seen[e.input] && matcher.MatchString(e.input) {
			found = append(found, e)
			seen[e.input] = unique
		}
	}
	slices.Reverse(found)
	return found
}
