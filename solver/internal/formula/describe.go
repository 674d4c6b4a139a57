package formula

import (
	"math"
	"slices"
	"strconv"
)

// A describer turns nodes back into syntax, for reasons in words.
type describer struct {
	params []string
	hole   *node // printed as its name
	name   string
	spelling
	budget int // nodes still to be printed; the rest become an ellipsis
}

const describedNodes = 60

// A spelling remembers how the user wrote what lowering has dissolved.
type spelling struct {
	calls   map[*node]*syntax   // those in the outermost formula, by their results
	numbers map[float64]*syntax // nil for a value that was written in two ways
}

func (w spelling) noteNumber(v float64, s *syntax) {
	if old, seen := w.numbers[v]; !seen {
		w.numbers[v] = s
	} else if old != nil && old != s && (old.text != s.text || len(s.args) > 0 && brief(old) != brief(s)) {
		w.numbers[v] = nil
	}
}

// number returns v as the user wrote it. The rules themselves bring in 0, ½, 1 and 2.
func (w spelling) number(v float64) *syntax {
	if s := w.numbers[v]; s != nil && v != 0 && v != 0.5 && v != 1 && v != 2 {
		return s
	}
	return numeral(v)
}

func word(text string) *syntax { return &syntax{kind: nameSyntax, text: text} }

func numeral(v float64) *syntax {
	if v < 0 {
		return negated(numeral(-v))
	}
	return &syntax{kind: numberSyntax, text: strconv.FormatFloat(math.Abs(v), 'g', 6, 64)}
}

func negated(s *syntax) *syntax {
	if s.kind == productSyntax {
		return &syntax{kind: productSyntax, operators: s.operators, args: append([]*syntax{negated(s.args[0])}, s.args[1:]...)}
	}
	return &syntax{kind: negateSyntax, args: []*syntax{s}}
}

func called(name string, args ...*syntax) *syntax {
	return &syntax{kind: callSyntax, text: name, args: args, atom: atoms[name]}
}

// joined returns a·operator·b, extending a if it is a chain of the same kind.
func joined(a *syntax, operator byte, b *syntax) *syntax {
	s := &syntax{kind: productSyntax, args: []*syntax{a}}
	switch operator {
	case '+', '-':
		s.kind = sumSyntax
	case '^':
		s.kind = powerSyntax
	}
	if a.kind == s.kind && operator != '^' {
		s.args, s.operators = a.args[:len(a.args):len(a.args)], a.operators[:len(a.operators):len(a.operators)]
	}
	if b.kind == s.kind && (operator == '+' || operator == '*' && !slices.ContainsFunc(b.operators, func(t token) bool { return t.kind == '@' })) {
		if first := b.args[0]; operator == '+' && first.kind == negateSyntax {
			operator, b = '-', &syntax{args: append([]*syntax{first.args[0]}, b.args[1:]...), operators: b.operators}
		}
		s.args, s.operators = append(s.args, b.args...), append(append(s.operators, token{kind: operator}), b.operators...)
		return s
	}
	s.args, s.operators = append(s.args, b), append(s.operators, token{kind: operator})
	return s
}

var reductionNames = map[op]string{opSum: "sum", opSumSq: "sumsq", opProd: "prod", opGeomean: "geomean", opLogSumExp: "logsumexp", opClosure: "g"}

func (d *describer) syntax(v *node) *syntax {
	if v == d.hole {
		return word(d.name)
	}
	if call := d.calls[v]; call != nil {
		return call
	}
	if d.budget--; d.budget < 0 {
		return word("…")
	}
	switch v.op {
	case opVariable:
		if len(d.params) == 1 {
			return word(d.params[0])
		}
		return word("x")
	case opConstant:
		return d.constant(v)
	case opLinear:
		return d.linear(v)
	case opSlice:
		return d.slice(v)
	}
	var args []*syntax
	for _, arg := range v.args[:min(len(v.args), describedNodes)] {
		args = append(args, d.syntax(arg))
	}
	switch {
	case v.fn == powerFn || v.op == opPow:
		return joined(args[0], '^', args[1])
	case v.fn == reciprocalFn || v.fn == exponentialFn:
		return joined(args[1], v.fn.name[0], args[0])
	case v.fn == sqrtFn && v.args[0].op == opSumSq && len(args[0].args) == 1:
		return called("norm", args[0].args[0])
	case v.fn != nil:
		return called(v.fn.name, args...)
	case v.op == opMul:
		return joined(args[0], '*', args[1])
	case v.op == opDiv:
		return joined(args[0], '/', args[1])
	case v.op == opConcat:
		return &syntax{kind: listSyntax, args: args}
	case v.op == opMatVec:
		return joined(v.matrix.source, '@', args[0])
	case v.op == opQuad:
		return called("quad", args[0], v.matrix.source)
	case v.op == opSum && len(args) > 1:
		return called("dot", args[1], args[0])
	case v.sign > 0:
		return called("max", args...)
	case v.sign < 0:
		return called("min", args...)
	}
	return called(reductionNames[v.op], args...)
}

func (d *describer) constant(v *node) *syntax {
	switch {
	case v.size == 1:
		return d.number(v.values[0])
	case v.source != nil:
		return v.source
	}
	return &syntax{kind: listSyntax, args: []*syntax{numeral(v.values[0]), word("…")}}
}

// term returns the magnitude of f times v.
func (d *describer) term(f factor, v *node) *syntax {
	s := d.syntax(v)
	if c := math.Abs(f.mul); c != 1 {
		s = joined(d.number(c), '*', s)
	}
	if c := math.Abs(f.div); c != 1 {
		s = joined(s, '/', d.number(c))
	}
	return s
}

func (d *describer) linear(v *node) *syntax {
	s := d.term(v.factors[0], v.args[0])
	if v.factors[0].sign() < 0 {
		s = negated(s)
	}
	for i := 1; i < len(v.args) && d.budget >= 0; i++ {
		operator := byte('+')
		if v.factors[i].sign() < 0 {
			operator = '-'
		}
		s = joined(s, operator, d.term(v.factors[i], v.args[i]))
	}
	return s
}

func (d *describer) slice(v *node) *syntax {
	of := v.args[0]
	if of.op == opVariable && len(d.params) > 1 {
		return word(d.params[v.start])
	}
	s := &syntax{kind: indexSyntax, args: []*syntax{d.syntax(of), numeral(float64(v.start))}}
	if v.size == 1 {
		return s
	}
	s.kind, s.args = sliceSyntax, append(s.args, nil, nil)
	if v.start == 0 {
		s.args[1] = nil
	}
	if end := v.start + v.size*v.step; end >= 0 && end < of.size {
		s.args[2] = numeral(float64(end - of.size))
	}
	if v.step != 1 {
		s.args[3] = numeral(float64(v.step))
	}
	return s
}
