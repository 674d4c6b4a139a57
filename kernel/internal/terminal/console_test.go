package terminal

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/entroprox/entroprox/stdlib/display"
)

func testConsole(columns int, g gallery) (c *console, stdout, stderr *strings.Builder) {
	stdout, stderr = new(strings.Builder), new(strings.Builder)
	return &console{stdout: stdout, stderr: stderr, gallery: g, columns: func() int { return columns }}, stdout, stderr
}

func expect(t *testing.T, got *strings.Builder, want string) {
	t.Helper()
	if got.String() != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestOnlyTheLatestOfQuickUpdatesIsPrinted(t *testing.T) {
	c, stdout, _ := testConsole(0, gallery{})
	c.Write(display.Stdout, []byte("open line"))
	c.Display("id", display.Text("first"))
	c.lastUpdate = time.Now().Add(time.Hour)
	c.Update("id", display.Text("second"))
	c.Update("id", display.Text("third"))
	c.Write(display.Stdout, []byte("after"))
	expect(t, stdout, "open line\nfirst\nthird\nafter")
}

func TestProgressShowsOnlyOnATerminal(t *testing.T) {
	for columns, want := range map[int]string{0: "", 5: eraseLine + "μ 1" + eraseLine + "μ 22" + eraseLine} {
		c, stdout, stderr := testConsole(columns, gallery{})
		c.Display(progressPrefix+"-1", display.Text("μ 1"))
		c.Update(progressPrefix+"-1", display.Text("μ 222"))
		c.Write(display.Stdout, []byte("done"))
		expect(t, stdout, "done")
		expect(t, stderr, want)
	}
}

func TestAnUpdatedFigureReplacesItsFile(t *testing.T) {
	dir := t.TempDir()
	c, _, _ := testConsole(0, gallery{stem: "s", dir: func() (string, error) { return dir, nil }})
	png := func(data string) display.Bundle {
		return display.Bundle{Data: map[string]any{"image/png": []byte(data)}}
	}
	c.Display("id", png("old"))
	c.Update("id", png("new"))
	c.Display("", display.Bundle{Data: map[string]any{"image/svg+xml": "<svg/>"}})
	for name, want := range map[string]string{"s-1.png": "new", "s-2.svg": "<svg/>"} {
		if got, err := os.ReadFile(filepath.Join(dir, name)); string(got) != want {
			t.Errorf("%s holds %q (%v), want %q", name, got, err, want)
		}
	}

	dir = filepath.Join(dir, "missing")
	c.Display("", png("lost"))
	if err := c.takeError(); err == nil || !strings.Contains(err.Error(), "cannot save a figure") {
		t.Errorf("got %v", err)
	}
}
