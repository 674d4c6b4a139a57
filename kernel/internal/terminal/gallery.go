package terminal

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/entroprox/entroprox/stdlib/display"
)

var imageTypes = []struct{ mime, extension string }{
	{"image/png", ".png"}, {"image/svg+xml", ".svg"}, {"image/jpeg", ".jpg"},
}

// A gallery saves figures as STEM-1.png, STEM-2.png and so on.
type gallery struct {
	// dir returns the folder, making it if need be. Without it nothing is saved.
	dir  func() (string, error)
	stem string

	count   int
	numbers map[string]int // by display id: an update replaces its file
}

// save writes a bundle's image, if it has one, and returns what to tell the user.
func (g *gallery) save(id string, b display.Bundle) (note string, err error) {
	for _, t := range imageTypes {
		switch data := b.Data[t.mime].(type) {
		case []byte:
			return g.write(id, t.extension, data)
		case string:
			return g.write(id, t.extension, []byte(data))
		}
	}
	return "", nil
}

func (g *gallery) write(id, extension string, data []byte) (note string, err error) {
	number, known := g.numbers[id]
	if !known {
		g.count++
		number = g.count
	}
	if id != "" {
		if g.numbers == nil {
			g.numbers = map[string]int{}
		}
		g.numbers[id] = number
	}
	if g.dir == nil {
		if number == 1 && !known {
			note = "(figures are saved only with --out DIR)"
		}
		return note, nil
	}
	dir, err := g.dir()
	path := filepath.Join(dir, fmt.Sprintf("%s-%d%s", g.stem, number, extension))
	if err == nil {
		err = os.WriteFile(path, data, 0o666)
	}
	if err != nil {
		return "", fmt.Errorf("cannot save a figure: %w", err)
	}
	return "(saved as " + path + ")", nil
}
