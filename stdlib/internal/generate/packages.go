package main

import (
	"slices"
	"strings"
)

const module = "github.com/entroprox/entroprox"

// patterns returns the packages that cells can import, before [excluded].
func patterns() []string {
	list := []string{"std", module + "/solver/...", module + "/stdlib/viz/...", module + "/stdlib/data/...", module + "/stdlib/nb/..."}
	for _, name := range strings.Fields(`
		blas blas/blas64 cmplxs diff/fd dsp/fourier dsp/window floats floats/scalar integrate integrate/quad interp
		lapack lapack/lapack64 mat mathext num/dual num/hyperdual num/quat optimize optimize/convex/lp
		optimize/functions spatial/r1 spatial/r2 spatial/r3 stat stat/combin stat/distmat stat/distmv stat/distuv
		stat/samplemv stat/sampleuv`) {
		list = append(list, "gonum.org/v1/gonum/"+name)
	}
	list = append(list, "gonum.org/v1/plot")
	for _, name := range strings.Fields(`
		font palette palette/brewer palette/moreland plotter plotutil text vg vg/draw vg/vgimg vg/vgpdf vg/vgsvg`) {
		list = append(list, "gonum.org/v1/plot/"+name)
	}
	return list
}

// leftOut lists standard packages that differ between systems, need the
// toolchain or a test binary, or exist only for what importing them sets off.
var leftOut = strings.Fields(`
	crypto/mlkem/mlkemtest embed log/syslog net/http/pprof plugin runtime/cgo runtime/coverage runtime/race
	syscall testing/cryptotest testing/synctest time/tzdata unsafe`)

func excluded(path string) bool {
	parts := strings.Split(path, "/")
	return slices.Contains(leftOut, path) || slices.Contains(parts, "internal") || parts[0] == "vendor"
}
