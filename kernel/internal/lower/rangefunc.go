package lower

import (
	"go/ast"
	"go/token"
	"go/types"

	"github.com/entroprox/entroprox/kernel/internal/rt"
)

// A rangeBody is the body of a range over a function, lowered as the yield
// function. To jump out of the loop, it notes which jump in the state variable
// and returns false; the function around it then makes that jump.
type rangeBody struct {
	block *ast.BlockStmt
	state *types.Var
	exits []func(outer *function) // for the states from rt.LoopExited on
}

func (b *rangeBody) contains(pos token.Pos) bool { return b.block.Pos() <= pos && pos < b.block.End() }

// owner returns the function that the user sees f as a part of.
func (f *function) owner() *function {
	for f.loopBody != nil {
		f = f.parent
	}
	return f
}

func (f *function) exitLoopBody(then func(outer *function)) {
	f.store(f.local(f.loopBody.state).value, f.integer(rt.LoopExited+len(f.loopBody.exits)))
	f.loopBody.exits = append(f.loopBody.exits, then)
	f.printf("return") // the result is still false
}

// hidden declares a variable for a loop body to capture.
func (f *function) hidden(initial value) *types.Var {
	obj := types.NewVar(token.NoPos, nil, "", initial.typ)
	f.escapes[obj] = true
	f.store(f.declare(obj), initial)
	return obj
}

func (f *function) rangeFunc(s *ast.RangeStmt, name types.Object, iterator value) {
	iterator = f.stable(iterator)
	sig := iterator.typ.Underlying().(*types.Signature)
	yieldType := sig.Params().At(0).Type()
	if f.loopBody == nil {
		f.frameName = f.hidden(f.frame())
	}
	body := &rangeBody{block: s.Body, state: f.hidden(f.integer(rt.LoopRunning))}

	inner := f.nested(f.out.Name)
	inner.loopBody = body
	inner.yield(s, name, yieldType.Underlying().(*types.Signature))
	f.at(s.X.Pos())
	f.invoke(callee{sig: sig, dynamic: iterator}, []value{f.closure(inner, yieldType)})

	state := f.local(body.state).value
	finished := f.newLabel()
	f.jumpIf(f.compare(token.NEQ, state, f.integer(rt.LoopInBody)), true, finished)
	f.help(rt.RangeRecovered, nil)
	f.place(finished)
	for i, then := range body.exits {
		other := f.newLabel()
		f.jumpIf(f.compare(token.NEQ, state, f.integer(rt.LoopExited+i)), true, other)
		then(f)
		f.place(other)
	}
	f.store(state, f.integer(rt.LoopEnded))
}

func (f *function) yield(s *ast.RangeStmt, name types.Object, sig *types.Signature) {
	var params []value
	for v := range sig.Params().Variables() {
		params = append(params, f.addParam(types.Unalias(v.Type())).value)
	}
	more := f.newVariable(&f.results, "r", boolType, false)
	f.resultShapes = append(f.resultShapes, more.shape)

	state, running := f.local(f.loopBody.state).value, f.newLabel()
	f.jumpIf(f.compare(token.EQL, state, f.integer(rt.LoopRunning)), true, running)
	f.help(rt.RangeContinued, []value{state})
	f.place(running)
	f.store(state, f.integer(rt.LoopInBody))

	exit, next := f.newLabel(), f.newLabel()
	f.setLoopVariables(s, params...)
	f.within(target{name, exit, next}, func() { f.stmt(s.Body) })
	f.place(next)
	f.store(state, f.integer(rt.LoopRunning))
	f.store(more.value, f.boolean(true))
	if exit.used {
		f.printf("return")
		f.place(exit)
		f.exitLoopBody(func(*function) {})
	}
}
