package data

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver/sparse"
)

// value reads the line's field k.
func (r *marketReader) value(k int) (float64, error) {
	if _, ok := plainShape(string(r.fields[k])); ok && r.markers == nil {
		if value, err := strconv.ParseFloat(string(r.fields[k]), 64); err == nil {
			return value, nil
		}
	}
	text := string(r.fields[k])
	value, err := r.unusualValue(text)
	if err != nil {
		return 0, fmt.Errorf("row %d, column %d: %s %w", r.line, k+1, quote(text), err)
	}
	return value, nil
}

func (r *marketReader) unusualValue(text string) (float64, error) {
	if isMissing(text) || slices.Contains(r.markers, text) {
		if r.fill == nil {
			return 0, errors.New("marks a missing value; pass data.Missing(math.NaN()) to read it as NaN")
		}
		return *r.fill, nil
	}
	mark := marksOf(r.decimal)
	switch with, ambiguous := readableWith(text); {
	case !strings.Contains(text, ","):
		mark = point
	case mark == 0 && ambiguous:
		return 0, errors.New("is ambiguous; pass data.Decimal(',') for a decimal comma, or data.Decimal('.') for a thousands comma")
	case mark == 0:
		mark = with
	}
	return parseNumber(text, mark)
}

func (r *marketReader) endedEarly(found int) error {
	return fmt.Errorf("the file ends at row %d, after %d of the %d entries that the size line calls for", r.line, found, r.entries)
}

// grow makes room for one more element, doubling but never past limit.
func grow[T any](s []T, limit int) []T {
	if len(s) < cap(s) {
		return s
	}
	return append(make([]T, 0, min(2*len(s)+1, limit)), s...)
}

func (r *marketReader) readArray(room int) (mat.Matrix, error) {
	isVector := r.rows == 1 || r.cols == 1
	values := make([]float64, 0, room)
	for len(values) < r.entries {
		if !r.next() {
			return nil, r.endedEarly(len(values))
		}
		// Several on a line may be meant as a row, though the format runs down the columns.
		if len(r.fields) > 1 && (!isVector || len(values)+len(r.fields) > r.entries) {
			return nil, fmt.Errorf("row %d, column 2: an array has one value on each line, column after column, but this line has %d", r.line, len(r.fields))
		}
		for k := range r.fields {
			value, err := r.value(k)
			if err != nil {
				return nil, err
			}
			values = append(grow(values, r.entries), value)
		}
	}
	if isVector && r.mirror == 0 {
		return mat.NewDense(r.rows, r.cols, values), nil
	}
	m := mat.NewDense(r.rows, r.cols, nil)
	for j := range r.cols {
		first := 0
		if r.mirror > 0 {
			first = j
		} else if r.mirror < 0 {
			first = j + 1
		}
		for i := first; i < r.rows; i++ {
			if r.mirror != 0 {
				m.Set(j, i, r.mirror*values[0])
			}
			m.Set(i, j, values[0])
			values = values[1:]
		}
	}
	return m, nil
}

func (r *marketReader) readCoordinates(room int) (mat.Matrix, error) {
	limit := r.entries
	if r.mirror != 0 {
		room, limit = 2*room, 2*limit
	}
	is, js, values := make([]int, 0, room), make([]int, 0, room), make([]float64, 0, room)
	add := func(i, j int, value float64) {
		is, js, values = append(grow(is, limit), i), append(grow(js, limit), j), append(grow(values, limit), value)
	}
	below, above := false, false
	for found := range r.entries {
		if !r.next() {
			return nil, r.endedEarly(found)
		}
		i, j, value, err := r.entry()
		if err != nil {
			return nil, err
		}
		add(i, j, value)
		if r.mirror != 0 && i != j {
			add(j, i, r.mirror*value)
			below, above = below || i > j, above || i < j
		}
	}
	if below && above {
		if err := checkOneTriangle(is, js); err != nil {
			return nil, err
		}
	}
	m, err := sparse.FromTriplets(r.rows, r.cols, is, js, values)
	if err != nil {
		return nil, err
	}
	return m, nil
}

// entry reads a line of a coordinate file, and counts its indices from 0.
func (r *marketReader) entry() (i, j int, value float64, err error) {
	fields, what := 3, "a row, a column and a value"
	if r.isPattern {
		fields, what = 2, "a row and a column"
	}
	if len(r.fields) != fields {
		return 0, 0, 0, fmt.Errorf("row %d, column %d: an entry is %s, but this line has %s",
			r.line, min(len(r.fields), fields)+1, what, count(len(r.fields), "field"))
	}
	var at [2]int
	for k, size := range [2]int{r.rows, r.cols} {
		n, ok := wholeNumber(r.fields[k])
		if !ok || n < 1 || n > size {
			return 0, 0, 0, fmt.Errorf("row %d, column %d: the index %s is not a whole number from 1 to %d", r.line, k+1, quote(string(r.fields[k])), size)
		}
		at[k] = n - 1
	}
	if value = 1; !r.isPattern {
		value, err = r.value(2)
	}
	if err == nil && r.mirror < 0 && at[0] == at[1] && value != 0 {
		err = fmt.Errorf("row %d, column 3: a skew-symmetric matrix has only zeros on its diagonal", r.line)
	}
	return at[0], at[1], value, err
}

// checkOneTriangle refuses a symmetric file that lists an entry and its mirror
// image, since adding them up would double it. Each entry off the diagonal is
// followed by the image that we added.
func checkOneTriangle(is, js []int) error {
	var places []uint64 // the place in the lower triangle, and last a bit for the side it was listed on
	for k := 0; k < len(is); k++ {
		if i, j := uint64(is[k]), uint64(js[k]); i != j {
			place := max(i, j)<<32 | min(i, j)<<1
			if i < j {
				place |= 1
			}
			places = append(places, place)
			k++
		}
	}
	slices.Sort(places)
	for k := 1; k < len(places); k++ {
		if places[k]^places[k-1] == 1 {
			i, j := places[k]>>32+1, uint32(places[k])>>1+1
			return fmt.Errorf(`the entries (%d, %d) and (%d, %d) are both listed, but a symmetric file lists one triangle; if it lists both, write "general" in the banner`, i, j, j, i)
		}
	}
	return nil
}
