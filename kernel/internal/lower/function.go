package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/entroprox/entroprox/kernel/internal/rt"
)

// A function collects the text of one yaegi function.
type function struct {
	*Unit
	source *source
	subst  *substitution
	out    *rt.Function
	// parent is the function around a literal or the body of a range over a function.
	parent   *function
	escapes  map[types.Object]bool
	literals int

	variables map[types.Object]*variable
	captured  []types.Object
	// These hold declarations as "name type".
	captures, params, results, locals []string
	paramShapes, resultShapes         []reflect.Type
	resultVars                        []*types.Var
	watched                           []watched

	lines     []string
	labels    int
	busy      []*variable // temporaries, in order of allocation
	free      map[reflect.Type][]*variable
	hoisted   map[ast.Expr][]value
	targets   []target
	gotos     map[types.Object]*label
	repeats   bool // the code being lowered can run twice in one call
	defers    bool
	loopBody  *rangeBody // set if this is the body of a range over a function
	frameName *types.Var
}

// A variable is a parameter, result, local or temporary of the yaegi function.
type variable struct {
	value
	name  string
	shape reflect.Type
	// indirect says that name holds a pointer to the user's variable.
	indirect bool
}

type watched struct {
	name  string
	shape reflect.Type
}

type label struct {
	name string
	used bool
}

func (u *Unit) newFunction(name string, src *source, subst *substitution) *function {
	return &function{
		Unit: u, source: src, subst: subst,
		out:     &rt.Function{Machine: u.machine, Name: name, Sites: []rt.Site{{}}},
		escapes: map[types.Object]bool{}, variables: map[types.Object]*variable{},
		watched: []watched{rt.WatchFrame: {}, rt.WatchSite: {"site", basicTypes[types.Int]}},
		free:    map[reflect.Type][]*variable{}, hoisted: map[ast.Expr][]value{}, gotos: map[types.Object]*label{},
	}
}

func (f *function) nested(name string) *function {
	inner := f.newFunction(name, f.source, f.subst)
	inner.parent, inner.escapes = f, f.escapes
	return inner
}

// typeOf returns the type of e in this instance, never an untyped one but nil's.
func (f *function) typeOf(e ast.Expr) types.Type {
	return types.Default(f.subst.apply(f.source.info.TypeOf(e)))
}

// body lowers a function that the user wrote.
func (f *function) body(sig *types.Signature, body *ast.BlockStmt) {
	f.out.Sites[0].Pos = body.Pos()
	if recv := sig.Recv(); recv != nil {
		f.variables[recv] = f.addParam(f.subst.apply(recv.Type()))
	}
	for v := range sig.Params().Variables() {
		f.variables[v] = f.addParam(f.subst.apply(v.Type()))
	}
	for v := range sig.Results().Variables() {
		f.addResult(v)
	}
	f.block(body.List)
}

func (f *function) newVariable(list *[]string, prefix string, t types.Type, indirect bool) *variable {
	v := &variable{name: prefix + strconv.Itoa(len(*list)), shape: f.shape(t), indirect: indirect}
	if indirect {
		v.shape = reflect.PointerTo(v.shape)
	}
	*list = append(*list, v.name+" "+f.program.typeName(v.shape))
	v.value = value{typ: t, code: v.name, prec: primary, class: local, locate: func() locator { return f.watch(v) }}
	if indirect {
		v.value = f.through(v.name, t, func() locator { return loading(f.watch(v)) })
	}
	return v
}

func (f *function) addParam(t types.Type) *variable {
	f.paramShapes = append(f.paramShapes, f.shape(t))
	return f.newVariable(&f.params, "p", t, false)
}

func (f *function) addResult(v *types.Var) {
	t := f.subst.apply(v.Type())
	f.resultShapes, f.resultVars = append(f.resultShapes, f.shape(t)), append(f.resultVars, v)
	f.variables[v] = f.newVariable(&f.results, "r", t, false)
}

// temp returns a variable, with any old content, that lasts until the end of
// the statement.
func (f *function) temp(t types.Type) value {
	var v *variable
	if free := f.free[f.shape(t)]; len(free) > 0 {
		v, f.free[f.shape(t)] = free[len(free)-1], free[:len(free)-1]
	} else {
		v = f.newVariable(&f.locals, "v", t, false)
	}
	f.busy = append(f.busy, v)
	temp := v.value
	temp.typ, temp.class = t, temporary
	return temp
}

// release frees the temporaries made since len(f.busy) was mark.
func (f *function) release(mark int) {
	for _, v := range f.busy[mark:] {
		f.free[v.shape] = append(f.free[v.shape], v)
	}
	f.busy = f.busy[:mark]
}

func (f *function) watchIndex(v *variable) int {
	for i, w := range f.watched {
		if w.name == v.name {
			return i
		}
	}
	f.watched = append(f.watched, watched{v.name, v.shape})
	return len(f.watched) - 1
}

func (f *function) printf(format string, args ...any) {
	f.lines = append(f.lines, fmt.Sprintf(format, args...))
}

// emit adds a statement, in which each %s stands for an operand.
func (f *function) emit(format string, operands ...value) {
	var faults []rt.Fault
	codes := make([]any, len(operands))
	for i, operand := range operands {
		codes[i], faults = operand.code, append(faults, operand.faults...)
	}
	if len(faults) > 0 {
		f.printf("%s", f.enterSite(faults))
	}
	f.printf(format, codes...)
}

// enterSite returns the statement that tells a panic where it happened.
func (f *function) enterSite(faults []rt.Fault) string {
	f.out.Sites = append(f.out.Sites, rt.Site{Pos: f.pos, Faults: faults})
	return "site = " + f.integer(len(f.out.Sites)-1).code
}

func (f *function) newLabel() *label {
	f.labels++
	return &label{name: "l" + strconv.Itoa(f.labels)}
}

func (l *label) ref() string {
	l.used = true
	return l.name
}

func (f *function) jump(to *label) { f.printf("goto %s", to.ref()) }

// place puts a label here. One that only earlier code can jump to is left out
// if none does: a label costs a step.
func (f *function) place(l *label) {
	if l.used {
		f.printf("%s: ;", l.name)
	}
}

// placeTop puts a label here that later code will jump back to.
func (f *function) placeTop(l *label) {
	l.used = true
	f.place(l)
}

// poll unwinds if the cell has been stopped.
func (f *function) poll() {
	f.out.Polls = true
	unwind := f.program.symbol("unwind", reflect.ValueOf(rt.Unwind))
	f.printf("if *stop { %s; %s() }", f.enterSite(nil), unwind)
}

// at notes the position of what is being lowered.
func (f *function) at(pos token.Pos) {
	if pos.IsValid() {
		f.pos = pos
	}
}

// finish adds the function to the program.
func (f *function) finish() *rt.Function {
	if f.defers {
		for _, v := range f.resultVars {
			f.out.Results = append(f.out.Results, f.watchIndex(f.variables[v]))
		}
	}
	f.out.Watched, f.out.Type = len(f.watched), f.funcOf(f.paramShapes, f.resultShapes, false)
	var params, prologue []string
	if len(f.out.Sites) > 1 { // otherwise nothing can panic
		watchFields := []reflect.Type{rt.WatchFrame: pointerShape}
		for i, w := range f.watched[rt.WatchSite:] {
			watchFields = append(watchFields, reflect.PointerTo(w.shape))
			prologue = append(prologue, fmt.Sprintf("watch.F%d = &%s", rt.WatchSite+i, w.name))
		}
		f.out.WatchType = reflect.PointerTo(plainStruct(watchFields))
		params, f.locals = []string{"watch " + f.program.typeName(f.out.WatchType)}, append(f.locals, "site int")
	}
	if f.out.Polls {
		params = append(params, "stop *bool")
	}
	params = slices.Concat(params, f.captures, f.params)
	f.limitOperands(len(params) + len(f.results))

	var text strings.Builder
	fmt.Fprintf(&text, "func %s(%s) ", functionName(len(f.program.texts)), strings.Join(params, ", "))
	if len(f.results) > 0 {
		fmt.Fprintf(&text, "(%s) ", strings.Join(f.results, ", "))
	}
	// A call starts with all variables zero; running the declarations would
	// only allocate them again.
	text.WriteString("{\ngoto start\n")
	for _, local := range f.locals {
		text.WriteString("var " + local + "\n")
	}
	text.WriteString("start: ;\n" + strings.Join(append(prologue, f.lines...), "\n") + "\nreturn\n}\n")
	f.program.texts, f.program.functions = append(f.program.texts, text.String()), append(f.program.functions, f.out)
	return f.out
}
