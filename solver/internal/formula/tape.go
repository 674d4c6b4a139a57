package formula

import (
	"fmt"
	"slices"

	"github.com/entroprox/entroprox/solver/internal/linop"
)

// A Tape evaluates an [Expr] and its derivatives. [Tape.Value] moves it to a point, and the other methods
// work at that point, each doing only what has not been done there yet. Each allocates on its first call only.
// A Tape is for one goroutine at a time, on which it also calls closures; their panics pass through.
type Tape struct {
	n       int
	slots   []*slot // those that vary, arguments first
	x, root *slot

	progress     progress
	sumOfSquares bool
	gaussNewton  bool
	smoothing    float64
	calls        int

	products linop.Multiplier
	mapping  mapping
	unit     []float64 // a coordinate vector
}

// progress says how much has been computed at the current point.
type progress int

const (
	nothing progress = iota
	values
	adjoints
	curvatures
)

// A role is one of the vectors that a sweep carries for each node.
type role int

const (
	adjoint  role = iota // ∂f/∂node
	outer                // the part of the adjoint that passes through no square, for Gauss-Newton
	weight               // w, where the Hessian has a term JᵀwJ and J is the node's Jacobian
	tangent              // Jv
	response             // what is pulled back to give Hv
	diagonal             // what is pulled back, squared, to give the Hessian's diagonal
	roles
)

// A slot holds a node's numbers at the current point.
type slot struct {
	*node
	in     []*slot
	edges  []edge // for each argument that varies
	value  []float64
	totals [roles]total
	work   [roles][]float64 // results of products, which totals borrow

	// The second derivative across two arguments, as for an edge.
	mixedScale float64
	mixed      []float64
	cross      total   // mixed times the adjoint
	rankOne    float64 // a reduction's Hessian holds this times ggᵀ
	wanted     bool    // a Hessian product needs the tangent

	kinked    bool
	kinkScale float64
	still     []int      // elements whose first argument cannot move
	domain    []interval // where a closure may be called
	product   productCache
	probe     probe
}

// An edge holds the derivatives of a node by one argument, element by element: scale·d and bend·dd, where
// nil stands for ones. For a reduction they are the gradient and the diagonal part of the Hessian.
type edge struct {
	arg         *slot
	place       int // among the arguments
	width       int
	scale, bend float64
	d, dd       []float64
	own         [2][]float64
	squares     []float64 // d∘d
}

// Compile returns a tape for n variables. Differences of closures stay inside box.
func (e *Expr) Compile(n int, box Box) (*Tape, error) {
	root, err := e.graphFor(newBuilder(), n)
	if err != nil {
		return nil, err
	}
	r, err := newRanges(n, box)
	if err != nil {
		return nil, err
	}
	return compile(root, n, r), nil
}

func compile(root *node, n int, r *ranges) *Tape {
	nodes := ordered(root)
	t := &Tape{n: n, sumOfSquares: isSumOfSquares(root)}
	t.x = newSlot(&node{op: opVariable, size: n})
	t.x.value = make([]float64, n)
	slots := make(map[*node]*slot, len(nodes))
	stills := slices.ContainsFunc(r.box, interval.isPoint) || slices.ContainsFunc(nodes, func(v *node) bool { return slices.Contains(v.values, 0) })
	for _, v := range nodes {
		if v.op == opVariable {
			slots[v] = t.x
			continue
		}
		s := newSlot(v)
		if slots[v] = s; v.constant() {
			continue
		}
		s.connect(func(arg *node) *slot { return slots[arg] })
		if s.kinked = r.kinked(v); stills || isPNorm(v) {
			s.still = r.stillElements(v)
		}
		if v.op == opClosure || v.fn != nil && v.fn.opaque {
			s.domain = r.of(v.args[0])
		}
		t.slots = append(t.slots, s)
	}
	t.root = slots[root]
	return t
}

func newSlot(v *node) *slot {
	s := &slot{node: v, value: v.values, kinkScale: 1}
	for r := range s.totals {
		s.totals[r].size = v.size
	}
	s.cross.size = v.size
	return s
}

func (s *slot) connect(find func(*node) *slot) {
	s.in = make([]*slot, len(s.args))
	for i, arg := range s.args {
		if s.in[i] = find(arg); !arg.constant() {
			s.edges = append(s.edges, edge{arg: s.in[i], place: i, width: max(s.size, arg.size), scale: 1})
		}
	}
	if s.op == opSlice && s.step == 1 {
		s.value = s.in[0].value[s.start : s.start+s.size]
	} else {
		s.value = make([]float64, s.size)
	}
}

// evaluateConstant returns the value of a node whose arguments are all constant.
func evaluateConstant(v *node) []float64 {
	s := newSlot(v)
	s.connect(newSlot)
	if v.op == opClosure || v.fn != nil && v.fn.opaque {
		defer func() {
			if r := recover(); r != nil {
				fail(0, "a Go function panicked on a constant argument: %v", r)
			}
		}()
	}
	new(Tape).forward(s)
	return s.value
}

func (t *Tape) check(what string, v []float64, want int) {
	if len(v) != want {
		panic(fmt.Sprintf("formula: %s has length %d, not %d", what, len(v), want))
	}
}

// Value moves the tape to a copy of x, and returns the value there.
func (t *Tape) Value(x []float64) float64 {
	t.check("x", x, t.n)
	copy(t.x.value, x)
	t.progress = nothing
	t.reach(values)
	return t.root.value[0]
}

// Gradient sets dst to the gradient. At a kink that is not smoothed it is a subgradient.
func (t *Tape) Gradient(dst []float64) {
	t.check("the gradient", dst, t.n)
	t.reach(adjoints)
	t.x.totals[adjoint].writeTo(dst)
}

// Calls returns how often closures of vectors have been evaluated, for differences too.
func (t *Tape) Calls() int { return t.calls }

func (t *Tape) reach(goal progress) {
	for ; t.progress < goal; t.progress++ {
		switch t.progress {
		case nothing:
			for _, s := range t.slots {
				t.forward(s)
			}
		case values:
			for _, s := range t.slots {
				t.linearise(s)
			}
			t.sweep(adjoint)
		case adjoints:
			t.gatherCurvature()
		}
	}
}

func (t *Tape) clear(r role) {
	t.x.totals[r].set = false
	for _, s := range t.slots {
		s.totals[r].set = false
	}
}

// sweep computes the adjoints, or their outer parts.
func (t *Tape) sweep(r role) {
	t.clear(r)
	t.root.totals[r].add(1, nil, nil, 1)
	for i := len(t.slots) - 1; i >= 0; i-- {
		if s := t.slots[i]; r != outer || s.op != opSumSq && !s.isSquare() {
			t.pullBack(s, r)
		}
	}
}

// pullBack adds Jᵀ times the slot's total to the totals of its arguments, J being the Jacobian by each.
func (t *Tape) pullBack(s *slot, r role) {
	from := &s.totals[r]
	if !from.set {
		return
	}
	switch s.op {
	case opSlice:
		s.in[0].totals[r].scatter(from, s.start, s.step)
	case opConcat:
		start := 0
		for _, arg := range s.in {
			if !arg.constant() {
				arg.totals[r].add(from.scale, from.part(start, start+arg.size), nil, arg.size)
			}
			start += arg.size
		}
	case opMatVec:
		result := buffer(&s.work[r], s.matrix.cols)
		t.products.MulT(result, s.matrix.entries(), from.elements())
		s.in[0].totals[r].add(from.scale, result, nil, len(result))
	default:
		for i := range s.edges {
			e := &s.edges[i]
			e.arg.totals[r].add(e.scale*from.scale, e.d, from.v, e.width)
		}
	}
}

// pushForward sets the slot's tangent from those of its arguments.
func (t *Tape) pushForward(s *slot) {
	to := &s.totals[tangent]
	to.set = false
	switch from := &s.in[0].totals[tangent]; {
	case s.op == opSlice && (s.step == 1 || from.v == nil):
		to.add(from.scale, from.part(s.start, s.start+s.size), nil, s.size)
	case s.op == opSlice:
		to.add(from.scale, gather(buffer(&s.work[tangent], s.size), from.v, s.start, s.step), nil, s.size)
	case s.op == opConcat:
		rest := buffer(&s.work[tangent], s.size)
		for _, arg := range s.in {
			arg.totals[tangent].writeTo(rest[:arg.size])
			rest = rest[arg.size:]
		}
		to.add(1, s.work[tangent], nil, s.size)
	case s.op == opMatVec:
		t.products.Mul(buffer(&s.work[tangent], s.size), s.matrix.entries(), from.elements())
		to.add(from.scale, s.work[tangent], nil, s.size)
	default:
		for i := range s.edges {
			e := &s.edges[i]
			from = &e.arg.totals[tangent]
			to.add(e.scale*from.scale, e.d, from.v, e.width)
		}
	}
}

func gather(dst, src []float64, start, step int) []float64 {
	for i := range dst {
		dst[i] = src[start+i*step]
	}
	return dst
}
