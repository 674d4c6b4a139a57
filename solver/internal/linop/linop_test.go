package linop

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func normals(r *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = r.NormFloat64()
	}
	return v
}

func random(r *rand.Rand, rows, cols int, density float64) *Matrix {
	values := normals(r, rows*cols)
	for k := range values {
		if r.Float64() >= density {
			values[k] = 0
		}
	}
	return NewDense(rows, cols, values)
}

// banded has constant diagonals, but for a few entries, so that some chunks repeat and some do not.
func banded(r *rand.Rand, rows, cols int, offsets ...int) *Matrix {
	values := make([]float64, rows*cols)
	for k, offset := range offsets {
		for i := max(-offset, 0); i < min(rows, cols-offset); i++ {
			if values[i*cols+i+offset] = float64(k + 1); r.IntN(100) == 0 {
				values[i*cols+i+offset] = r.NormFloat64()
			}
		}
	}
	return NewDense(rows, cols, values)
}

func gonum(m *Matrix) *mat.Dense { return mat.NewDense(m.rows, m.cols, m.DenseValues()) }

// withEachKernel runs f with the portable kernels and, if the processor has them, the vector ones.
func withEachKernel(t *testing.T, f func(t *testing.T)) {
	defer func(was bool) { wide = was }(wide)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	if wide {
		t.Run("vector", f)
	}
	wide = false
	t.Run("portable", f)
}

func TestProducts(t *testing.T) {
	withEachKernel(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(1, 1))
		sizes := [][2]int{{9001, 83}, {200, 37}}
		for cols := 1; cols <= 26; cols++ {
			sizes = append(sizes, [2]int{1 + r.IntN(11), cols})
		}
		var p Multiplier
		matrices := []*Matrix{
			banded(r, 200, 200, -20, -1, 0, 1, 20), banded(r, 99, 100, 0, 1), banded(r, 70, 50, -20, -9, -3, 0), banded(r, 64, 77, 3, 13),
			banded(r, 90, 90, -89, -1, 0, 1, 89),
		}
		for _, m := range matrices {
			if used := m.Compressed().schedule().band != nil; used != wide {
				t.Errorf("a %d×%d band is stored by diagonals: %v", m.rows, m.cols, used)
			}
		}
		for _, size := range sizes {
			matrices = append(matrices, random(r, size[0], size[1], 0.3))
		}
		for _, dense := range matrices {
			rows, cols := dense.Dims()
			a, x, w := gonum(dense), normals(r, cols), normals(r, rows)
			for _, m := range []*Matrix{dense, dense.Compressed()} {
				check := func(what string, want mat.Matrix, compute func(dst []float64)) {
					values := mat.DenseCopyOf(want).RawMatrix().Data
					got := normals(r, len(values)) // whatever was in dst must not matter
					if compute(got); !floats.EqualApprox(got, values, 1e-10) {
						t.Fatalf("%s of a %d×%d matrix (sparse: %v) is wrong", what, rows, cols, m.Sparse())
					}
				}
				check("Mul", product(a, mat.NewVecDense(cols, x)), func(dst []float64) { p.Mul(dst, m, x) })
				check("MulT", product(a.T(), mat.NewVecDense(rows, w)), func(dst []float64) { p.MulT(dst, m, w) })
				for _, w := range [][]float64{w, {2.5}} {
					var weighted mat.Dense
					weighted.Apply(func(i, _ int, v float64) float64 { return w[min(i, len(w)-1)] * v }, a)
					gram := product(a.T(), &weighted)
					check("Gram", gram, func(dst []float64) { p.Gram(dst, m, w) })
					check("Normal", product(gram, mat.NewVecDense(cols, x)), func(dst []float64) { p.Normal(dst, m, w, x) })
					check("NormalDiagonal", mat.NewVecDense(cols, Copy(gram).Diagonal()), func(dst []float64) { p.NormalDiagonal(dst, m, w) })
				}
			}
		}
	})
}

func TestProductsWithScatteredColumns(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	const entries = 200_000
	r := rand.New(rand.NewPCG(6, 6))
	for _, size := range [][2]int{{30_001, cachedColumns + 1}, {500_003, 60_000}, {5, 900_000}} {
		rows, cols := size[0], size[1]
		is, js := make([]int, entries), make([]int, entries)
		for k := range is {
			is[k], js[k] = r.IntN(rows), r.IntN(cols)
		}
		m, x, w := FromTriplets(rows, cols, is, js, normals(r, entries)), normals(r, cols), normals(r, rows)
		y, transposed, normal, diagonal := make([]float64, rows), make([]float64, cols), make([]float64, cols), make([]float64, cols)
		m.Each(func(i, j int, v float64) { y[i] += v * x[j] })
		m.Each(func(i, j int, v float64) {
			transposed[j] += v * w[i]
			normal[j] += v * w[i] * y[i]
			diagonal[j] += v * w[i] * v
		})
		check := func(what string, want []float64, compute func(dst []float64)) {
			got := normals(r, len(want))
			if compute(got); !floats.EqualApprox(got, want, 1e-9) || m.schedule().panels == nil {
				t.Errorf("%s of a %d×%d matrix is wrong, or used no panels", what, rows, cols)
			}
		}
		var p Multiplier
		check("Mul", y, func(dst []float64) { p.Mul(dst, m, x) })
		check("MulT", transposed, func(dst []float64) { p.MulT(dst, m, w) })
		check("Normal", normal, func(dst []float64) { p.Normal(dst, m, w, x) })
		check("NormalDiagonal", diagonal, func(dst []float64) { p.NormalDiagonal(dst, m, w) })
	}
}

func TestProductOfALongBand(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	const n = 200_003
	differences := NewRowBuilder(n-1, n, 2*n)
	x, got := make([]float64, n), make([]float64, n)
	for i := range n - 1 {
		differences.Append(i, -1)
		differences.Append(i+1, 1)
		differences.EndRow()
		x[i+1] = float64((i + 1) * (i + 1))
	}
	new(Multiplier).Normal(got, differences.Matrix(), []float64{3}, x)
	if inner := got[1 : n-1]; got[0] != -3 || floats.Min(inner) != -6 || floats.Max(inner) != -6 || got[n-1] != 3*(2*n-3) {
		t.Errorf("second differences of the squares are %v … %v", got[:3], got[n-3:])
	}
}

func product(a, b mat.Matrix) *mat.Dense {
	var c mat.Dense
	c.Mul(a, b)
	return &c
}

func TestCholesky(t *testing.T) {
	withEachKernel(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(2, 2))
		var c Cholesky
		for _, n := range []int{61, 1, 2, 11, 12, 13, 24, 100} {
			root := gonum(random(r, 2*n+3, n, 1))
			a, want := product(root.T(), root), normals(r, n)
			got := product(a, mat.NewVecDense(n, want)).RawMatrix().Data
			for i := range n {
				for j := range i {
					a.Set(i, j, math.NaN()) // only the upper triangle may count
				}
			}
			if !c.Factorize(a.RawMatrix().Data, n) {
				t.Fatalf("n = %d: no factor", n)
			}
			if c.Solve(got); !floats.EqualApprox(got, want, 1e-10) {
				t.Errorf("n = %d: solved %v, want %v", n, got, want)
			}
			if a.Set(n-1, n-1, -1e-3); c.Factorize(a.RawMatrix().Data, n) {
				t.Errorf("n = %d: an indefinite matrix has a factor", n)
			}
		}
	})
}

// TestDefiniteness uses singular N·Nᵀ, badly scaled, and the same with one eigenvalue just below 0.
func TestDefiniteness(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for trial := range 120 {
		n := 2 + r.IntN(150)
		root := random(r, n, 1+r.IntN(n-1), []float64{1, 0.1, 1.5 / float64(n)}[trial%3]).Compressed()
		m := Product(root, root.Transposed())
		if len(m.value) == 0 {
			continue
		}
		scale := normals(r, n)
		for i, v := range scale {
			scale[i] = math.Pow(10, 3*v)
		}
		d := Copy(mat.NewDiagDense(n, scale))
		lowered := Merge(m, Copy(mat.DenseCopyOf(mat.NewDiagDense(n, m.Diagonal()))).Compressed(), func(v, diagonal float64) float64 { return v - 1e-9*diagonal })
		cases := map[Definiteness]*Matrix{Positive: m, Negative: m.Map(func(v float64) float64 { return -v })}
		if used := floats.Count(func(v float64) bool { return v != 0 }, m.Diagonal()); used > root.cols {
			cases[Indefinite] = lowered
		}
		for want, m := range cases {
			m = Product(d, Product(m, d)).SymmetricPart()
			for _, m := range []*Matrix{m, NewDense(n, n, m.DenseValues())} {
				if got := m.Definiteness(Quick); got != want {
					t.Errorf("trial %d, n = %d, sparse %v: got %d, want %d", trial, n, m.Sparse(), got, want)
				}
			}
		}
	}
}

// chain returns D for differences between elements that are given distances apart, in a shuffled order.
func chain(r *rand.Rand, n int, distances ...int) *Matrix {
	var is, js []int
	var vs []float64
	order := r.Perm(n)
	for i := range n {
		for k, d := range distances {
			is, js, vs = append(is, i), append(js, order[min(i+d, n-1)]), append(vs, []float64{1, -2, 1}[k])
		}
	}
	return FromTriplets(n, n, is, js, vs)
}

func TestDefinitenessOfLargeMatrices(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	banded := chain(r, 50_000, 0, 1, 2)
	m := Product(banded.Transposed(), banded)
	if got := m.Definiteness(Quick); got != Positive {
		t.Errorf("a shuffled band: got %d, want Positive", got)
	}
	if got := m.Map(func(v float64) float64 { return min(v, 5.99) }).Definiteness(Quick); got != Indefinite {
		t.Errorf("a shuffled band with a lowered diagonal: got %d, want Indefinite", got)
	}
	scattered := random(r, 1500, 1500, 0.002).Compressed()
	m = Product(scattered, scattered.Transposed())
	if quick, thorough := m.Definiteness(Quick), m.Definiteness(Thorough); quick != Unchecked || thorough != Positive || m.Definiteness(Quick) != Positive {
		t.Errorf("a matrix that fills in: got %d, then %d; want Unchecked, then Positive for good", quick, thorough)
	}
}

type countingTask [5]atomic.Int32

func (c *countingTask) Do(part, _ int) { c[part].Add(1) }

func TestTeamDoesEachPartOnce(t *testing.T) {
	var team Team
	for round := range 3000 {
		task, parts := new(countingTask), 1+round%5
		team.Run(task, parts)
		for part := range task {
			if got := task[part].Load(); got != 1 && part < parts || got != 0 && part >= parts {
				t.Fatalf("part %d of %d was done %d times", part, parts, got)
			}
		}
	}
}

func BenchmarkDense(b *testing.B) {
	r := rand.New(rand.NewPCG(5, 5))
	for _, n := range []int{50, 320, 1000} {
		var p Multiplier
		var c Cholesky
		m, gram, x := random(r, 2*n, n, 1), make([]float64, n*n), normals(r, n)
		sym := mat.NewSymDense(n, gram)
		for _, step := range []struct {
			name string
			run  func()
		}{
			{"Gram", func() { p.Gram(gram, m, []float64{1}) }},
			{"Cholesky", func() { c.Factorize(gram, n) }},
			{"gonum's Cholesky", func() { new(mat.Cholesky).Factorize(sym) }},
			{"Solve", func() { copy(x, gram); c.Solve(x) }},
		} {
			b.Run(fmt.Sprint(n, "/", step.name), func(b *testing.B) {
				for b.Loop() {
					step.run()
				}
			})
		}
	}
}
