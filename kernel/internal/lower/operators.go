package lower

import (
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"

	"github.com/entroprox/entroprox/kernel/internal/rt"
	"github.com/entroprox/entroprox/kernel/internal/rtypes"
)

func has(t types.Type, property types.BasicInfo) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&property != 0
}

func isNil(v value) bool { return v.code == "" }

func (f *function) unaryExpr(e *ast.UnaryExpr) value {
	t := f.typeOf(e)
	switch e.Op {
	case token.NOT:
		return f.truthOf(e)
	case token.AND:
		x := f.expr(e.X)
		if _, isLiteral := ast.Unparen(e.X).(*ast.CompositeLit); isLiteral {
			return f.allocate(x, t)
		}
		return f.addressOf(x).as(t)
	case token.ADD:
		return f.expr(e.X)
	}
	x := f.unfolded(f.expr(e.X))
	return derived(t, e.Op.String()+x.operand(primary), unary, x)
}

// allocate returns a pointer, of type t, to a new variable that holds v.
func (f *function) allocate(v value, t types.Type) value {
	p := f.newPointer(v.typ)
	f.store(f.follow(p, v.typ), v)
	return p.as(t)
}

func (f *function) newPointer(t types.Type) value {
	return f.spill(f.cast(pointerShape, pointerType, value{code: "new(" + f.program.typeName(f.shape(t)) + ")"}))
}

func isComparison(op token.Token) bool { return op.Precedence() == token.EQL.Precedence() }

func (f *function) binaryExpr(e *ast.BinaryExpr) value {
	if e.Op == token.LAND || e.Op == token.LOR {
		return f.truthOf(e)
	}
	x, y := f.expr(e.X), f.rightOperand(e.Op, e.Y)
	f.at(e.OpPos)
	if isComparison(e.Op) {
		return f.spill(f.compare(e.Op, x, y).value).as(f.typeOf(e))
	}
	return f.arithmetic(e.Op, x, y)
}

// rightOperand lowers the right operand of op. A shift's count becomes a plain
// name, since yaegi would give it the type of the left operand.
func (f *function) rightOperand(op token.Token, e ast.Expr) value {
	if op != token.SHL && op != token.SHR {
		return f.expr(e)
	}
	if c := f.source.info.Types[e].Value; c != nil {
		return f.constant(constant.ToInt(c), types.Typ[types.Uint64])
	}
	count := f.simple(f.expr(e))
	if !has(count.typ, types.IsUnsigned) {
		valid := f.newLabel()
		f.jumpIf(f.compare(token.GEQ, count, f.zero(count.typ)), true, valid)
		f.at(e.Pos())
		f.help(rt.CheckShift, []value{f.numeric(count, intType)})
		f.place(valid)
	}
	return count
}

func (f *function) arithmetic(op token.Token, x, y value) value {
	if y.class == fixedValue {
		x = f.unfolded(x)
	}
	prec := op.Precedence()
	return f.withDivision(op, derived(x.typ, x.operand(prec)+" "+op.String()+" "+y.operand(prec+1), prec, x, y))
}

func (f *function) withDivision(op token.Token, v value) value {
	if (op == token.QUO || op == token.REM) && has(v.typ, types.IsInteger) {
		return v.withFault(rt.Fault{Pos: f.pos, Kind: rt.DivideFault})
	}
	return v
}

// A condition is a boolean that yaegi can branch on.
type condition struct {
	value
	// opposite is the code of its negation, if that needs no extra step.
	opposite string
}

var opposites = map[token.Token]token.Token{
	token.EQL: token.NEQ, token.NEQ: token.EQL, token.LSS: token.GEQ,
	token.GEQ: token.LSS, token.GTR: token.LEQ, token.LEQ: token.GTR,
}

func (f *function) isTrue(v value) condition {
	v = f.simple(f.unfolded(v))
	return condition{derived(boolType, v.code, primary), "!" + v.code}
}

func (f *function) compare(op token.Token, x, y value) condition {
	if isNil(x) {
		x, y = y, x
	}
	var equal value
	switch xIsInterface := types.IsInterface(x.typ); {
	case isNil(y) && xIsInterface:
		x, y = f.table(x), f.zero(uintptrType)
	case isNil(y) && is[*types.Slice](x.typ):
		x, y = f.follow(f.addressOf(x), pointerType), f.zero(pointerType)
	case isNil(y):
		y = f.zero(x.typ)
	case xIsInterface || types.IsInterface(y.typ):
		if !xIsInterface {
			x = f.convert(x, y.typ)
		} else if !types.IsInterface(y.typ) {
			y = f.convert(y, x.typ)
		}
		equal = f.help(rt.EqualInterfaces(f.handle(x.typ), f.handle(y.typ)), []value{x, y}, boolType)[0]
	case is[*types.Struct](x.typ) || is[*types.Array](x.typ):
		equal = f.help(rtypes.Equal(f.real(x.typ)), []value{f.addressOf(x), f.addressOf(y)}, boolType)[0]
	}
	if equal.code != "" {
		x, y = equal, f.boolean(true)
	}
	if y.class == fixedValue {
		x = f.unfolded(x)
	}
	spell := func(op token.Token) string { return x.code + " " + op.String() + " " + y.code }
	c := condition{value: derived(boolType, spell(op), op.Precedence(), x, y)}
	if op == token.EQL || op == token.NEQ || !has(x.typ, types.IsFloat) { // NaN is neither less nor not
		c.opposite = spell(opposites[op])
	}
	return c
}

// table returns the first word of an interface.
func (f *function) table(x value) value { return f.word(x, "Table", uintptrType) }

func (f *function) word(x value, field string, t types.Type) value {
	x = f.inMemory(x)
	return derived(t, x.operand(primary)+"."+field, primary, x)
}

// jumpIf jumps if c has the given truth.
func (f *function) jumpIf(c condition, truth bool, to *label) {
	switch {
	case truth:
		f.emit("if %s { goto "+to.ref()+" }", c.value)
	case c.opposite != "":
		c.code = c.opposite
		f.jumpIf(c, true, to)
	default:
		f.emit("if %s {} else { goto "+to.ref()+" }", c.value)
	}
}

// branch evaluates e, and jumps if it has the given truth.
func (f *function) branch(e ast.Expr, truth bool, to *label) {
	e = ast.Unparen(e)
	if c := f.source.info.Types[e].Value; c != nil {
		if constant.BoolVal(c) == truth {
			f.jump(to)
		}
		return
	}
	_, done := f.hoisted[e]
	if not, ok := e.(*ast.UnaryExpr); ok && not.Op == token.NOT {
		f.branch(not.X, !truth, to)
		return
	}
	switch binary, ok := e.(*ast.BinaryExpr); {
	case done || !ok:
		f.jumpIf(f.isTrue(f.evaluate(e)), truth, to)
	case isComparison(binary.Op):
		f.hoist(e)
		x, y := f.expr(binary.X), f.expr(binary.Y)
		f.at(binary.OpPos)
		f.jumpIf(f.compare(binary.Op, x, y), truth, to)
	case (binary.Op == token.LOR) == truth:
		f.branch(binary.X, truth, to)
		f.branch(binary.Y, truth, to)
	default:
		decided := f.newLabel()
		f.branch(binary.X, !truth, decided)
		f.branch(binary.Y, truth, to)
		f.place(decided)
	}
}

// truthOf returns the value of a logical expression.
func (f *function) truthOf(e ast.Expr) value {
	result, end := f.spill(f.boolean(false)), f.newLabel()
	f.branch(e, false, end)
	f.store(result, f.boolean(true))
	f.place(end)
	return result.as(f.typeOf(e))
}
