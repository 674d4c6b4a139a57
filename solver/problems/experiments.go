// Package problems holds test problems with known optima: the four experiments
// of Chen and Pan (2008), seeded, and classic small problems.
package problems

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/entroprox/entroprox/solver"
	"github.com/entroprox/entroprox/solver/sparse"
)

// Problem is an objective with a start, bounds and a known optimum.
type Problem struct {
	// Name identifies the problem.
	Name string
	// F is the objective, to be minimised.
	F *solver.Function
	// X0 is the start.
	X0 []float64
	// Lower and Upper are the bounds, as solver.Bounds takes them.
	Lower, Upper []float64
	// Optimum is the least value of F, or −Inf if F is unbounded.
	Optimum float64
	// Solution is a point that attains Optimum, or nil if there is none.
	Solution []float64
}

// Solve minimises F from X0 within the problem's bounds.
func (p Problem) Solve(opts ...solver.Option) (*solver.Result, error) {
	return solver.Minimize(p.F, p.X0, append([]solver.Option{solver.Bounds(p.Lower, p.Upper)}, opts...)...)
}

// String returns the name and the objective.
func (p Problem) String() string { return p.Name + ": " + p.F.String() }

// Experiment is one of the paper's eight settings: minimise h(½ xᵀMx) over
// x ≥ 0 in 100 variables, for a random positive semidefinite M.
type Experiment struct {
	// Name is "A", "B", "C" or "D".
	Name string
	// Density is the share of M's entries that are not zero.
	Density float64
	// H is the increasing function h, as a formula in t.
	H string
	// Optimum is h(0), the least value of the objective.
	Optimum float64
	// PublishedObjective and PublishedNf are the columns "Obj." and "Nf" of the
	// paper's table, for its ten instances. The objectives of B are as printed,
	// near 2, although √t + 1 has the minimum 1.
	PublishedObjective, PublishedNf []float64
}

// Experiments returns the paper's settings in the order of its Tables 1 to 4:
// A to D, each at the densities 0.1% and 10%.
func Experiments() []Experiment {
	const a, b, c, d = "-1/(1 + t)", "sqrt(t) + 1", "log(1 + t)", "atan(t) + t + 2"
	return []Experiment{
		{"A", 0.001, a, -1,
			[]float64{-0.9999958, -0.9999974, -0.9999950, -0.9999955, -0.9999964, -0.9999960, -0.9999995, -0.9999958, -0.9999953, -0.9999988},
			[]float64{628, 582, 997, 728, 571, 869, 631, 1048, 461, 808}},
		{"A", 0.1, a, -1,
			[]float64{-0.99999530, -0.99999504, -0.99999500, -0.99999521, -0.99999519, -0.99999501, -0.99999513, -0.99999511, -0.99999503, -0.99999510},
			[]float64{52984, 32168, 45363, 45944, 49001, 61891, 40297, 64684, 33232, 31660}},
		{"B", 0.001, b, 1,
			[]float64{2.0000005, 2.0000099, 2.0000094, 2.0000093, 2.0000072, 2.0000082, 2.0000054, 2.0000045, 2.0000052, 2.0000028},
			[]float64{619, 1599, 652, 563, 791, 996, 514, 622, 573, 540}},
		{"B", 0.1, b, 1,
			[]float64{2.0000099, 2.0000095, 2.0000096, 2.0000098, 2.0000095, 2.0000095, 2.0000100, 2.0000097, 2.0000099, 2.0000096},
			[]float64{11412, 11705, 9636, 11041, 10211, 12963, 11631, 10702, 10927, 11354}},
		{"C", 0.001, c, 0,
			[]float64{4.0504722e-6, 1.5335386e-6, 4.7463833e-6, 4.5687416e-6, 3.0131432e-6, 4.8877190e-6, 4.8123156e-6, 4.4356008e-6, 4.3297744e-6, 4.0444890e-7},
			[]float64{434, 506, 731, 525, 529, 910, 693, 843, 423, 605}},
		{"C", 0.1, c, 0,
			[]float64{4.2542862e-6, 4.8823994e-6, 4.9623792e-6, 4.6959189e-6, 4.9137922e-6, 4.9240652e-6, 3.6413794e-6, 4.9984977e-6, 4.4443700e-6, 4.9962998e-6},
			[]float64{4473, 7448, 5539, 5664, 5199, 4991, 5228, 5178, 5277, 5650}},
		{"D", 0.001, d, 2,
			[]float64{2.0000050, 2.0000033, 2.0000048, 2.0000042, 2.0000035, 2.0000048, 2.0000050, 2.0000032, 2.0000037, 2.0000048},
			[]float64{506, 538, 831, 432, 396, 853, 546, 693, 488, 556}},
		{"D", 0.1, d, 2,
			[]float64{2.0000048, 2.0000048, 2.0000043, 2.0000049, 2.0000049, 2.0000046, 2.0000045, 2.0000042, 2.0000047, 2.0000049},
			[]float64{10384, 11434, 11252, 12107, 10428, 10424, 11610, 12283, 11758, 12344}},
	}
}

// String returns the name and the density, such as "A, 0.1%".
func (e Experiment) String() string { return fmt.Sprintf("%s, %.3g%%", e.Name, 100*e.Density) }

// Instance returns the random problem of the given seed. As in the paper, the
// four experiments share their matrices, and the start is uniform on [1, 2],
// halved for A at 10%. It panics if H is not a formula or Density is not
// between 0 and 1.
func (e Experiment) Instance(seed int) Problem {
	const n = 100
	random := rand.New(rand.NewPCG(uint64(seed), 0))
	x0 := make([]float64, n)
	for i := range x0 {
		if x0[i] = 1 + random.Float64(); e.Name == "A" && e.Density >= 0.1 {
			x0[i] /= 2
		}
	}
	h := solver.MustParse("h(t) = "+e.H, nil)
	return Problem{
		Name: fmt.Sprintf("Experiment %v, seed %d", e, seed),
		F:    solver.Compose(h, solver.Quadratic(RandomMatrix(n, e.Density, seed))),
		X0:   x0, Optimum: e.Optimum, Solution: make([]float64, n),
	}
}

// RandomMatrix returns the paper's n×n matrix M = NNᵀ. N gains entries from the
// normal distribution of mean −1 and variance 1, at random places, until the
// given share of M is not zero. It panics unless n is from 1 to 10,000 and
// density is above 0 and at most 1.
func RandomMatrix(n int, density float64, seed int) *sparse.CSR {
	if n < 1 || n > 10000 || !(density > 0 && density <= 1) {
		panic(fmt.Sprintf("problems.RandomMatrix(%d, %v, %d): n must be from 1 to 10,000, and density above 0 and at most 1", n, density, seed))
	}
	random := rand.New(rand.NewPCG(uint64(seed), 1))
	var rows, cols []int
	var values []float64
	rowsOf := make([][]int, n) // of each column of N
	linked := make([]bool, n*n)
	for nonZeros, want := 0, max(1, int(math.Round(density*float64(n*n)))); nonZeros < want; {
		i, j := random.IntN(n), random.IntN(n)
		if slices.Contains(rowsOf[j], i) {
			continue
		}
		rows, cols, values = append(rows, i), append(cols, j), append(values, random.NormFloat64()-1)
		rowsOf[j] = append(rowsOf[j], i)
		for _, k := range rowsOf[j] {
			for _, entry := range []int{i*n + k, k*n + i} {
				if !linked[entry] {
					linked[entry] = true
					nonZeros++
				}
			}
		}
	}
	factor, err := sparse.FromTriplets(n, n, rows, cols, values)
	if err != nil {
		panic(err)
	}
	return sparse.Mul(factor, factor.T())
}
