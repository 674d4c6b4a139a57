package formula

import (
	"fmt"
	"math"
	"slices"

	"github.com/entroprox/entroprox/solver/internal/linop"
)

// A Box bounds the variables. Each side has one element for each variable, or a single one for all.
// A nil Lower is 0, and a nil Upper is +Inf.
type Box struct {
	Lower, Upper []float64
}

// Everywhere returns the box with no bounds.
func Everywhere() Box { return Box{Lower: []float64{-inf}} }

// ranges does interval arithmetic over a box, on demand. A node's range is one interval for each element,
// or a single one for all.
type ranges struct {
	box      []interval
	known    map[*node][]interval
	profiles map[*node]profile
	effort   linop.Effort
	// narrow, if set, may improve on the range of a node.
	narrow func(*node, []interval) []interval
}

func newRanges(n int, box Box) (*ranges, error) {
	lower, upper := box.Lower, box.Upper
	if len(lower) == 0 {
		lower = []float64{0}
	}
	if len(upper) == 0 {
		upper = []float64{inf}
	}
	if len(lower) != 1 && len(lower) != n || len(upper) != 1 && len(upper) != n {
		return nil, fmt.Errorf("there are %d lower and %d upper bounds for %s", len(lower), len(upper), plural(n, "variable"))
	}
	differs := func(v []float64) bool { return slices.ContainsFunc(v, func(u float64) bool { return u != v[0] }) }
	if !differs(lower) && !differs(upper) {
		n = 1
	}
	r := &ranges{box: make([]interval, n), known: map[*node][]interval{}, profiles: map[*node]profile{}}
	for i := range r.box {
		lo, hi := at(lower, i), at(upper, i)
		if !(lo <= hi) || lo == inf || hi == -inf {
			return nil, fmt.Errorf("no number lies between the bounds %v and %v of variable %d", lo, hi, i)
		}
		r.box[i] = interval{lo, hi}
	}
	return r, nil
}

func (r *ranges) hull(v *node) interval {
	if v.constant() {
		return hullOf(v.values)
	}
	all := r.of(v)
	hull := all[0]
	for _, a := range all[1:] {
		hull = hull.join(a)
	}
	return hull
}

func (r *ranges) sign(v *node) float64 { return r.hull(v).sign() }

func (r *ranges) of(v *node) []interval {
	if r.known[v] == nil {
		all := r.compute(v)
		if r.narrow != nil {
			all = r.narrow(v, all)
		}
		if !slices.ContainsFunc(all, func(a interval) bool { return a != all[0] }) {
			all = []interval{all[0]}
		}
		r.known[v] = all
	}
	return r.known[v]
}

func each(size int, f func(i int) interval) []interval {
	all := make([]interval, size)
	for i := range all {
		all[i] = f(i)
	}
	return all
}

func pairwise(a, b []interval, f func(a, b interval) interval) []interval {
	return each(max(len(a), len(b)), func(i int) interval { return f(at(a, i), at(b, i)) })
}

func (r *ranges) compute(v *node) []interval {
	switch v.op {
	case opVariable:
		return r.box
	case opConstant:
		return each(v.size, func(i int) interval { return point(v.values[i]) })
	case opLinear:
		sum := []interval{{}}
		for k, arg := range v.args {
			sum = pairwise(sum, r.of(arg), func(a, b interval) interval { return a.plus(b.scaled(v.factors[k])) })
		}
		return sum
	case opUnary:
		in, params := r.of(v.args[0]), v.parameters()
		return each(max(len(in), len(params)), func(i int) interval { return v.fn.profile(at(in, i), at(params, i)).out })
	case opMul:
		return pairwise(r.of(v.args[0]), r.of(v.args[1]), interval.times)
	case opDiv:
		return pairwise(r.of(v.args[0]), r.of(v.args[1]), interval.over)
	case opPow:
		if r.sign(v.args[0]) > 0 {
			return []interval{notNegative}
		}
		return []interval{anything}
	case opMaxPair:
		return pairwise(r.of(v.args[0]), r.of(v.args[1]), extreme(v.sign))
	case opSlice:
		in := r.of(v.args[0])
		if len(in) == 1 {
			return in
		}
		return each(v.size, func(i int) interval { return in[v.start+i*v.step] })
	case opConcat:
		var all []interval
		for _, arg := range v.args {
			in := r.of(arg)
			all = append(all, each(arg.size, func(i int) interval { return at(in, i) })...)
		}
		return all
	case opMatVec:
		return rowRanges(v.matrix.entries(), r.of(v.args[0]))
	}
	return []interval{r.reduction(v)}
}

func extreme(sign float64) func(a, b interval) interval {
	if sign > 0 {
		return func(a, b interval) interval { return interval{max(a.lo, b.lo), max(a.hi, b.hi)} }
	}
	return func(a, b interval) interval { return interval{min(a.lo, b.lo), min(a.hi, b.hi)} }
}

func rowRanges(m *linop.Matrix, in []interval) []interval {
	rows, _ := m.Dims()
	all := make([]interval, rows)
	for i := range all {
		var sum interval
		columns, values := m.Row(i)
		for j, c := range values {
			if columns != nil {
				j = int(columns[j])
			}
			if a := at(in, j); c > 0 {
				sum = interval{sum.lo + c*a.lo, sum.hi + c*a.hi}
			} else if c < 0 {
				sum = interval{sum.lo + c*a.hi, sum.hi + c*a.lo}
			}
			if sum == anything {
				break
			}
		}
		all[i] = sum.sane()
	}
	return all
}

// tightUpTo is the length of vector up to which a sum of squares gets a tighter range than t ≥ 0.
// Little depends on it, and for a large problem it would cost as much as several products.
const tightUpTo = 64

func (r *ranges) reduction(v *node) interval {
	arg := v.args[0]
	fold := func(start interval, f func(sum, a interval, i int) interval) interval {
		for i, in := 0, r.of(arg); i < arg.size; i++ {
			start = f(start, at(in, i), i)
		}
		return start
	}
	switch v.op {
	case opSum:
		return fold(interval{}, func(sum, a interval, i int) interval {
			if len(v.args) > 1 {
				a = a.times(point(v.args[1].values[i]))
			}
			return sum.plus(a)
		})
	case opSumSq:
		if arg.size > tightUpTo {
			return notNegative
		}
		return fold(interval{}, func(sum, a interval, _ int) interval { return sum.plus(a.squared()) })
	case opQuad:
		return r.quadraticForm(v)
	case opProd:
		return fold(point(1), func(product, a interval, _ int) interval { return product.times(a) })
	case opGeomean:
		if hull := r.hull(arg); hull.hi >= 0 {
			return interval{max(hull.lo, 0), hull.hi}
		}
	case opLogSumExp:
		return fold(r.of(arg)[0], func(top, a interval, _ int) interval { return extreme(1)(top, a) }).plus(interval{0, math.Log(float64(arg.size))})
	case opMax:
		pick := extreme(v.sign)
		return fold(r.of(arg)[0], func(top, a interval, _ int) interval { return pick(top, a) })
	}
	return anything
}

func (r *ranges) quadraticForm(v *node) interval {
	m := v.matrix.symmetric()
	switch m.Definiteness(r.effort) {
	case linop.Positive:
		return notNegative
	case linop.Negative:
		return interval{-inf, 0}
	}
	if entries := hullOf(m.Values()); entries.sign() != 0 && r.sign(v.args[0]) != 0 {
		return notNegative.times(entries)
	}
	return anything
}

// profile returns what a unary node's function does over the range of its argument, for all elements together.
func (r *ranges) profile(v *node) profile {
	p, done := r.profiles[v]
	if done {
		return p
	}
	in, params := r.of(v.args[0]), v.parameters()
	if len(params) == 1 && len(in) > tightUpTo {
		in = []interval{r.hull(v.args[0])}
	}
	p = v.fn.profile(in[0], params[0])
	for i := 1; i < max(len(in), len(params)); i++ {
		p = p.join(v.fn.profile(at(in, i), at(params, i)))
	}
	r.profiles[v] = p
	return p
}
