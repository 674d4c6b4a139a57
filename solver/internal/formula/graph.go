package formula

import (
	"encoding/binary"
	"math"
	"slices"
)

type op uint8

// Operations up to opMaxPair work element by element, and broadcast arguments of length 1.
const (
	opLinear op = iota // the sum of factors[i] times args[i]
	opUnary            // fn(args[0]), with a constant parameter args[1] if it takes one
	opMul
	opDiv     // the denominator varies, or is a vector
	opPow     // both vary
	opMaxPair // the larger of two if sign is 1, the smaller if it is -1
	opConstant
	opVariable // all of x
	opSlice    // elements start, start+step, …
	opConcat
	opMatVec
	opSum // with constant weights args[1], if present
	opSumSq
	opQuad
	opProd
	opGeomean
	opLogSumExp
	opMax     // the largest element if sign is 1, the smallest if it is -1
	opClosure // a Go function of a vector
)

func (o op) elementwise() bool { return o <= opMaxPair }
func (o op) reduces() bool     { return o >= opSum }

// nonPolynomial is the degree of everything that is not a polynomial of degree 2 or less.
const nonPolynomial = 3

// A node is a vector in the lowered graph; a number is a vector of length 1. Equal nodes are one node,
// and every node but a constant depends on x. Nodes do not change once they are interned.
type node struct {
	op     op
	id     int // greater than that of every argument
	size   int
	degree int
	args   []*node

	factors     []factor
	fn          *unary
	sign        float64
	start, step int
	values      []float64
	source      *syntax // how the user wrote a constant vector, if known
	matrix      *matrix
	closure     *closure
}

// A factor is mul/div. Dividing last keeps x/49 - 1 exactly 0 at x = 49, which matters on a bound.
type factor struct{ mul, div float64 }

var plus, minus = factor{1, 1}, factor{-1, 1}

func (f factor) apply(v float64) float64 { return f.mul * v / f.div }
func (f factor) ratio() float64          { return f.mul / f.div }
func (f factor) sign() float64           { return signOf(f.mul) * signOf(f.div) }
func (f factor) unit() bool              { return f == plus || f == minus }

func signOf(v float64) float64 {
	switch {
	case v > 0:
		return 1
	case v < 0:
		return -1
	}
	return 0
}

func (v *node) constant() bool { return v.op == opConstant }

// number returns the value of a constant of length 1.
func (v *node) number() (float64, bool) {
	if v.constant() && v.size == 1 {
		return v.values[0], true
	}
	return 0, false
}

// exponent returns p if v is args[0]^p for a single constant p.
func (v *node) exponent() (float64, bool) {
	switch v.fn {
	case sqrtFn:
		return 0.5, true
	case powerFn:
		return v.args[1].number()
	}
	return 0, false
}

func (v *node) isSquare() bool {
	p, _ := v.exponent()
	return p == 2
}

// parameters returns the constant parameter of a unary node: one value, or one for each element.
func (v *node) parameters() []float64 {
	if len(v.args) > 1 {
		return v.args[1].values
	}
	return noParameter
}

var noParameter = []float64{0}

// scaling splits a product or quotient with a constant into that constant and the rest.
func (v *node) scaling() (by, rest *node) {
	switch {
	case v.op == opMul && v.args[0].constant():
		return v.args[0], v.args[1]
	case (v.op == opMul || v.op == opDiv || v.op == opSum) && len(v.args) > 1 && v.args[1].constant():
		return v.args[1], v.args[0]
	}
	return nil, nil
}

// at returns element i of a vector that may be broadcast.
func at[T any](v []T, i int) T { return v[min(i, len(v)-1)] }

// ordered returns root and all nodes under it, arguments first.
func ordered(root *node) []*node {
	var nodes []*node
	seen := map[*node]bool{}
	var visit func(*node)
	visit = func(v *node) {
		if seen[v] {
			return
		}
		seen[v] = true
		for _, arg := range v.args {
			visit(arg)
		}
		nodes = append(nodes, v)
	}
	visit(root)
	return nodes
}

type nodeKey struct {
	op      op
	numbers string
	fn      *unary
	matrix  *matrix
	closure *closure
}

func (v *node) key() nodeKey {
	numbers := make([]byte, 0, 64)
	add := func(n int) { numbers = binary.AppendVarint(numbers, int64(n)) }
	add(v.size)
	add(v.start)
	add(v.step)
	add(int(v.sign))
	args := v.args
	if v.op == opMul && args[0].id > args[1].id {
		args = []*node{args[1], args[0]}
	}
	for i, arg := range args {
		add(arg.id)
		if v.factors != nil {
			numbers = appendFloat(appendFloat(numbers, v.factors[i].mul), v.factors[i].div)
		}
	}
	// A sample tells most constants apart, and intern compares the rest.
	for i := 0; i < len(v.values); i += 1 + len(v.values)/32 {
		numbers = appendFloat(numbers, v.values[i])
	}
	return nodeKey{v.op, string(numbers), v.fn, v.matrix, v.closure}
}

func appendFloat(b []byte, v float64) []byte {
	return binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
}

func sameValues(a, b []float64) bool { return len(a) == 0 || &a[0] == &b[0] || slices.Equal(a, b) }

func (v *node) polynomialDegree() int {
	highest, total := 0, 0
	for _, arg := range v.args {
		highest, total = max(highest, arg.degree), total+arg.degree
	}
	p, _ := v.exponent()
	switch {
	case v.op == opVariable:
		return 1
	case v.op == opMul:
		return min(total, nonPolynomial)
	case v.op == opSumSq || v.op == opQuad || p == 2:
		return min(2*highest, nonPolynomial)
	case v.op == opLinear || v.op == opDiv && v.args[1].constant() || opConstant <= v.op && v.op <= opSum:
		return highest
	}
	return nonPolynomial
}
