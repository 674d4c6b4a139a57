package lower

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"reflect"
	"unsafe"

	"github.com/entroprox/entroprox/kernel/internal/check"
	"github.com/entroprox/entroprox/stdlib"
)

// findEscapes notes the variables under root that a closure captures or whose
// address is taken. Each run of such a declaration needs a new variable.
func (f *function) findEscapes(root ast.Node) {
	info := f.source.info
	addressed := func(e ast.Expr) {
		for {
			switch part := e.(type) {
			case *ast.ParenExpr:
				e = part.X
			case *ast.SelectorExpr:
				e = part.X
			case *ast.IndexExpr:
				e = part.X
			case *ast.Ident:
				f.escapes[info.ObjectOf(part)] = true
				return
			default:
				return
			}
			switch t := info.TypeOf(e); {
			case t == nil:
				return
			case !is[*types.Struct](f.typeOf(e)) && !is[*types.Array](f.typeOf(e)):
				return
			}
		}
	}
	captures := func(inner, body ast.Node) {
		ast.Inspect(body, func(node ast.Node) bool {
			if name, ok := node.(*ast.Ident); ok && info.Uses[name] != nil {
				if pos := info.Uses[name].Pos(); pos < inner.Pos() || pos >= inner.End() {
					f.escapes[info.Uses[name]] = true
				}
			}
			return true
		})
	}
	ast.Inspect(root, func(node ast.Node) bool {
		switch node := node.(type) {
		case *ast.FuncLit:
			captures(node, node.Body)
		case *ast.RangeStmt:
			if is[*types.Signature](f.typeOf(node.X)) {
				captures(node, node)
			}
		case *ast.UnaryExpr:
			if node.Op == token.AND {
				addressed(node.X)
			}
		case *ast.SliceExpr:
			if is[*types.Array](f.typeOf(node.X)) {
				addressed(node.X)
			}
		case *ast.SelectorExpr:
			if s := info.Selections[node]; s != nil && s.Kind() == types.MethodVal &&
				check.HasPointerReceiver(s.Obj().(*types.Func)) && !is[*types.Pointer](f.typeOf(node.X)) {
				addressed(node.X)
			}
		}
		return true
	})
}

func is[T types.Type](t types.Type) bool {
	_, ok := t.Underlying().(T)
	return ok
}

// declare brings a variable into being, and returns it. Its content is undefined.
func (f *function) declare(obj types.Object) value {
	if f.slotOf(obj) != nil {
		return f.variable(obj)
	}
	t := f.subst.apply(obj.Type())
	v := f.newVariable(&f.locals, "v", t, f.escapes[obj] && f.repeats)
	if f.variables[obj] = v; v.indirect {
		f.printf("%s = new(%s)", v.name, f.program.typeName(f.shape(t)))
	}
	return v.value
}

// renew replaces a loop's variable with a copy, for the next iteration.
func (f *function) renew(obj types.Object) {
	if v := f.variables[obj]; v != nil && v.indirect {
		old := f.spill(v.value)
		f.printf("%s = new(%s)", v.name, f.program.typeName(f.shape(v.typ)))
		f.store(v.value, old)
	}
}

// variable returns the variable that obj stands for.
func (f *function) variable(obj types.Object) value {
	if s := f.topLevel(obj); s != nil {
		return f.global(s.address, s.typ)
	}
	if pkg := obj.Pkg(); pkg != nil && obj.Parent() == pkg.Scope() && pkg != f.notebook.Package {
		return f.global(stdlib.Symbol(pkg.Path(), obj.Name()).UnsafePointer(), obj.Type())
	}
	return f.local(obj).value
}

func (f *function) topLevel(obj types.Object) *slot {
	if s := f.source.slots[obj]; s != nil {
		return s
	}
	return f.slotOf(obj)
}

func (f *function) global(address unsafe.Pointer, t types.Type) value {
	typed := reflect.NewAt(f.shape(t), address)
	return f.through(f.program.symbol(typed.Interface(), typed), t, func() locator { return fixed(address) })
}

// local finds a variable of this function, or captures it from one around it.
func (f *function) local(obj types.Object) *variable {
	if f.variables[obj] == nil {
		if f.parent == nil {
			panic(fmt.Sprint("no variable for ", obj))
		}
		v := f.newVariable(&f.captures, "c", f.parent.local(obj).typ, true)
		f.variables[obj], f.captured, f.out.Captures = v, append(f.captured, obj), append(f.out.Captures, v.shape)
	}
	return f.variables[obj]
}

// closure returns the function value of inner, a finished nested function.
func (f *function) closure(inner *function, t types.Type) value {
	var addresses []value
	for _, obj := range inner.captured {
		addresses = append(addresses, f.addressOf(f.local(obj).value))
	}
	return f.help(inner.finish().Closure, []value{f.pack(addresses...)}, t)[0]
}

func (f *function) literal(e *ast.FuncLit) value {
	f.literals++
	name := fmt.Sprint("func", f.literals)
	if f.out.Name != "" {
		name = f.out.Name + "." + name
	}
	inner := f.nested(name)
	inner.body(f.source.info.TypeOf(e).(*types.Signature), e.Body)
	f.at(e.Pos())
	return f.closure(inner, f.typeOf(e))
}
