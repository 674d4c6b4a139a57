package engine

import (
	"strings"
	"testing"
)

// Each entry is a notebook: cells, then what the last one shows.
var ruleCases = map[string][]string{
	"type may change":            {"x := 1", `x := "a"`, "x", "a"},
	"twice in a cell":            {"x := 1\nx := float64(x) / 2\nx", "0.5"},
	"mixed := keeps the type":    {"var x float64\nx, y := 1, 2\nx / 2", "0.5"},
	"var again":                  {"var x = 1\nvar x = x + 1\nx", "2"},
	"var in any order":           {"fmt.Println(a)\nvar a = f()\nfunc f() int { return b + 1 }\nvar b = 2", "3"},
	"function sees later :=":     {"func f() float64 { return k }\nk := 2.5\nf()", "2.5"},
	"constant from variable":     {"table := [...]int{1, 2, 3}\nconst n = len(table)\nn", "3"},
	"function becomes closure":   {"func f() int { return 1 }\nfunc g() int { return f() }", "f := func() int { return 2 }", "g()", "2"},
	"pointer sees redefinition":  {"x := 1\np := &x", "x := 2", "*p", "2"},
	"variable hides package":     {"data := 3", "data + 1", "4"},
	"import hides preloaded":     {`import "math/rand"`, "rand.New(rand.NewSource(1)).Intn(1)", "0"},
	"renamed and dot import":     {`import (m "math"; . "strings")`, `Repeat("a", int(m.Sqrt(4)))`, "aa"},
	"unexported across cells":    {"type P struct{ x int }", "P{1}.x", "1"},
	"top-level defer and return": {"defer fmt.Println(2)\nfmt.Println(1)\nif true { return }\nfmt.Println(3)", "1\n2"},
	"program": {"package main\n\nimport \"fmt\"\n\nvar a = b + 1\nvar b = 1\n\nfunc init() { a *= 10 }\nfunc main() { fmt.Println(a) }\n",
		"20"},
	"main called by hand":   {"func main() { fmt.Println(1) }\nmain()", "1"},
	"trailing nil error":    {`strconv.Atoi("12")`, "12"},
	"several expressions":   {"x := 2\nx, math.Sqrt(4), map[int]int{1: 2, 3: 4}", "2 2 map[1:2 3:4]"},
	"semicolon":             {"1 + 1; // quiet", ""},
	"print shows no counts": {`fmt.Fprintln(io.Discard, "x")`, ""},
	"negation is not shell": {"ok := false", "!ok", "true"},
	"magic in a raw string": {"len(`\n%who\n!ls`)", "9"},
	"windows line ends":     {"x := 1\r\nfunc f() int {\r\n\treturn x\r\n}\r\nf()\r\n", "1"},
	"only a comment":        {"// nothing", ""},

	"same type stays the same": {"type P struct{ X int }\np := P{1}\nfunc get(p P) int { return p.X }", "type P struct{ X int }", "get(P{2}) + get(p)", "3"},
	"dropped method is gone":   {"type P int\nfunc (P) String() string { return `P` }", "type P int", "P(1)", "1"},
	"type follows its parts":   {"type A struct{ X int }\ntype B struct{ A }", "type A struct{ X, Y int }\ntype B struct{ A }", "B{A{1, 2}}.Y", "2"},
	"method after printing": {"type P struct{ X int }\np, ps := P{1}, []any{P{2}, map[any]any{P{3}: &P{4}}}\nfor range 5000 { _ = fmt.Sprint(p, ps) }",
		"func (p P) String() string { return `P` + strconv.Itoa(p.X) }", "fmt.Println(p, ps, ps[0] == P{2}, ps[1].(map[any]any)[P{3}])",
		"P1 [P2 map[P3:P4]] true P4"},
	"method after marshalling": {"type P struct{ X int }\nencode := func() string { b, _ := json.Marshal([]P{{1}}); return string(b) }\nencode()",
		"func (P) MarshalJSON() ([]byte, error) { return []byte(`7`), nil }", "encode()", "[7]"},
	"method reaches captured value": {"type P int\nget := func() func() any { var v any = P(1); return func() any { return v } }()",
		"func (P) M() int { return 5 }", "get().(interface{ M() int }).M() + int(get().(P))", "6"},
	"method reaches wrapped error": {"type E struct{ c int }\nfunc (*E) Error() string { return `e` }\nwrapped := errors.Join(fmt.Errorf(`%w`, &E{1}));",
		"func (*E) Temporary() bool { return true }", "var target *E\nerrors.As(wrapped, &target)", "true"},
	"method reaches embedder":  {"type A struct{}\ntype B struct{ A }\nvar b B\nfmt.Sprint(b)", "func (A) String() string { return `A` }", "b", "A"},
	"method changes its type":  {"type T int\nfunc (T) M() int { return 1 }", "func (T) M() string { return `s` }", "T(0).M()", "s"},
	"method seen by interface": {"type T int\nfunc (T) M() int { return 1 }\nvar i interface{ M() int } = T(0)", "func (T) M() int { return 2 }", "i.M()", "2"},
	"generic method in later cell": {"type Box[T any] struct{ v T }\nfunc (b Box[T]) Get() T { return b.v }\nb := Box[int]{4}\nb.Get()",
		"func (b Box[U]) String() string { return fmt.Sprint(`box `, b.Get()) }", "b", "box 4"},
	"generic method redefined": {"type Box[T any] struct{}\nfunc (Box[T]) N(T) int { return 1 }\nfunc n() int { return Box[int]{}.N(0) }",
		"func (Box[U]) N(U) int { return 2 }", "n()", "2"},
	"generic type run again": {"type Box[T any] struct{ v T }\nfunc (b Box[T]) Get() T { return b.v }\nb := Box[int]{4}",
		"type Box[T any] struct{ v T }\nfunc (b Box[T]) Get() T { return b.v }", "b == Box[int]{b.Get()}", "true"},
	"generic keeps its variable": {"k := 1\nfunc add[T ~int](x T) T { return x + T(k) }", `k := "other"`, "add(1)", "2"},
	"generic function redefined": {"func id[T any](T) int { return 1 }\nfunc g() int { return id(0) }", "func id[U any](U) int { return 2 }", "g()", "2"},

	"unexported compiled type":  {`import "encoding/binary"`, "order := binary.BigEndian\nvar i binary.ByteOrder = order\ni.Uint16([]byte{1, 0})", "256"},
	"type from another package": {"w := 2 * vg.Inch\nfmt.Printf(`%T`, w)", "font.Length"},
	"compiled iterator":         {`slices.Collect(strings.SplitSeq("a b", " "))`, "[a b]"},
	"embedded compiled type":    {"type C struct{ sync.Mutex; n int }\nvar c C\nvar l sync.Locker = &c\nl.Lock()\nc.TryLock()", "false"},
	"large array is not copied": {"var grid [2000][2000]float64\nfunc cell(i int) float64 { return grid[i][i] }",
		"sum := 0.0\nfor i := range grid { grid[i][i] = 1; sum += cell(i) }\nsum", "2000"},
}

func TestNotebookRules(t *testing.T) {
	for name, cells := range ruleCases {
		t.Run(name, func(t *testing.T) {
			s, last := newTester(t), len(cells)-2
			s.run(cells[:last]...)
			s.expect(cells[last], cells[last+1])
		})
	}
}

func TestFailedCellChangesNothing(t *testing.T) {
	s := newTester(t)
	s.run("type T int\nfunc (T) M() int { return 1 }\nfunc f() int { return 1 }\nx := 1")
	const changes = "import m \"math\"\nfunc (T) M() string { return `` }\nfunc (T) String() string { return `T` }\nfunc f() int { return 2 }\nx := 2\n"
	s.fails(changes+"nosuch()", "CompileError")
	s.fails(changes+"var huge [1 << 40]T", "CompileError") // refused only when lowered
	s.expect("fmt.Println(T(0).M(), T(3), f(), x)", "1 3 1 1")
	s.fails("m.Pi", "CompileError")
	s.expect("func (T) String() string { return `T` }\nT(0)", "T")
}

func TestPanicKeepsFinishedStatements(t *testing.T) {
	s := newTester(t)
	s.run(`b, c := "old", 1`)
	s.fails("func get() int { return d }\na := 1\nb, c := 2, []int{}[a]\nd := 4", "Panic")
	s.expect("fmt.Println(a, b, c)", "1 old 1")
	s.fails("d", "CompileError")
	s.expect("d := 5\nget()", "5")
}

func TestErrorResults(t *testing.T) {
	s := newTester(t)
	s.fails(`strconv.Atoi("x")`, "Error", `In[1]:1:1: strconv.Atoi: parsing "x": invalid syntax`)
	s.fails(`strconv.Atoi("x");`, "Error")
	s.fails(`func() (int, error) { return 7, io.EOF }()`, "Error", "EOF")
	if stdout, _ := s.take(); stdout != "7\n" {
		t.Errorf("the value beside the error is shown as %q", stdout)
	}
}

func TestWarnings(t *testing.T) {
	const fail = `n, err := strconv.Atoi("x")` + "\n"
	for source, want := range map[string]string{
		fail:                                  "warning: In[2]:1: err: strconv.Atoi",
		fail + `n, err = strconv.Atoi("1")`:   "warning: In[2]:1: err",
		fail + "m, err := 1, error(nil)\nerr": "warning: In[2]:1: err",
		fail + "if err != nil { n = 1 }":      "",
		`var err error; for range 2 { _, err = strconv.Atoi("x") }`: "warning: In[2]:1: err",
		`if _, err := strconv.Atoi("x"); true {}`:                   "",
		`var ErrEmpty = errors.New("empty")`:                        "",
		`k := "text"`:                                               "note: the old k is still used by h, useK;",
		"const c = 2":                                               "note: the old c is still used by useK;",
		"const c = 1":                                               "",
		"type P string":                                             "note: the old P is still used by p;",
		"type P string\nvar p P":                                    "",
		`k := 2`:                                                    "",
	} {
		s := newTester(t)
		s.run("k := 1\nconst c = 1\nfunc useK() int { return c * k }\nh := func() int { return k }\ntype P int\nvar p P")
		if err := s.try(source); err != nil {
			t.Fatal(err.text())
		}
		if _, stderr := s.take(); !strings.HasPrefix(stderr, want) || want == "" && stderr != "" {
			t.Errorf("%s\ngot %q, want %q", source, stderr, want)
		}
	}
}

func TestSet(t *testing.T) {
	s := newTester(t)
	set := map[string]string{"mu": "1", "n": "1e3", "name": "a b", "xs": "1, 2.5", "on": "true", "wait": "2s", "typo": "1"}
	source := "mu, n := 0.5, 1\nvar name string\nxs, on, wait := []float64{}, false, time.Second\nn := n + 1\nfmt.Println(mu/2, n, name, xs, on, wait)"
	if _, err := s.Execute(Cell{Source: source, Set: set}, s); err != nil {
		t.Fatal(err)
	}
	if got, _ := s.take(); got != "0.5 1001 a b [1 2.5] true 2s\n" {
		t.Errorf("got %q", got)
	}
	if got := s.Unset(set); len(got) != 1 || got[0] != "typo" {
		t.Errorf("Unset gives %v", got)
	}
	_, err := s.Execute(Cell{Source: "count := 1", Set: map[string]string{"count": "2.5"}}, s)
	if err == nil || err.Error() != "--set count=2.5: that is no int" {
		t.Errorf("got %v", err)
	}
}
