package formula

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/entroprox/entroprox/solver/internal/linop"
)

// forward computes the slot's value from those of its arguments.
func (t *Tape) forward(s *slot) {
	dst, a := s.value, s.in[0].value
	switch s.op {
	case opLinear:
		s.combine()
	case opUnary:
		t.mapUnary(s, false)
	case opMul:
		multiply(dst, a, s.in[1].value)
	case opDiv:
		for i, b := 0, s.in[1].value; i < len(dst); i++ {
			dst[i] = at(a, i) / unsigned(at(b, i))
		}
	case opPow:
		for i, b := 0, s.in[1].value; i < len(dst); i++ {
			dst[i] = power(at(a, i), at(b, i))
		}
	case opMaxPair:
		width := t.width(s)
		for i, b := 0, s.in[1].value; i < len(dst); i++ {
			u, v := s.sign*at(a, i), s.sign*at(b, i)
			dst[i] = s.sign * (max(u, v) + excess(u-v, width)/2)
		}
	case opSlice:
		if s.step != 1 {
			gather(dst, a, s.start, s.step)
		}
	case opConcat:
		for _, arg := range s.in {
			dst = dst[copy(dst, arg.value):]
		}
	case opMatVec:
		t.products.Mul(dst, s.matrix.entries(), a)
	default:
		dst[0] = t.reduce(s, a)
	}
}

// combine computes a linear combination, from left to right as it was written.
func (s *slot) combine() {
	dst := s.value
	if len(dst) == 1 {
		sum := s.factors[0].apply(s.in[0].value[0])
		for i, arg := range s.in[1:] {
			sum += s.factors[i+1].apply(arg.value[0])
		}
		dst[0] = sum
		return
	}
	sum := s.in[0].value // read in place, if the second term can be added to it at once
	if f := s.factors[0]; f != plus || len(sum) == 1 {
		clear(dst)
		addMultiple(dst, dst, f, sum)
		sum = dst
	}
	for i, arg := range s.in[1:] {
		addMultiple(dst, sum, s.factors[i+1], arg.value)
		sum = dst
	}
}

// addMultiple sets dst to sum + f·v.
func addMultiple(dst, sum []float64, f factor, v []float64) {
	sum = sum[:len(dst)]
	switch fraction, _ := math.Frexp(f.div); {
	case len(v) == 1:
		c := f.apply(v[0])
		for i, u := range sum {
			dst[i] = u + c
		}
	case math.Abs(fraction) == 0.5: // dividing by a power of 2 is exact
		floats.AddScaledTo(dst, sum, f.ratio(), v)
	default:
		for i, u := range sum {
			dst[i] = u + f.apply(v[i])
		}
	}
}

func multiply(dst, a, b []float64) {
	switch {
	case len(dst) == 1:
		dst[0] = a[0] * b[0]
	case len(a) == 1:
		floats.ScaleTo(dst, a[0], b)
	case len(b) == 1:
		floats.ScaleTo(dst, b[0], a)
	default:
		b, dst = b[:len(a)], dst[:len(a)]
		for i, v := range a {
			dst[i] = v * b[i]
		}
	}
}

func (t *Tape) reduce(s *slot, a []float64) float64 {
	switch s.op {
	case opSum:
		if len(s.in) > 1 {
			return floats.Dot(a, s.in[1].value)
		}
		return floats.Sum(a)
	case opSumSq:
		return floats.Dot(a, a)
	case opQuad:
		return t.quadraticForm(s, a)
	case opProd:
		return floats.Prod(a)
	case opGeomean:
		sum := 0.0
		for _, v := range a {
			sum += math.Log(v)
		}
		return math.Exp(sum / float64(len(a)))
	case opLogSumExp:
		return softMax(a, 1, 1)
	case opMax:
		return softMax(a, s.sign, t.width(s))
	}
	return t.callClosure(s, a)
}

// quadraticForm returns aᵀMa and keeps Ma. Rounding does not take a semidefinite form below 0, where its root is NaN.
func (t *Tape) quadraticForm(s *slot, a []float64) float64 {
	m, product := s.matrix.symmetric(), buffer(&s.work[adjoint], len(a))
	t.products.Mul(product, m, a)
	value := floats.Dot(a, product)
	if value < 0 {
		size := 0.0
		for i, d := range s.matrixDiagonal() {
			size += d * a[i] * a[i]
		}
		if -value < 1e-12*size && m.Definiteness(linop.Quick) == linop.Positive {
			return 0
		}
	}
	return value
}

func (s *slot) matrixDiagonal() []float64 {
	if s.product.diagonal == nil {
		s.product.diagonal = s.matrix.symmetric().Diagonal()
	}
	return s.product.diagonal
}

func largest(a []float64, sign float64) float64 {
	top := -inf
	for _, v := range a {
		top = max(top, sign*v)
	}
	return top
}

// softMax returns sign·width·log Σ exp(sign·a/width), which for a width of 0 is the largest or smallest element.
func softMax(a []float64, sign, width float64) float64 {
	top := largest(a, sign)
	if width == 0 || !finite(top) {
		return sign * top
	}
	others := -1.0
	for _, v := range a {
		others += math.Exp((sign*v - top) / width)
	}
	return sign * (top + width*math.Log1p(others))
}

// mapGrain is the fewest elements of a unary function that are worth a core of their own.
const mapGrain = 4096

// A mapping is the task of applying a unary function, or its derivatives, to a vector.
type mapping struct {
	s           *slot
	derivatives bool
	width       float64
}

func (t *Tape) mapUnary(s *slot, derivatives bool) {
	if s.isSquare() {
		if e := s.edges; derivatives {
			e[0].scale, e[0].d, e[0].bend = 2, s.in[0].value, 2
		} else {
			multiply(s.value, s.in[0].value, s.in[0].value)
		}
		return
	}
	if derivatives {
		s.edges[0].useBuffers()
	}
	parts := 1
	if !s.fn.opaque {
		parts = linop.Parts(s.size, mapGrain)
	}
	t.mapping = mapping{s, derivatives, t.width(s)}
	t.products.Team.Run(&t.mapping, parts)
}

// Do implements linop.Task.
func (m *mapping) Do(part, parts int) {
	s := m.s
	from, to := s.size*part/parts, s.size*(part+1)/parts
	fn, in, params, out := s.fn, s.in[0].value, s.parameters(), s.value
	if s.kinked {
		fn, params = smoothed(fn), nil
	}
	p := m.width
	if !m.derivatives {
		for i := from; i < to; i++ {
			if params != nil {
				p = at(params, i)
			}
			out[i] = fn.value(at(in, i), p)
		}
		return
	}
	d, dd := s.edges[0].d, s.edges[0].dd
	for i := from; i < to; i++ {
		if params != nil {
			p = at(params, i)
		}
		if fn.opaque {
			d[i], dd[i] = differentiate(func(t float64) float64 { return fn.value(t, 0) }, at(in, i), out[i], at(s.domain, i))
		} else {
			d[i], dd[i] = fn.derive(at(in, i), p, out[i])
		}
	}
}
