// Package viz makes figures in one line: [Convergence] and [Contour] for
// solves, [Graph] and [Slice] for functions, [Line], [Scatter], [Bars] and
// [Hist] for data, and [Heatmap] and [Spy] for matrices.
//
// Each returns a gonum *plot.Plot, which shows when it ends a cell and can be
// edited further. [Grid] puts several side by side, and [Save] writes a file.
//
// A mistaken call, such as x and y of different lengths, panics with an error
// that names the cause, as gonum's mat does; in a notebook that stops the cell.
// Awkward data never does: what cannot be drawn, such as NaN, is left out or
// marked, and a note on the figure says so. Figures keep their own copy of the data.
package viz

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"gonum.org/v1/plot/vg/draw"

	"github.com/entroprox/entroprox/stdlib/display"
	"github.com/entroprox/entroprox/stdlib/display/figure"
)

// A Figure is a *plot.Plot or a [*Panels].
type Figure interface {
	Draw(c draw.Canvas)
}

const printDPI = 300

// Save writes a figure to a file whose name ends in .png, .svg or .pdf, at the
// size at which it shows; see [Size]. A PNG has 300 dots per inch. If the figure
// cannot be drawn, an existing file is left as it was.
func Save(f Figure, path string) error {
	format := strings.TrimPrefix(strings.ToLower(filepath.Ext(path)), ".")
	if format != "png" && format != "svg" && format != "pdf" {
		return fmt.Errorf("viz.Save: %q must end in .png, .svg or .pdf", path)
	}
	if v := reflect.ValueOf(f); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return errors.New("viz.Save: the figure is nil")
	}
	encoded, err := figure.Encode(display.Context(), f, &figure.Page{Format: format, DPI: printDPI})
	if err == nil {
		err = os.WriteFile(path, encoded, 0o666)
	}
	if err != nil {
		return fmt.Errorf("viz.Save: %w", err)
	}
	return nil
}

// InlineSVG makes the notebook show all later figures as SVG, or as PNG again.
func InlineSVG(on bool) { figure.InlineSVG.Store(on) }
