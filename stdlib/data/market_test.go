package data

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver/sparse"
)

const bannerStart = "%%MatrixMarket matrix "

var marketCases = map[string][][]float64{
	"coordinate real general\n% note\n\n2 3 2\n1 3 1.5\n2 1 -2e0\n":  {{0, 0, 1.5}, {-2, 0, 0}},
	"coordinate real general\n1 1 2\n1 1 1\n1 1 2\n":                 {{3}},
	"coordinate real general\n1 2 0\n":                               {{0, 0}},
	"Coordinate REAL General\n 1\t2  2\n1.0 1 1.5D+01\n1e0 2 2,5 %c": {{15, 2.5}},
	"coordinate integer symmetric\n2 2 2\n1 1 4\n2 1 7\n":            {{4, 7}, {7, 0}},
	"coordinate real symmetric\n3 3 2\n1 2 4\n3 1 7\n":               {{0, 4, 7}, {4, 0, 0}, {7, 0, 0}},
	"coordinate real skew-symmetric\n2 2 1\n2 1 7\n":                 {{0, -7}, {7, 0}},
	"coordinate pattern symmetric\n2 2 2\n2 1\n2 2\n":                {{0, 1}, {1, 1}},
	"array real general\n2 3\n1\n2\n3\n4\n5\n6\n":                    {{1, 3, 5}, {2, 4, 6}},
	"array integer general\n3 1\n1 2\n3\n":                           {{1}, {2}, {3}},
	"array real symmetric\n3 3\n1\n2\n3\n4\n5\n6\n":                  {{1, 2, 3}, {2, 4, 5}, {3, 5, 6}},
	"array real skew-symmetric\n3 3\n1\n2\n3\n":                      {{0, -1, -2}, {1, 0, -3}, {2, 3, 0}},
	"array real skew-symmetric\n1 1\n":                               {{0}},
}

func TestMatrixMarket(t *testing.T) {
	for body, want := range marketCases {
		text := bannerStart + body
		t.Run(body, func(t *testing.T) {
			for _, content := range []string{
				text, byteOrderMark + text, "\n" + text, gzipped(t, text),
				strings.ReplaceAll(text, "\n", "\r"), strings.ReplaceAll(text, "\n", "\r\n"),
				encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), text),
			} {
				c, err := readString(content, matrixShape)
				must(t, err)
				same(t, want, rowsOf(c.matrix))
				_, isSparse := c.matrix.(*sparse.CSR)
				same(t, !strings.HasPrefix(body, "array"), isSparse)
			}
		})
	}
}

func TestMatrixMarketInOtherShapes(t *testing.T) {
	c, err := readString(bannerStart+"coordinate real general\n1 3 1\n1 2 5\n", vectorShape)
	must(t, err)
	same(t, []float64{0, 5, 0}, c.vector)

	square := bannerStart + "array real general\n2 2\n1\n2\n3\nnan\n"
	_, err = readString(square, vectorShape, Missing(0))
	wantError(t, err, "2×2", "data.Columns")
	c, err = readString(square, vectorShape, Columns("2"), Missing(math.NaN()))
	must(t, err)
	same(t, []float64{3, math.NaN()}, c.vector)
	c, err = readString(square, tableShape, Missing(4))
	must(t, err)
	same(t, []float64{3, 4}, columnOf(t, c.table, "2"))
}

func TestBadMatrixMarket(t *testing.T) {
	const general = "coordinate real general\n"
	for body, want := range map[string]string{
		"coordinate complex general\n1 1 1\n1 1 1 2\n": `row 1: the banner says "complex"`,
		"array pattern general\n1 1\n":                 "cannot be a pattern",
		general:                                        "ends before",
		general + "2 2\n":                              "row 2: the size line",
		general + "-2 2 1\n":                           "row 2, column 1",
		general + "0 0 0\n":                            "at least 1",
		general + "2 2 2\n1 1 1\n":                     "after 1 of the 2 entries",
		general + "2 2 1\n1 1 1\n2 2 2\n":              "row 4: there are more entries",
		general + "2 2 1\r\n0 1 1\r\n":                 "row 3, column 1: the index \"0\" is not a whole number from 1 to 2",
		general + "2 2 1\n1 3 1\n":                     "row 3, column 2",
		general + "2 2 1\n1.5 1 1\n":                   "row 3, column 1",
		general + "2 2 1\n1 1\n":                       "row 3, column 3",
		general + "2 2 1\n1 1 1 2\n":                   "row 3, column 4",
		general + "2 2 1\n1 1 1.5x\n":                  `row 3, column 3: "1.5x" is not a number`,
		general + "2 2 1\n1 1 1e999\n":                 "too large",
		general + "2 2 1\n1 1 NaN\n":                   "data.Missing",
		general + "2 2 1\n1 1 1,234\n":                 "data.Decimal",

		"coordinate real symmetric\n2 3 0\n":               "must be square",
		"coordinate real symmetric\n2 2 2\n1 2 5\n2 1 5\n": "(2, 1) and (1, 2) are both listed",
		"coordinate real skew-symmetric\n2 2 1\n1 1 5\n":   "only zeros on its diagonal",
		"array real general\n2 2\n1 2\n3 4\n":              "one value on each line",
	} {
		_, err := readString(bannerStart+body, matrixShape)
		wantError(t, err, want)
	}
	_, err := ReadMatrix(fileWith(t, "bare.mtx", "2 2 1\n1 1 5\n"))
	wantError(t, err, "bare.mtx", "%%MatrixMarket")
}

// allocated returns how many bytes f allocates.
func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestAbsurdSizesAreRefusedWithoutAllocating(t *testing.T) {
	for _, body := range []string{
		"coordinate real general\n1000000000 1000000000 1\n1 1 1\n",
		"coordinate real general\n5 5 99999999999999999999999\n",
		"coordinate real general\n5 5 1e30\n",
		"coordinate real symmetric\n50000 50000 150000000\n1 1 1\n",
		"array real general\n40000000 40000000\n1\n",
		"array real symmetric\n10000 10000\n1\n",
	} {
		for _, content := range []string{bannerStart + body, gzipped(t, bannerStart+body)} {
			var err error
			if bytes := allocated(func() { _, err = readString(content, matrixShape) }); err == nil || bytes > 8<<20 {
				t.Errorf("%q: error %v after allocating %d bytes", body, err, bytes)
			}
		}
	}
}

func marketFile(entries int) string {
	var text strings.Builder
	fmt.Fprintf(&text, "%scoordinate real general\n%d %d %d\n", bannerStart, entries/10, entries/10, entries)
	for k := range entries {
		fmt.Fprintf(&text, "%d %d %.16e\n", k*7919%(entries/10)+1, k/10+1, math.Sin(float64(k+1)))
	}
	return text.String()
}

func TestMemoryPerEntry(t *testing.T) {
	const entries = 100_000
	text := marketFile(entries)
	bytes := allocated(func() {
		c, err := readString(text, matrixShape)
		must(t, err)
		same(t, entries, c.matrix.(*sparse.CSR).NNZ())
	})
	if perEntry := bytes / entries; perEntry > 64 {
		t.Errorf("reading allocates %d bytes for each entry", perEntry)
	}
}

func BenchmarkReadMarket(b *testing.B) {
	text := marketFile(1_000_000)
	b.SetBytes(int64(len(text)))
	b.ReportAllocs()
	for b.Loop() {
		_, err := readString(text, matrixShape)
		must(b, err)
	}
}

func publicData(t *testing.T, name string) string {
	folder := os.Getenv("ENTROPROX_TEST_DATA")
	if folder == "" {
		t.Skip("ENTROPROX_TEST_DATA does not name the folder of public data")
	}
	return filepath.Join(folder, name)
}

// The sums and norms are those of SciPy's mmread.
func TestHarwellBoeing(t *testing.T) {
	for name, want := range map[string][2]float64{"well1033": {537.0853381819486, 9363.738113404857}, "illc1033": {932.8629726160802, 12317.415296628704}} {
		a, err := ReadMatrix(publicData(t, "mtx/"+name+".mtx"))
		must(t, err)
		b, err := ReadVector(publicData(t, "mtx/"+name+"_rhs1.mtx"))
		must(t, err)
		rows, cols := a.Dims()
		same(t, []int{1033, 320, 1033}, []int{rows, cols, len(b)})
		atb := make([]float64, cols)
		a.(*sparse.CSR).MulVecTo(atb, true, b)
		for k, got := range [2]float64{mat.Sum(a), mat.Norm(mat.NewVecDense(cols, atb), 2)} {
			if math.Abs(got/want[k]-1) > 1e-12 {
				t.Errorf("%s: the sum of A and ‖Aᵀb‖ are %v, but figure %d is %v", name, want, k, got)
			}
		}
	}
}

// Each file has sixty lines of prose and parameters above its data.
func TestNIST(t *testing.T) {
	for name, observations := range map[string]int{
		"Misra1a": 14, "Chwirut2": 54, "Lanczos3": 24, "Gauss1": 250, "DanWood": 6, "MGH09": 11, "BoxBOD": 6, "Rat42": 9,
	} {
		path := publicData(t, "nist/"+name+".dat")
		told, err := ReadMatrix(path, Rows(61, 0))
		must(t, err)
		rows, cols := told.Dims()
		same(t, []int{observations, 2}, []int{rows, cols})
		if guessed, err := ReadMatrix(path); err == nil {
			same(t, rowsOf(told), rowsOf(guessed))
		} else {
			wantError(t, err, "row ", "data.")
		}
	}
}
