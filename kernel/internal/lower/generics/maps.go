package generics

import (
	"iter"
	"maps"
)

func MapsAll[M ~map[K]V, K comparable, V any](m M) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		for key, value := range m {
			if !yield(key, value) {
				break
			}
		}
	}
}

func MapsKeys[M ~map[K]V, K comparable, V any](m M) iter.Seq[K] {
	return func(yield func(K) bool) { maps.All(m)(func(key K, _ V) bool { return yield(key) }) }
}

func MapsValues[M ~map[K]V, K comparable, V any](m M) iter.Seq[V] {
	return func(yield func(V) bool) { maps.All(m)(func(_ K, value V) bool { return yield(value) }) }
}

func MapsInsert[M ~map[K]V, K comparable, V any](m M, entries iter.Seq2[K, V]) {
	entries(func(key K, value V) bool { m[key] = value; return true })
}

func MapsCollect[K comparable, V any](entries iter.Seq2[K, V]) map[K]V {
	m := map[K]V{}
	maps.Insert(m, entries)
	return m
}

func MapsCopy[To ~map[K]V, From ~map[K]V, K comparable, V any](to To, from From) {
	maps.Insert(to, maps.All(from))
}

func MapsClone[M ~map[K]V, K comparable, V any](m M) (clone M) {
	if m != nil {
		clone = make(M, len(m))
		maps.Copy(clone, m)
	}
	return clone
}

func MapsDeleteFunc[M ~map[K]V, K comparable, V any](m M, unwanted func(K, V) bool) {
	for key, value := range m {
		if unwanted(key, value) {
			delete(m, key)
		}
	}
}

func MapsEqual[A, B ~map[K]V, K, V comparable](a A, b B) bool {
	return maps.EqualFunc(a, b, func(x, y V) bool { return x == y })
}

func MapsEqualFunc[A ~map[K]X, B ~map[K]Y, K comparable, X, Y any](a A, b B, equal func(X, Y) bool) bool {
	same := len(a) == len(b)
	for key, x := range a {
		if y, found := b[key]; !same || !found || !equal(x, y) {
			return false
		}
	}
	return same
}
