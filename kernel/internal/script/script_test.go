package script

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"
)

func check(t *testing.T, name, text string, want []Cell) {
	t.Helper()
	got, err := parse(name, []byte(text))
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Errorf("%q: %v (-want +got):\n%s", text, err, diff)
	}
}

func TestScriptsReadAlikeHoweverSaved(t *testing.T) {
	const text = "#!/usr/bin/env -S entroprox run\nμ := 1\n// %% A title\n\n%%math\nf(x) = x\n//%%\n \n// %%\nμ"
	want := []Cell{
		{Source: "μ := 1\n", Name: "s.gos", Line: 2},
		{Source: "%%math\nf(x) = x\n", Name: "s.gos", Line: 5},
		{Source: "μ", Name: "s.gos", Line: 10},
	}
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	little, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	big, _ := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(text)
	for _, saved := range []string{text, "\ufeff" + windows, strings.ReplaceAll(text, "\n", "\r"), little, big} {
		check(t, "s.gos", saved, want)
	}
}

func TestOnlyASeparatorInCodeSplits(t *testing.T) {
	for _, first := range []string{
		"s := `\n// %%\n`\n",
		"/* ` \n// %%\n*/ s := `*/`\n",
		"a, b := \"`\\\"/*\", '`' // `\n",
		"!ls data/*\n",
		"// %%time\nx := 1 // %%\n",
	} {
		check(t, "s", first+"// %%\nlast", []Cell{
			{Source: first, Name: "s", Line: 1},
			{Source: "last", Name: "s", Line: strings.Count(first, "\n") + 2},
		})
	}
}

func TestNotebook(t *testing.T) {
	check(t, "n.ipynb", `{"nbformat": 4, "cells": [
		{"cell_type": "markdown", "source": "words"},
		{"cell_type": "code", "source": ["a\r\n", "b"]},
		{"cell_type": "code", "source": []},
		{"cell_type": "code", "source": "skipped", "metadata": {"tags": ["skip-execution"]}},
		{"cell_type": "code", "source": "\nc", "metadata": {"tags": ["raises-exception"]}}]}`,
		[]Cell{{Source: "a\nb", Name: "n.ipynb cell 2", Line: 1}, {Source: "c", Name: "n.ipynb cell 5", Line: 2, MayFail: true}})
}

func TestRefusalsNameTheCause(t *testing.T) {
	for _, test := range [][3]string{
		{"s.gos", "ok\n\"caf\xe9\"", "line 2 is not UTF-8"},
		{"s.gos", "\ufeffok\n\"caf\xe9\"", "line 2 is not UTF-8"},
		{"s.gos", "x\x00y\x00", "not a text file"},
		{"n.ipynb", "", "line 1 is not valid JSON"},
		{"n.ipynb", "{\n<<<<<<< HEAD\n", "line 2 is not valid JSON"},
		{"n.ipynb", `{"nbformat": 4, "cells": [{"source": 1}]}`, "not laid out as a notebook"},
		{"n.ipynb", `{}`, "no nbformat"},
		{"n.ipynb", `{"nbformat": 3}`, "version 3"},
		{"n.IPYNB", `{"nbformat": 4, "metadata": {"kernelspec": {"language": "python"}}}`, "python, not Go"},
	} {
		if _, err := parse(test[0], []byte(test[1])); err == nil || !strings.Contains(err.Error(), test[2]) {
			t.Errorf("%q: got %v, want %q", test[1], err, test[2])
		}
	}
}

func TestFilePastTheLimit(t *testing.T) {
	path := filepath.Join(t.TempDir(), "huge.gos")
	if err := os.WriteFile(path, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	if err := os.Truncate(path, maxFile+1); err != nil {
		t.Fatal(err)
	}
	if _, err := Read(path); err == nil || !strings.Contains(err.Error(), "limit of 256 MiB") {
		t.Errorf("got %v", err)
	}
}
