package problems

import (
	"math"

	"github.com/entroprox/entroprox/solver"
)

// Classic returns small problems with bounds from Hock and Schittkowski, "Test
// Examples for Nonlinear Programming Codes" (1981), and from CUTEst.
func Classic() []Problem {
	inf := math.Inf(1)
	return []Problem{
		{Name: "HS1", F: parse("f(a, b) = 100*(b - a^2)^2 + (1 - a)^2"),
			X0: at(-2, 1), Lower: at(-inf, -1.5), Optimum: 0, Solution: at(1, 1)},
		{Name: "HS3", F: parse("f(a, b) = b + 1e-5*(b - a)^2"),
			X0: at(10, 1), Lower: at(-inf, 0), Optimum: 0, Solution: at(0, 0)},
		{Name: "HS5", F: parse("f(a, b) = sin(a + b) + (a - b)^2 - 1.5*a + 2.5*b + 1"),
			X0: at(0, 0), Lower: at(-1.5, -3), Upper: at(4, 3),
			Optimum: -math.Sqrt(3)/2 - math.Pi/3, Solution: at(0.5-math.Pi/3, -0.5-math.Pi/3)},
		{Name: "HS45", F: parse("f(x) = 2 - prod(x)/120"),
			X0: at(2, 2, 2, 2, 2), Upper: at(1, 2, 3, 4, 5), Optimum: 1, Solution: at(1, 2, 3, 4, 5)},
		{Name: "HATFLDA", F: parse("f(x) = (x[0] - 1)^2 + sumsq(x[:-1] - sqrt(x[1:]))"),
			X0: at(0.1, 0.1, 0.1, 0.1), Lower: at(1e-7), Optimum: 0, Solution: at(1, 1, 1, 1)},
		{Name: "PSPDOC", F: parse("f(x) = sum(sqrt(1 + x[:2]^2 + (x[1:3] - x[2:])^2))"),
			X0: at(3, 3, 3, 3), Lower: at(-inf), Upper: at(-1, inf, inf, inf), Optimum: 1 + math.Sqrt2, Solution: at(-1, 0, 0, 0)},
	}
}

// Traps returns small problems that mislead a solver which trusts a small
// gradient or a small step. Each stands for a kind of trouble, which its name
// gives.
func Traps() []Problem {
	const q = "((a - 3)^2 + 2*(b + 1)^2 + (c - 1)^2)"
	return []Problem{
		{Name: "exponential plateau", F: parse("f(a, b, c) = -exp(-" + q + ")"),
			X0: at(8, 4, 6), Optimum: -math.Exp(-2), Solution: at(3, 0, 1)},
		{Name: "rational plateau", F: parse("f(a, b, c) = -1/(1 + " + q + ")"),
			X0: at(100, 100, 100), Optimum: -1.0 / 3, Solution: at(3, 0, 1)},
		{Name: "fading tail", F: parse("f(x) = -sqrt(x)*exp(-x)"),
			X0: at(20), Optimum: -1 / math.Sqrt(2*math.E), Solution: at(0.5)},
		{Name: "large offset", F: parse("f(a, b, c) = 1e10 + " + q),
			X0: at(8, 4, 6), Optimum: 1e10 + 2, Solution: at(3, 0, 1)},
		{Name: "scales of variables", F: parse("f(a, b) = (a/1e9 - 3)^2 + (1e6*b - 2)^2"),
			X0: at(1e9, 1e-6), Optimum: 0, Solution: at(3e9, 2e-6)},
		{Name: "infinite on the bound", F: parse("f(a, b) = 50*a - 2*log(a) + b - 3*log(b)"),
			X0: at(1, 1), Optimum: 5 - 2*math.Log(0.04) - 3*math.Log(3), Solution: at(0.04, 3)},
		{Name: "distant start", F: parse("f(x) = x/4 + 9/x"),
			X0: at(5000), Optimum: 3, Solution: at(6)},
		{Name: "stationary start on the bound", F: parse("f(a, b) = -a*b*exp(-a - b)"),
			X0: at(0, 0), Optimum: -math.Exp(-2), Solution: at(1, 1)},
		{Name: "unbounded", F: parse("f(x) = -log(1 + x)"),
			X0: at(1), Optimum: math.Inf(-1)},
		{Name: "undefined outside the box", F: parse("f(a, b) = (1 - a)^1.5 - a + b^1.5 + b"),
			X0: at(0.5, 0.5), Upper: at(1), Optimum: -1, Solution: at(1, 0)},
		{Name: "equal bounds", F: parse("f(a, b, c) = log(1 + " + q + ")"),
			X0: at(1, 1, 2), Lower: at(0, 0, 2), Upper: at(math.Inf(1), math.Inf(1), 2), Optimum: math.Log(4), Solution: at(3, 0, 2)},
		{Name: "ratio", F: parse("f(a, b) = (a + 2*b + 4)/(3*a + b + 1)"),
			X0: at(1, 1), Upper: at(5), Optimum: 9.0 / 16, Solution: at(5, 0)},
		{Name: "the paper's rule holds at the start", F: parse("f(a, b) = (a - 2)^2 + b^2"),
			X0: at(1, 1), Optimum: 0, Solution: at(2, 0)},
	}
}

func parse(text string) *solver.Function { return solver.MustParse(text, nil) }

func at(x ...float64) []float64 { return x }
