package linop

import (
	"hash/maphash"
	"slices"
	"unsafe"
)

// chunk is the number of rows of a band that are multiplied at once: four AVX2 registers.
const chunk = 16

// A band is a sparse matrix stored by diagonals, as suits blurs, differences and other stencils. Its products
// need no indices, so they use vector instructions. Equal chunks of rows are stored once, and stay in the cache.
type band struct {
	rows, cols int
	offsets    []int // of the diagonals, ascending
	chunks     []int // where each chunk's values start
	values     []float64
}

// fewDiagonals returns the diagonals that hold m's entries if they are at least half full, and otherwise nil.
func (m *Matrix) fewDiagonals() (offsets []int) {
	most := 2 * len(m.value) / max(m.rows, m.cols)
	if !wide || min(m.rows, m.cols) < 2*chunk || most == 0 {
		return nil
	}
	used := make([]bool, m.rows+m.cols)
	for i := range m.rows {
		columns, _ := m.Row(i)
		for _, j := range columns {
			if offset := int(j) - i; !used[m.rows+offset] {
				used[m.rows+offset], offsets = true, append(offsets, offset)
			}
		}
		if len(offsets) > most {
			return nil
		}
	}
	slices.Sort(offsets)
	return offsets
}

// mirrored returns the offsets of the transpose.
func mirrored(offsets []int) []int {
	flipped := make([]int, len(offsets))
	for k, offset := range offsets {
		flipped[len(offsets)-1-k] = -offset
	}
	return flipped
}

func (m *Matrix) newBand(offsets []int) *band {
	b := &band{rows: m.rows, cols: m.cols, offsets: offsets}
	next, seen, seed := make([]float64, chunk*len(offsets)), map[uint64]int{}, maphash.MakeSeed()
	for top := 0; top < m.rows; top += chunk {
		clear(next)
		for i := top; i < min(top+chunk, m.rows); i++ {
			columns, values := m.Row(i)
			diagonal := 0
			for k, j := range columns {
				for offsets[diagonal] != int(j)-i {
					diagonal++
				}
				next[diagonal*chunk+i-top] = values[k]
			}
		}
		hash := maphash.Bytes(seed, unsafe.Slice((*byte)(base(next)), 8*len(next)))
		start, found := seen[hash]
		if !found || !slices.Equal(b.values[start:start+len(next)], next) {
			start = len(b.values)
			seen[hash], b.values = start, append(b.values, next...)
		}
		b.chunks = append(b.chunks, start)
	}
	return b
}

func (p *Multiplier) runBand(op operation, s *schedule, dst, x, w []float64, scale float64) {
	switch op {
	case mul:
		p.mulBand(dst, s.band, x)
	case mulT:
		p.mulBand(dst, s.bandT(), w)
	default:
		p.byRow = grow(p.byRow, s.rows)
		p.mulBand(p.byRow, s.band, x)
		weigh(p.byRow, w, scale, 0)
		p.mulBand(dst, s.bandT(), p.byRow)
	}
}

// A bandTask multiplies a band by a copy of x that has zeros wherever a diagonal reaches past its ends.
type bandTask struct {
	*band
	dst, padded []float64
	origin      int // of x in padded
}

func (p *Multiplier) mulBand(dst []float64, b *band, x []float64) {
	t := &p.band
	t.band, t.dst, t.origin = b, dst, max(-b.offsets[0], 0)
	t.padded = grow(t.padded, t.origin+max(b.cols, len(b.chunks)*chunk+max(b.offsets[len(b.offsets)-1], 0)))
	clear(t.padded[:t.origin])
	clear(t.padded[t.origin+copy(t.padded[t.origin:], x):])
	p.Team.Run(t, Parts(b.rows*len(b.offsets), denseGrain))
	t.band, t.dst = nil, nil
}

// Do implements [Task].
func (t *bandTask) Do(part, parts int) {
	var last [chunk]float64
	for k := len(t.chunks) * part / parts; k < len(t.chunks)*(part+1)/parts; k++ {
		dst, top := &last, k*chunk
		if top+chunk <= t.rows {
			dst = (*[chunk]float64)(t.dst[top:])
		}
		chunkAVX(dst, &t.values[t.chunks[k]], &t.padded[t.origin+top], &t.offsets[0], len(t.offsets))
		if dst == &last {
			copy(t.dst[top:], last[:])
		}
	}
}
