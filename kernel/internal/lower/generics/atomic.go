package generics

import (
	"sync/atomic"
	"unsafe"
)

// word returns the one pointer that an atomic.Pointer consists of.
func word[T any](p *atomic.Pointer[T]) *unsafe.Pointer { return (*unsafe.Pointer)(unsafe.Pointer(p)) }

func AtomicPointerLoad[T any](p *atomic.Pointer[T]) *T { return (*T)(atomic.LoadPointer(word(p))) }

func AtomicPointerStore[T any](p *atomic.Pointer[T], to *T) {
	atomic.StorePointer(word(p), unsafe.Pointer(to))
}

func AtomicPointerSwap[T any](p *atomic.Pointer[T], to *T) *T {
	return (*T)(atomic.SwapPointer(word(p), unsafe.Pointer(to)))
}

func AtomicPointerCompareAndSwap[T any](p *atomic.Pointer[T], from, to *T) bool {
	return atomic.CompareAndSwapPointer(word(p), unsafe.Pointer(from), unsafe.Pointer(to))
}
