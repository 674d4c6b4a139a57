package engine

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// In these tests, ‸ is the cursor.
func atCursor(marked string) (string, int) {
	return strings.Replace(marked, "‸", "", 1), strings.Index(marked, "‸")
}

func TestComplete(t *testing.T) {
	s := newTester(t)
	s.run("type P struct{ weight float64; *mat.Dense }\nfunc (P) Norm2() float64 { return 0 }\nvar point P\ntype Box[T any] struct{ item T }")
	for marked, want := range map[string]string{
		"solver.Minim‸":       "Minimize",
		"solver.minim‸":       "Minimize",
		"poi‸":                "point",
		"point.‸":             "weight",
		"point.Norm2‸":        "Norm2",
		"x := point.Dim‸ + 1": "Dims",
		"Box[P]{}.item.wei‸":  "weight",
		"α := 1\nr, err := solver.Minimize(nil, nil)\nr.Stat‸":  "Status",
		"alpha := 1\nfor i := 0; i < alp‸":                      "alpha",
		"func f(scale float64) {\n\tif sca‸":                    "scale",
		"func f() { late‸ }\nlater := 1":                        "later",
		"for _, item := range []P{} {\n\tfmt.Println(item.wei‸": "weight",
		"m := mat.NewDense(1, 1, nil)\nif x := (; m.T().Di‸":    "Dims",
		"solver.ChenPan{Eps‸":                                   "Epsilon",
		"import \"net/url\"\nurl.Pars‸":                         "Parse",
		"import \"container/li‸":                                "container/list",
		"data.ReadTable(\"testda‸\")":                           "testdata/",
		"ran‸":                                                  "range",
		"%tim‸":                                                 "%timeit",
		"%timeit math.Sq‸":                                      "Sqrt",
		"%%time\nmath.Sq‸":                                      "Sqrt",
		"%%math\nf(x) = logsum‸":                                "logsumexp",
		"solver.MustParse(\"softp‸":                             "softplus",
	} {
		code, cursor := atCursor(marked)
		matches, start, end := s.Complete(code, cursor)
		if !slices.ContainsFunc(matches, func(c Completion) bool { return c.Text == want }) {
			t.Errorf("%q: got %v, want %s", marked, matches, want)
		} else if !strings.HasPrefix(strings.ToLower(want), strings.ToLower(code[start:end])) {
			t.Errorf("%q: %s would replace %q", marked, want, code[start:end])
		}
	}
	for _, marked := range []string{"// poi‸", "{ hidden := 1 }\nhidd‸", "point.Dense.ma‸x", "Box[int]{}.spa‸", "1.‸"} {
		code, cursor := atCursor(marked)
		if matches, _, _ := s.Complete(code, cursor); slices.ContainsFunc(matches, func(c Completion) bool { return c.Text[0] >= 'a' }) {
			t.Errorf("%q: got %v", marked, matches)
		}
	}
	if matches, _, _ := s.Complete("math.Sqrt", 9); matches[0] != (Completion{"Sqrt", "function", "func(x float64) float64"}) {
		t.Errorf("got %v", matches[0])
	}
}

func TestInspect(t *testing.T) {
	s := newTester(t)
	s.run("// twice doubles.\nfunc twice(x int) int { return 2 * x }\nm := mat.NewDense(1, 1, nil)")
	for marked, want := range map[string]string{
		"math.Sq‸rt(2)":                "func math.Sqrt(x float64) float64\n\nSqrt returns the square root",
		"math.Pow(twice(1), ‸":         "func math.Pow(",
		"twice(3)‸":                    "twice doubles.",
		"m.Mul‸":                       "matrix product",
		"solver.Result{}.Evaluations‸": "counts the points",
		"solver.Resu‸lt":               "    X []float64",
		"viz‸":                         "Package viz",
		"append(‸":                     "assign the result",
		"%%math\nf(x) = logsumexp(‸":   "In a formula",
		"%time‸it":                     "many times",
		"// half halves.\nfunc half() {}\nhal‸f": "half halves.",
	} {
		bundle, found := s.Inspect(atCursor(marked))
		if text, _ := bundle.Data["text/plain"].(string); !found || !strings.Contains(text, want) {
			t.Errorf("%q: got %q, want %q", marked, text, want)
		}
	}
	if _, found := s.Inspect("nosuch", 3); found {
		t.Error("an unknown name was found")
	}
}

// Asking about broken code, anywhere in it, must neither panic nor change the notebook.
func TestProbingChangesNothing(t *testing.T) {
	s := newTester(t)
	s.run("type T struct{ a int }\nfunc (T) M() int { return 1 }")
	const code = "import \"os\"\nfunc (t T) M() string { return `é` } // c\nfunc (T) String() string { return \"T\" }\n" +
		"%timeit x := T{a: 1}\nfor i := range 3 { go func() { x.a.b[i](1, 'c') }() }\n!ls\nvar v = map[T]int{}"
	random := rand.New(rand.NewPCG(1, 2))
	for range 400 {
		cut := random.IntN(len(code))
		broken := code[:cut] + code[min(len(code), cut+random.IntN(6)):]
		cursor := random.IntN(len(broken) + 1)
		if _, start, end := s.Complete(broken, cursor); start > end || end > len(broken) {
			t.Fatalf("%q: range %d to %d", broken, start, end)
		}
		s.Inspect(broken, cursor)
		Completeness(broken[:cursor])
	}
	s.expect("fmt.Println(T{}.M(), T{})", "1 {0}")
}
