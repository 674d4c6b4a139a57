package engine

import (
	"regexp"

	"github.com/entroprox/entroprox/kernel/internal/check"
)

const powerAdvice = "Go has no power operator: write x*x or math.Pow(x, y)"

// hints are for the slips of those who come from Python or MATLAB. One applies
// if its patterns match the compiler's message and the source line.
var hints = []struct{ message, line, advice string }{
	{`cannot indirect`, `\*\*`, powerAdvice},
	{`operator \^ not defined`, ``, powerAdvice},
	{`^undefined: \w+$`, `^\s*\w+(, *\w+)* *= *[\d."\[]`, "a new variable is declared with :="},
	{`illegal character U\+0023`, ``, "a comment starts with //"},
	{`illegal character U\+0040`, ``, "@ belongs in a formula: start the cell with %%math"},
	{`illegal rune literal`, ``, "a string takes double quotes"},
	{`cannot call .*\*solver\.Function`, ``, "evaluate it as in f.Eval([]float64{2})"},
	{`func\(\w* ?\[\]float64\) float64\) as \*solver\.Function`, ``, "wrap it in solver.Func"},
	{`func\(\w* ?float64\) float64\) as \*solver\.Function`, ``, "wrap it in solver.Scalar or solver.Increasing"},
	{`mismatched types (float64 and int|int and float64)\)`, ``, "convert the integer, as in float64(n)"},
}

// withHint returns the fault's message, with advice if it is a common slip.
func withHint(fault check.Error) string {
	for _, hint := range hints {
		if regexp.MustCompile(hint.message).MatchString(fault.Message) && regexp.MustCompile(hint.line).MatchString(fault.Position.Text) {
			return fault.Message + "; " + hint.advice
		}
	}
	return fault.Message
}
