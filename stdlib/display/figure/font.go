package figure

import (
	"strings"
	"sync"

	"codeberg.org/go-fonts/dejavu/dejavusans"
	"golang.org/x/image/font/opentype"
	"gonum.org/v1/plot/font"
)

// Font returns DejaVu Sans, loading it on first use. Unlike gonum's own fonts
// it has every superscript digit, and signs such as ∇, ∘ and ∈.
var Font = sync.OnceValue(func() font.Font {
	parsed, err := opentype.Parse(dejavusans.TTF)
	if err != nil {
		panic(err) // the font is compiled in
	}
	sans := font.Font{Typeface: "DejaVu", Variant: "Sans"}
	font.DefaultCache.Add(font.Collection{{Font: sans, Face: parsed}})
	return sans
})

// faceFor returns face, or [Font] at the same size if face lacks a character of text.
func faceFor(face font.Face, text string) font.Face {
	lacks := func(r rune) bool {
		index, err := face.Face.GlyphIndex(nil, r)
		return err != nil || index == 0
	}
	if strings.ContainsFunc(text, lacks) {
		return font.DefaultCache.Lookup(Font(), face.Font.Size)
	}
	return face
}
