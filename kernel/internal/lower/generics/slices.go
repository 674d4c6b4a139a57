package generics

import (
	"cmp"
	"iter"
	"slices"
	"sort"
)

// Searching and comparing.

func SlicesIndexFunc[S ~[]E, E any](s S, wanted func(E) bool) int {
	for i, e := range s {
		if wanted(e) {
			return i
		}
	}
	return -1
}

func SlicesIndex[S ~[]E, E comparable](s S, wanted E) int {
	return slices.IndexFunc(s, func(e E) bool { return e == wanted })
}

func SlicesContains[S ~[]E, E comparable](s S, wanted E) bool { return slices.Index(s, wanted) != -1 }

func SlicesContainsFunc[S ~[]E, E any](s S, wanted func(E) bool) bool {
	return slices.IndexFunc(s, wanted) != -1
}

func SlicesEqual[S ~[]E, E comparable](a, b S) bool {
	return slices.EqualFunc(a, b, func(x, y E) bool { return x == y })
}

func SlicesEqualFunc[A ~[]X, B ~[]Y, X, Y any](a A, b B, equal func(X, Y) bool) bool {
	same := len(a) == len(b)
	for i := 0; same && i < len(a); i++ {
		same = equal(a[i], b[i])
	}
	return same
}

func SlicesCompare[S ~[]E, E cmp.Ordered](a, b S) int {
	return slices.CompareFunc(a, b, cmp.Compare[E])
}

func SlicesCompareFunc[A ~[]X, B ~[]Y, X, Y any](a A, b B, compare func(X, Y) int) int {
	for i := range min(len(a), len(b)) {
		if order := compare(a[i], b[i]); order != 0 {
			return order
		}
	}
	return cmp.Compare(len(a), len(b))
}

func SlicesBinarySearch[S ~[]E, E cmp.Ordered](s S, wanted E) (int, bool) {
	return slices.BinarySearchFunc(s, wanted, cmp.Compare[E])
}

func SlicesBinarySearchFunc[S ~[]E, E, T any](s S, wanted T, compare func(E, T) int) (int, bool) {
	at := sort.Search(len(s), func(i int) bool { return compare(s[i], wanted) >= 0 })
	return at, at < len(s) && compare(s[at], wanted) == 0
}

// reduce folds a list that must not be empty.
func reduce[S ~[]E, E any](name string, s S, combine func(best, next E) E) E {
	if len(s) == 0 {
		panic("slices." + name + ": empty list")
	}
	best := s[0]
	for _, next := range s[1:] {
		best = combine(best, next)
	}
	return best
}

func SlicesMin[S ~[]E, E cmp.Ordered](s S) E {
	return reduce("Min", s, func(best, next E) E { return min(best, next) })
}

func SlicesMax[S ~[]E, E cmp.Ordered](s S) E {
	return reduce("Max", s, func(best, next E) E { return max(best, next) })
}

func SlicesMinFunc[S ~[]E, E any](s S, compare func(a, b E) int) E {
	return reduce("MinFunc", s, func(best, next E) E {
		if compare(next, best) < 0 {
			return next
		}
		return best
	})
}

func SlicesMaxFunc[S ~[]E, E any](s S, compare func(a, b E) int) E {
	return reduce("MaxFunc", s, func(best, next E) E {
		if compare(next, best) > 0 {
			return next
		}
		return best
	})
}

// Sorting. Package sort has the same algorithms, so ties end up in the same order.

func SlicesSort[S ~[]E, E cmp.Ordered](s S) {
	sort.Slice(s, func(i, j int) bool { return s[i] < s[j] || s[i] != s[i] && s[j] == s[j] }) //nolint:staticcheck // NaN first
}

func SlicesSortFunc[S ~[]E, E any](s S, compare func(a, b E) int) {
	sort.Slice(s, func(i, j int) bool { return compare(s[i], s[j]) < 0 })
}

func SlicesSortStableFunc[S ~[]E, E any](s S, compare func(a, b E) int) {
	sort.SliceStable(s, func(i, j int) bool { return compare(s[i], s[j]) < 0 })
}

func SlicesIsSorted[S ~[]E, E cmp.Ordered](s S) bool { return slices.IsSortedFunc(s, cmp.Compare[E]) }

func SlicesIsSortedFunc[S ~[]E, E any](s S, compare func(a, b E) int) bool {
	return sort.SliceIsSorted(s, func(i, j int) bool { return compare(s[i], s[j]) < 0 })
}

func SlicesSorted[E cmp.Ordered](seq iter.Seq[E]) []E {
	list := slices.Collect(seq)
	slices.Sort(list)
	return list
}

func SlicesSortedFunc[E any](seq iter.Seq[E], compare func(E, E) int) []E {
	list := slices.Collect(seq)
	slices.SortFunc(list, compare)
	return list
}

func SlicesSortedStableFunc[E any](seq iter.Seq[E], compare func(E, E) int) []E {
	list := slices.Collect(seq)
	slices.SortStableFunc(list, compare)
	return list
}

// Editing.

func SlicesClip[S ~[]E, E any](s S) S { return s[:len(s):len(s)] }

func SlicesClone[S ~[]E, E any](s S) (clone S) {
	if s != nil {
		clone = append(S{}, s...)
	}
	return clone
}

func SlicesGrow[S ~[]E, E any](s S, more int) S {
	if more < 0 {
		panic("cannot be negative")
	}
	if missing := len(s) + more - cap(s); missing > 0 {
		return append(s[:cap(s)], make(S, missing)...)[:len(s)]
	}
	return s
}

func SlicesConcat[S ~[]E, E any](parts ...S) (whole S) {
	total := 0
	for _, part := range parts {
		total += len(part)
	}
	whole = slices.Grow(whole, total)
	for _, part := range parts {
		whole = append(whole, part...)
	}
	return whole
}

func SlicesRepeat[S ~[]E, E any](s S, times int) S {
	if times < 0 {
		panic("cannot be negative")
	}
	repeated := make(S, 0, len(s)*times)
	for len(repeated) < cap(repeated) {
		repeated = append(repeated, s...)
	}
	return repeated
}

func SlicesReverse[S ~[]E, E any](s S) {
	for i := range len(s) / 2 {
		mirror := len(s) - 1 - i
		s[i], s[mirror] = s[mirror], s[i]
	}
}

// shrink cuts s to n elements, and zeroes the rest so that nothing is kept alive.
func shrink[S ~[]E, E any](s S, n int) S {
	clear(s[n:])
	return s[:n]
}

func SlicesReplace[S ~[]E, E any](s S, from, to int, values ...E) S {
	_, _ = s[from:to], s[to:] // bounds checks
	total := len(s) - (to - from) + len(values)
	if total > cap(s) {
		grown := append(s[:from], make(S, total-from)...)
		copy(grown[from:], values)
		copy(grown[from+len(values):], s[to:])
		return grown
	}
	values = slices.Clone(values) // they may be a part of s
	copy(s[from+len(values):total], s[to:])
	copy(s[from:total], values)
	return shrink(s[:max(total, len(s))], total)
}

func SlicesInsert[S ~[]E, E any](s S, at int, values ...E) S {
	_ = s[at:]
	return slices.Replace(s, at, at, values...)
}

func SlicesDelete[S ~[]E, E any](s S, from, to int) S {
	_ = s[from:to:len(s)]
	return slices.Replace(s, from, to)
}

func SlicesDeleteFunc[S ~[]E, E any](s S, unwanted func(E) bool) S {
	kept := 0
	for _, e := range s {
		if !unwanted(e) {
			s[kept] = e
			kept++
		}
	}
	return shrink(s, kept)
}

func SlicesCompact[S ~[]E, E comparable](s S) S {
	return slices.CompactFunc(s, func(a, b E) bool { return a == b })
}

func SlicesCompactFunc[S ~[]E, E any](s S, equal func(E, E) bool) S {
	var previous E
	first := true
	return slices.DeleteFunc(s, func(e E) bool {
		repeated := !first && equal(e, previous)
		previous, first = e, false
		return repeated
	})
}

// Iterators.

func SlicesAll[S ~[]E, E any](s S) iter.Seq2[int, E] {
	return func(yield func(int, E) bool) {
		for i := 0; i < len(s) && yield(i, s[i]); {
			i++
		}
	}
}

func SlicesBackward[S ~[]E, E any](s S) iter.Seq2[int, E] {
	return func(yield func(int, E) bool) {
		for i := len(s) - 1; i >= 0 && yield(i, s[i]); {
			i--
		}
	}
}

func SlicesValues[S ~[]E, E any](s S) iter.Seq[E] {
	return func(yield func(E) bool) {
		for i := 0; i < len(s) && yield(s[i]); {
			i++
		}
	}
}

func SlicesChunk[S ~[]E, E any](s S, size int) iter.Seq[S] {
	if size < 1 {
		panic("cannot be less than 1")
	}
	return func(yield func(S) bool) {
		for rest := s; len(rest) > 0; {
			n := min(size, len(rest))
			if !yield(rest[:n:n]) {
				break
			}
			rest = rest[n:]
		}
	}
}

func SlicesAppendSeq[S ~[]E, E any](s S, seq iter.Seq[E]) S {
	seq(func(e E) bool { s = append(s, e); return true })
	return s
}

func SlicesCollect[E any](seq iter.Seq[E]) []E { return slices.AppendSeq([]E(nil), seq) }
