package generics

import "sync"

func SyncOnceValue[T any](f func() T) func() T {
	var result T
	run := sync.OnceFunc(func() { result = f() })
	return func() T { run(); return result }
}

func SyncOnceValues[A, B any](f func() (A, B)) func() (A, B) {
	var a A
	var b B
	run := sync.OnceFunc(func() { a, b = f() })
	return func() (A, B) { run(); return a, b }
}
