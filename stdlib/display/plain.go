package display

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"
)

// Limits of the plain-text form.
const (
	maxElements  = 100    // a longer slice or map is abbreviated
	headElements = 10     // to this many from its start
	tailElements = 3      // and, for a slice, this many from its end
	maxDepth     = 32     // levels of nesting
	maxTextBytes = 20_000 // the whole text, give or take one element
)

// plain formats a value as fmt's %v does, but in bounded space, and in time
// that grows with nothing but the size of its maps.
func plain(value any) string {
	var p printer
	p.value(reflect.ValueOf(value), 0)
	return p.String()
}

type printer struct {
	strings.Builder
	open []container // the slices and maps being printed, outermost first
}

// A container identifies a slice or a map, to notice one that holds itself.
type container struct {
	address uintptr
	length  int
	typ     reflect.Type
}

func (p *printer) value(v reflect.Value, depth int) {
	if !v.IsValid() {
		p.WriteString("<nil>")
		return
	}
	if depth > maxDepth {
		p.WriteString("…")
		return
	}
	if v.Kind() == reflect.Interface {
		p.value(v.Elem(), depth+1)
		return
	}
	if v.CanInterface() {
		switch self := v.Interface().(type) {
		case fmt.Formatter, error, fmt.Stringer:
			p.text(formatByMethod(self))
			return
		}
	}
	switch v.Kind() {
	case reflect.String:
		p.text(v.String())
	case reflect.Struct:
		p.sequence("{", "}", v.NumField(), v.NumField(), func(i int) { p.value(v.Field(i), depth+1) })
	case reflect.Array:
		p.list(v, depth)
	case reflect.Slice, reflect.Map:
		p.container(v, depth)
	case reflect.Pointer:
		p.pointer(v, depth)
	case reflect.Func:
		if v.IsNil() {
			p.WriteString("<nil>")
		} else {
			p.WriteString(v.Type().String())
		}
	default:
		fmt.Fprint(p, v)
	}
}

// formatByMethod leaves the call to fmt, which reports a panic in the text,
// unless printing the panic's value panics too.
func formatByMethod(value any) (text string) {
	defer func() {
		if recover() != nil {
			text = fmt.Sprintf("%%!v(PANIC in a method of %T)", value)
		}
	}()
	return fmt.Sprint(value)
}

func (p *printer) text(s string) {
	room := max(maxTextBytes-p.Len(), 80)
	if len(s) <= room {
		p.WriteString(s)
		return
	}
	for back := 1; back < utf8.UTFMax && !utf8.RuneStart(s[room]); back++ {
		room--
	}
	fmt.Fprintf(p, "%s… (%d bytes)", s[:room], len(s))
}

// pointer follows only the outermost pointer, as fmt does.
func (p *printer) pointer(v reflect.Value, depth int) {
	if v.IsNil() {
		p.WriteString("<nil>")
		return
	}
	switch v.Elem().Kind() {
	case reflect.Struct, reflect.Array, reflect.Slice, reflect.Map:
		if depth == 0 {
			p.WriteByte('&')
			p.value(v.Elem(), depth+1)
			return
		}
	}
	fmt.Fprintf(p, "%#x", v.Pointer())
}

func (p *printer) container(v reflect.Value, depth int) {
	id := container{v.Pointer(), v.Len(), v.Type()}
	if v.Len() > 0 && slices.Contains(p.open, id) {
		p.WriteString("<cycle>")
		return
	}
	p.open = append(p.open, id)
	if v.Kind() == reflect.Map {
		p.entries(v, depth)
	} else {
		p.list(v, depth)
	}
	p.open = p.open[:len(p.open)-1]
}

func (p *printer) list(v reflect.Value, depth int) {
	n := v.Len()
	indices := excerpt(n, maxElements, headElements, tailElements)
	p.sequence("[", "]", len(indices), n, func(k int) {
		if indices[k] == gap {
			p.WriteString("…")
		} else {
			p.value(v.Index(indices[k]), depth+1)
		}
	})
}

func (p *printer) entries(v reflect.Value, depth int) {
	count, shown := v.Len(), v.Len()
	if count > maxElements {
		count, shown = headElements, headElements+1
	}
	entries := firstEntries(v, count)
	p.sequence("map[", "]", shown, v.Len(), func(k int) {
		if k >= len(entries) {
			p.WriteString("…")
			return
		}
		p.value(entries[k].key, depth+1)
		p.WriteByte(':')
		p.value(entries[k].value, depth+1)
	})
}

// sequence prints shown items between brackets, while there is room, and then
// the true length if that is more.
func (p *printer) sequence(open, end string, shown, length int, item func(int)) {
	p.WriteString(open)
	for k := range shown {
		if k > 0 {
			p.WriteByte(' ')
		}
		if p.Len() > maxTextBytes {
			p.WriteString("…")
			break
		}
		item(k)
	}
	p.WriteString(end)
	if shown < length {
		fmt.Fprintf(p, " (len %d)", length)
	}
}

type entry struct{ key, value reflect.Value }

// firstEntries returns the count entries with the least keys, in order.
func firstEntries(m reflect.Value, count int) []entry {
	var first []entry
	for it := m.MapRange(); it.Next(); {
		key := it.Key()
		if len(first) > 0 && len(first) == count && compareKeys(key, first[count-1].key) >= 0 {
			continue
		}
		at, _ := slices.BinarySearchFunc(first, key, func(e entry, k reflect.Value) int { return compareKeys(e.key, k) })
		first = slices.Insert(first, at, entry{key, it.Value()})
		first = first[:min(len(first), count)]
	}
	return first
}

// compareKeys orders map keys as fmt does, but orders unlike types by name.
func compareKeys(a, b reflect.Value) int {
	switch {
	case !a.IsValid() || !b.IsValid():
		return compareBools(a.IsValid(), b.IsValid())
	case a.Type() != b.Type():
		return cmp.Compare(a.Type().String(), b.Type().String())
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanFloat():
		return cmp.Compare(a.Float(), b.Float())
	case a.CanComplex():
		x, y := a.Complex(), b.Complex()
		return cmp.Or(cmp.Compare(real(x), real(y)), cmp.Compare(imag(x), imag(y)))
	}
	order := 0
	switch a.Kind() {
	case reflect.String:
		order = cmp.Compare(a.String(), b.String())
	case reflect.Bool:
		order = compareBools(a.Bool(), b.Bool())
	case reflect.Interface:
		order = compareKeys(a.Elem(), b.Elem())
	case reflect.Struct:
		for i := 0; order == 0 && i < a.NumField(); i++ {
			order = compareKeys(a.Field(i), b.Field(i))
		}
	case reflect.Array:
		for i := 0; order == 0 && i < a.Len(); i++ {
			order = compareKeys(a.Index(i), b.Index(i))
		}
	default:
		order = cmp.Compare(a.Pointer(), b.Pointer())
	}
	return order
}

func compareBools(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}

// gap stands for the indices that an excerpt leaves out.
const gap = -1

// excerpt returns the indices below n, or when there are more than limit, the
// first head and the last tail of them with a gap between.
func excerpt(n, limit, head, tail int) []int {
	var indices []int
	for i := 0; i < n; i++ {
		if n > limit && i == head {
			indices = append(indices, gap)
			i = n - tail
		}
		indices = append(indices, i)
	}
	return indices
}
