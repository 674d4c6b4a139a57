package sparse_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver/sparse"
)

func ExampleDiagonals() {
	d, _ := sparse.Diagonals(3, 4, []int{1, 0}, [][]float64{{1}, {-1, -2, -3}})
	fmt.Println(d)
	fmt.Println(mat.Formatted(d))
	// Output:
	// 3×4 sparse matrix with 6 non-zeros
	// ⎡-1   1   0   0⎤
	// ⎢ 0  -2   1   0⎥
	// ⎣ 0   0  -3   1⎦
}

// random returns one matrix in both forms, from unordered triplets that repeat and cancel.
func random(t *testing.T, r *rand.Rand, rows, cols int) (*sparse.CSR, *mat.Dense) {
	dense := mat.NewDense(rows, cols, nil)
	var is, js []int
	var vs []float64
	for range r.IntN(rows*cols + 1) {
		i, j, v := r.IntN(rows), r.IntN(cols), float64(r.IntN(5)-2)
		is, js, vs = append(is, i), append(js, j), append(vs, v)
		dense.Set(i, j, dense.At(i, j)+v)
	}
	a, err := sparse.FromTriplets(rows, cols, is, js, vs)
	if err != nil {
		t.Fatal(err)
	}
	clear(vs) // the matrix must have its own copy
	return a, dense
}

func TestAgreesWithDense(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		rows, cols := 1+r.IntN(7), 1+r.IntN(7)
		a, denseA := random(t, r, rows, cols)
		b, denseB := random(t, r, rows, cols)
		var sum, scaled, product, kron mat.Dense
		sum.Add(denseA, denseB)
		scaled.Scale(-2, denseA)
		product.Mul(denseA, denseB.T())
		kron.Kronecker(denseA, denseB)
		for name, c := range map[string]struct {
			got  *sparse.CSR
			want mat.Matrix
		}{
			"FromTriplets": {a, denseA}, "FromDense": {sparse.FromDense(denseA), denseA}, "FromDense of a view": {sparse.FromDense(denseA.T()), denseA.T()},
			"FromDense of a slice": {sparse.FromDense(kron.Slice(0, rows, 0, cols)), kron.Slice(0, rows, 0, cols)},
			"Transposed":           {a.Transposed(), a.T()}, "Add": {sparse.Add(a, b), &sum}, "Scale": {sparse.Scale(-2, a), &scaled},
			"Mul": {sparse.Mul(a, b.T()), &product}, "Kron": {sparse.Kron(a, denseB), &kron}, "Identity": {sparse.Mul(sparse.Identity(rows), a), denseA},
			"Diagonal": {sparse.Diagonal(denseA.RawRowView(0)), mat.NewDiagDense(cols, denseA.RawRowView(0))},
		} {
			nonZeros := floats.Count(func(v float64) bool { return v != 0 }, mat.DenseCopyOf(c.want).RawMatrix().Data)
			if !mat.Equal(c.got, c.want) || !mat.Equal(c.got.Dense(), c.want) || c.got.NNZ() != nonZeros {
				t.Fatalf("%s gives %v\n%v\nwant\n%v", name, c.got, mat.Formatted(c.got), mat.Formatted(c.want))
			}
		}
		if got, want := a.MulVec(denseB.RawRowView(0)), mat.Col(nil, 0, &product); !slices.Equal(got, want) {
			t.Fatalf("MulVec gives %v, want %v", got, want)
		}
	}
}

func TestMulVecToInPlace(t *testing.T) {
	a, err := sparse.FromRows(2, 2, []int{0, 2, 3}, []int{1, 0, 0}, []float64{2, 1, 3})
	if err != nil {
		t.Fatal(err)
	}
	for trans, want := range map[bool][]float64{false: {21, 3}, true: {31, 2}} {
		x := []float64{1, 10}
		if a.MulVecTo(x, trans, x); !slices.Equal(x, want) {
			t.Errorf("trans = %v: got %v, want %v", trans, x, want)
		}
	}
}

func TestBadInputIsNamed(t *testing.T) {
	must := func(_ *sparse.CSR, err error) { panic(err) }
	one, eye := []float64{1}, sparse.Identity(2)
	for want, f := range map[string]func(){
		"entry 0 is at (2, 0), outside a 2×2":    func() { must(sparse.FromTriplets(2, 2, []int{2}, []int{0}, one)) },
		"entry 0 is at (0, -1)":                  func() { must(sparse.FromTriplets(2, 2, []int{0}, []int{-1}, one)) },
		"1 row indices, 0 column indices":        func() { must(sparse.FromTriplets(2, 2, []int{0}, nil, one)) },
		"at least one row and one column, not 0": func() { must(sparse.FromTriplets(0, 2, nil, nil, nil)) },
		"too large":                              func() { must(sparse.FromTriplets(math.MaxInt, 2, nil, nil, nil)) },
		"start must hold 3 offsets":              func() { must(sparse.FromRows(2, 2, []int{0, 2, 1}, []int{0}, one)) },
		"has no diagonal -2":                     func() { must(sparse.Diagonals(2, 3, []int{-2}, [][]float64{one})) },
		"takes 2 values or a single one, not 3":  func() { must(sparse.Diagonals(3, 3, []int{1}, [][]float64{{1, 2, 3}})) },
		"diagonal 0 is given twice":              func() { must(sparse.Diagonals(3, 3, []int{0, 0}, [][]float64{one, one})) },
		"entry (0, 2) is outside a 2×2":          func() { eye.At(0, 2) },
		"row 2 is outside":                       func() { eye.DoRowNonZero(2, nil) },
		"2×2 matrix by a vector of length 1":     func() { eye.MulVec(one) },
		"dst has length 1":                       func() { eye.MulVecTo(one, false, []float64{1, 2}) },
		"add a 2×2 matrix and a 3×3":             func() { sparse.Add(eye, sparse.Identity(3)) },
		"multiply a 2×2 matrix by a 3×3":         func() { sparse.Mul(eye, sparse.Identity(3)) },
		"the matrix is nil":                      func() { sparse.FromDense((*mat.Dense)(nil)) },
		"not 0×0":                                func() { sparse.FromDense(new(sparse.CSR)) },
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("got %q, want %q", got, want)
				}
			}()
			f()
		}()
	}
}
