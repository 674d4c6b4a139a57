package linop

// panels is a sparse matrix laid out for columns that are scattered over more of x than a core's cache holds.
// Its rows are cut into panels whose part of the result does fit, and each panel's entries are listed from left
// to right. So the long vector is streamed, and only the short one is visited at random.
type panels struct {
	height int      // rows in a panel
	first  []uint32 // panel k is entries first[k]:first[k+1]
	row    []uint16 // within the panel
	index  []uint32
	value  []float64
}

const (
	panelRows     = 1 << 16 // at most
	cachedColumns = 40_000  // up to this width, x and the result of a normal product both fit a core's own cache
	lineShift     = 3       // eight numbers share a cache line
)

// scattered reports whether most entries in a sample miss a cache of a quarter of a megabyte.
func (m *Matrix) scattered() bool {
	const lines, sample = 4096, 1 << 15
	if m.cols <= cachedColumns || len(m.index) < 2*sample {
		return false
	}
	var cache [lines]uint32
	misses := 0
	for _, j := range m.index[len(m.index)/2:][:sample] {
		if line := j >> lineShift; cache[line%lines] != line {
			cache[line%lines] = line
			misses++
		}
	}
	return misses > sample/4
}

func (m *Matrix) newPanels() *panels {
	count := ((m.rows-1)/panelRows/maxParts + 1) * maxParts
	n := len(m.value)
	p := &panels{height: (m.rows-1)/count + 1, first: []uint32{0}, row: make([]uint16, n), index: make([]uint32, n), value: make([]float64, n)}
	// The order need only be as fine as the cache lines, or as there are entries to put in order.
	shift := lineShift
	for m.cols>>shift > n/count/4+1 {
		shift++
	}
	next := make([]uint32, m.cols>>shift+2)
	for top := 0; top < m.rows; top += p.height {
		end := min(top+p.height, m.rows)
		clear(next)
		next[0] = m.start[top]
		for _, j := range m.index[m.start[top]:m.start[end]] {
			next[j>>shift+1]++
		}
		for k := 1; k < len(next); k++ {
			next[k] += next[k-1]
		}
		for i := top; i < end; i++ {
			columns, values := m.Row(i)
			for k, j := range columns {
				place := next[j>>shift]
				p.row[place], p.index[place], p.value[place] = uint16(i-top), j, values[k]
				next[j>>shift]++
			}
		}
		p.first = append(p.first, m.start[end])
	}
	return p
}

// doPanels does one part of a product.
func (p *Multiplier) doPanels(m *panels, dst []float64, part, parts int) {
	count := len(m.first) - 1
	for k := count * part / parts; k < count*(part+1)/parts; k++ {
		top, end := k*m.height, min((k+1)*m.height, p.m.rows)
		y := p.byRow[part*m.height:][:end-top]
		switch p.op {
		case mul:
			m.gather(dst[top:end], p.x, k)
		case mulT:
			m.scatter(dst, p.w[top:end], k, false)
		case normal:
			m.gather(y, p.x, k)
			weigh(y, p.w, p.scale, top)
			m.scatter(dst, y, k, false)
		default:
			fillOnes(y)
			weigh(y, p.w, p.scale, top)
			m.scatter(dst, y, k, true)
		}
	}
}

// gather sets y to panel k times x. Like the loops over rows, it checks no bounds.
func (m *panels) gather(y, x []float64, k int) {
	clear(y)
	from, to := m.first[k], m.first[k+1]
	index, value, in, out := base(m.index[from:to]), base(m.value[from:to]), base(x), base(y)
	for e, i := range m.row[from:to] {
		*element(out, uintptr(i)) += *element(value, uintptr(e)) * *element(in, column(index, uintptr(e)))
	}
}

// scatter adds to dst the transpose of panel k, perhaps with its entries squared, times y.
func (m *panels) scatter(dst, y []float64, k int, squared bool) {
	from, to := m.first[k], m.first[k+1]
	index, value, in, out := base(m.index[from:to]), base(m.value[from:to]), base(y), base(dst)
	for e, i := range m.row[from:to] {
		v := *element(value, uintptr(e))
		if squared {
			v *= v
		}
		*element(out, column(index, uintptr(e))) += v * *element(in, uintptr(i))
	}
}
