package linop

import (
	"sync"

	"gonum.org/v1/gonum/floats"
)

// A schedule is a sparse matrix with its rows in the order in which products take them. A loop over rows of
// irregular length spends most of its time on mispredicted branches, so such rows are sorted by length.
type schedule struct {
	*Matrix
	rowOf  []uint32 // where each row was; nil if none has moved
	panels *panels  // if set, products use these instead
	// If set, products use these instead: the matrix by diagonals, and its transpose.
	band  *band
	bandT func() *band
}

const (
	window      = 4096 // rows are sorted within stretches of this many, to keep vectors in the cache
	longRow     = 64   // longer rows count as equally long
	learnedRows = 2000 // a processor learns about this many changes of length by heart
)

func (m *Matrix) schedule() *schedule {
	if m.scheduled.Load() == nil {
		m.scheduled.CompareAndSwap(nil, m.newSchedule())
	}
	return m.scheduled.Load()
}

func (m *Matrix) newSchedule() *schedule {
	if offsets := m.fewDiagonals(); offsets != nil {
		return &schedule{Matrix: m, band: m.newBand(offsets), bandT: sync.OnceValue(func() *band { return m.Transposed().newBand(mirrored(offsets)) })}
	}
	if m.scattered() {
		return &schedule{Matrix: m, panels: m.newPanels()}
	}
	length := func(i int) uint32 { return min(m.start[i+1]-m.start[i], longRow) }
	changes := 0
	for i := 1; i < m.rows; i++ {
		if length(i) != length(i-1) {
			changes++
		}
	}
	if changes < max(learnedRows, len(m.value)/longRow*2) {
		return &schedule{Matrix: m}
	}
	s := &schedule{Matrix: NewRowBuilder(m.rows, m.cols, len(m.value)).m, rowOf: make([]uint32, m.rows)}
	for top := 0; top < m.rows; top += window {
		var next [longRow + 2]int
		end := min(top+window, m.rows)
		for i := top; i < end; i++ {
			next[length(i)+1]++
		}
		for k := range longRow {
			next[k+1] += next[k]
		}
		for i := top; i < end; i++ {
			s.rowOf[top+next[length(i)]] = uint32(i)
			next[length(i)]++
		}
	}
	for _, i := range s.rowOf {
		columns, values := m.Row(int(i))
		s.index, s.value = append(s.index, columns...), append(s.value, values...)
		s.start = append(s.start, uint32(len(s.value)))
	}
	return s
}

// doSparse does rows from:to of a product. A normal product is a gather and then a scatter: in one loop, the
// loads would wait for the stores. It takes a few rows at a time, so that the scatter finds them in the cache.
func (p *Multiplier) doSparse(s *schedule, dst []float64, from, to int) {
	if s.rowOf == nil && p.op == mul {
		s.gather(dst[from:to], p.x, from)
		return
	}
	if s.rowOf == nil && p.op == mulT {
		s.scatter(dst, p.w[from:to], from)
		return
	}
	batch := max(8192*s.rows/max(len(s.value), 1), 1)
	for y := p.byRow[from:min(from+batch, to)]; from < to; from += len(y) {
		y = y[:min(len(y), to-from)]
		if p.op == mul || p.op == normal {
			s.gather(y, p.x, from)
		} else {
			fillOnes(y)
		}
		switch p.op {
		case mul:
			for i, row := range s.rowOf[from:][:len(y)] {
				dst[row] = y[i]
			}
		case squaresT:
			s.weigh(y, p.w, p.scale, from)
			s.scatterSquares(dst, y, from)
		default:
			s.weigh(y, p.w, p.scale, from)
			s.scatter(dst, y, from)
		}
	}
}

// weigh multiplies y, which belongs to rows from, from+1, …, by their weights.
func (s *schedule) weigh(y, w []float64, scale float64, from int) {
	if w == nil || s.rowOf == nil {
		weigh(y, w, scale, from)
		return
	}
	for i, row := range s.rowOf[from:][:len(y)] {
		y[i] *= w[row]
	}
}

func weigh(y, w []float64, scale float64, from int) {
	if w != nil {
		floats.Mul(y, w[from:][:len(y)])
	} else if scale != 1 {
		floats.Scale(scale, y)
	}
}

func fillOnes(y []float64) {
	for i := range y {
		y[i] = 1
	}
}
