package display

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"

	"github.com/entroprox/entroprox/stdlib/display/figure"
)

const (
	// screenDPI is the number of CSS pixels in an inch. An inline PNG has twice
	// as many, to be sharp on dense screens.
	screenDPI = 96
	// maxImageSide is the longest side, in pixels, at which an image is sent.
	maxImageSide = 2048
)

// Context returns the context that the running cell's interrupt cancels, or
// one that is never cancelled outside a notebook.
func Context() context.Context {
	if link := Current(); link != nil && link.Context != nil {
		return link.Context
	}
	return context.Background()
}

func renderFigure(d figure.Drawer) (Bundle, error) {
	page := figure.Page{Format: "png", DPI: 2 * screenDPI}
	if figure.InlineSVG.Load() {
		page.Format = "svg"
	}
	encoded, err := figure.Encode(Context(), d, &page)
	if err != nil {
		return Bundle{}, err
	}
	b := Text(figure.Describe(d))
	if page.Format == "svg" {
		b.Data[mimeSVG] = string(encoded)
		return b, nil
	}
	b.Data[mimePNG] = encoded
	b.Metadata = map[string]any{mimePNG: map[string]any{
		"width":  int(math.Round(page.Width.Dots(screenDPI))),
		"height": int(math.Round(page.Height.Dots(screenDPI))),
	}}
	return b, nil
}

func describeImage(img image.Image) string {
	size := img.Bounds().Size()
	return fmt.Sprintf("%d×%d image", size.X, size.Y)
}

func renderImage(img image.Image) (b Bundle, err error) {
	defer func() {
		if p := recover(); p != nil {
			b, err = Bundle{}, fmt.Errorf("cannot draw the image: %v", p)
		}
	}()
	b = Text(describeImage(img))
	bounds := img.Bounds()
	if bounds.Empty() {
		return b, nil
	}
	if side := max(bounds.Dx(), bounds.Dy()); side > maxImageSide {
		img = sampled{img, (side-1)/maxImageSide + 1}
	}
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, img); err != nil {
		return Bundle{}, fmt.Errorf("cannot draw the image: %w", err)
	}
	b.Data[mimePNG] = encoded.Bytes()
	return b, nil
}

// sampled is every step-th pixel of an image.
type sampled struct {
	source image.Image
	step   int
}

func (s sampled) ColorModel() color.Model { return color.NRGBAModel }

func (s sampled) Bounds() image.Rectangle {
	size := s.source.Bounds().Size()
	return image.Rect(0, 0, (size.X-1)/s.step+1, (size.Y-1)/s.step+1)
}

func (s sampled) At(x, y int) color.Color {
	origin := s.source.Bounds().Min
	return s.source.At(origin.X+x*s.step, origin.Y+y*s.step)
}
