// Symbolic differentiation of an expression tree.
package main

import (
	"fmt"
	"math"
)

type (
	Expr     interface{ Eval(x float64) float64 }
	Constant float64
	Unknown  struct{}
	Sum      []Expr
	Product  [2]Expr
	Sine     struct{ Expr }
)

func (c Constant) Eval(float64) float64  { return float64(c) }
func (Unknown) Eval(x float64) float64   { return x }
func (Unknown) String() string           { return "x" }
func (p Product) Eval(x float64) float64 { return p[0].Eval(x) * p[1].Eval(x) }
func (s *Sine) Eval(x float64) float64   { return math.Sin(s.Expr.Eval(x)) }
func (s *Sine) String() string           { return fmt.Sprintf("sin(%v)", s.Expr) }

func (s Sum) Eval(x float64) (total float64) {
	for _, term := range s {
		total += term.Eval(x)
	}
	return
}

// -- cell --

func times(a, b Expr) Expr {
	switch {
	case a == Constant(0), b == Constant(1):
		return a
	case b == Constant(0), a == Constant(1):
		return b
	}
	return Product{a, b}
}

func derive(e Expr) Expr {
	switch e := e.(type) {
	case Unknown:
		return Constant(1)
	case Sum:
		var terms Sum
		for _, term := range e {
			terms = append(terms, derive(term))
		}
		return terms
	case Product:
		return Sum{times(derive(e[0]), e[1]), times(e[0], derive(e[1]))}
	case *Sine:
		return times(&Sine{Sum{e.Expr, Constant(math.Pi / 2)}}, derive(e.Expr))
	}
	return Constant(0)
}

func main() {
	var e Expr = Product{Unknown{}, &Sine{Product{Constant(3), Unknown{}}}}
	for range 3 {
		fmt.Printf("%T %[1]v = %v\n", e, e.Eval(0.7))
		e = derive(e)
	}
}
