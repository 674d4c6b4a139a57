package terminal

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/peterh/liner"

	"github.com/entroprox/entroprox/kernel/internal/engine"
)

// An editor reads lines from the terminal, with history and completion.
type editor struct {
	lines           *liner.State
	normal, editing liner.ModeApplier
	historyPath     string // empty if there is nowhere to keep it
}

func openEditor() (*editor, error) {
	normal, err := liner.TerminalMode()
	if err != nil {
		return nil, err
	}
	ed := &editor{normal: normal, lines: liner.NewLiner()}
	if ed.editing, err = liner.TerminalMode(); err != nil {
		ed.lines.Close()
		return nil, err
	}
	ed.lines.SetCtrlCAborts(true)
	ed.lines.SetMultiLineMode(true)
	ed.lines.SetTabCompletionStyle(liner.TabPrints)
	if dir, err := os.UserConfigDir(); err == nil {
		ed.historyPath = filepath.Join(dir, "entroprox", "history")
		ed.loadHistory()
	}
	return ed, nil
}

func (ed *editor) close() { ed.lines.Close() }

// read leaves the terminal in its normal mode, for the cell that runs next.
func (ed *editor) read(e *engine.Engine, prompt, before, indent string) (string, error) {
	if err := ed.editing.ApplyMode(); err != nil {
		return "", err
	}
	defer func() { _ = ed.normal.ApplyMode() }()
	ed.lines.SetWordCompleter(func(line string, position int) (string, []string, string) {
		return complete(e, before, line, len(string([]rune(line)[:position])))
	})
	// Indenting the prompt, not the line, leaves pasted code as it is.
	line, err := ed.lines.Prompt(prompt + strings.ReplaceAll(indent, "\t", "    "))
	if err == io.EOF {
		fmt.Println()
	}
	if err == nil && strings.TrimSpace(line) != "" {
		ed.remember(strings.TrimSpace(line))
	}
	return line, err
}

// complete splits line round the part that the candidates would replace.
func complete(e *engine.Engine, before, line string, cursor int) (head string, candidates []string, tail string) {
	head, tail = line[:cursor], line[cursor:]
	if strings.TrimSpace(head) == "" || strings.HasSuffix(head, " ") {
		return head, []string{" "}, tail // a tab in pasted code
	}
	matches, start, end := e.Complete(before+line, len(before)+cursor)
	if len(matches) == 0 || start < len(before) {
		return head, nil, tail
	}
	for _, match := range matches {
		candidates = append(candidates, match.Text)
	}
	return line[:start-len(before)], candidates, line[end-len(before):]
}

// The history is a convenience: no failure to read or write it stops the prompt.

func (ed *editor) loadHistory() {
	data, _ := os.ReadFile(ed.historyPath)
	lines := strings.Split(strings.ToValidUTF8(string(data), ""), "\n")
	if len(lines) > 2*liner.HistoryLimit {
		lines = lines[len(lines)-liner.HistoryLimit:]
		_ = os.WriteFile(ed.historyPath, []byte(strings.Join(lines, "\n")), 0o600)
	}
	for _, line := range lines {
		if line != "" {
			ed.lines.AppendHistory(line)
		}
	}
}

// remember appends at once, so that neither a crash nor a second prompt loses lines.
func (ed *editor) remember(line string) {
	ed.lines.AppendHistory(line)
	if ed.historyPath == "" || os.MkdirAll(filepath.Dir(ed.historyPath), 0o700) != nil {
		return
	}
	if file, err := os.OpenFile(ed.historyPath, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600); err == nil {
		fmt.Fprintln(file, line)
		file.Close()
	}
}
