package generics

import "iter"

// IterPull drives the compiled instance for int, and hands values over on the side.
func IterPull[V any](seq iter.Seq[V]) (func() (V, bool), func()) {
	var latest V
	advance, stop := iter.Pull(func(yield func(int) bool) {
		seq(func(v V) bool { latest = v; return yield(0) })
	})
	return func() (v V, ok bool) {
		if _, ok = advance(); ok {
			v = latest
		}
		return v, ok
	}, stop
}

func IterPull2[K, V any](seq iter.Seq2[K, V]) (func() (K, V, bool), func()) {
	var key K
	advance, stop := iter.Pull(func(yield func(V) bool) {
		seq(func(k K, v V) bool { key = k; return yield(v) })
	})
	return func() (k K, v V, ok bool) {
		if v, ok = advance(); ok {
			k = key
		}
		return k, v, ok
	}, stop
}
