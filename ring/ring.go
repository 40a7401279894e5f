// Package ring is a lock-free queue between one producer and one consumer.
package ring

import (
	"math/bits"
	"sync/atomic"
)

// cacheLine is padding that keeps each side's writes off the other's line,
// also on processors that fetch lines in pairs.
type cacheLine [128]byte

// Ring is a bounded first-in, first-out queue. One goroutine at a time may
// call Push, and one at a time Pop. Neither ever waits.
type Ring[T any] struct {
	slots []T
	_     cacheLine
	head  atomic.Uint64 // values popped so far
	_     cacheLine
	tail  atomic.Uint64 // values pushed so far
	_     cacheLine
}

// New returns a ring with room for size values, rounded up to a power of two.
func New[T any](size int) *Ring[T] {
	return &Ring[T]{slots: make([]T, 1<<bits.Len(uint(max(size, 1)-1)))}
}

// Push adds v, or reports that the ring is full.
func (r *Ring[T]) Push(v T) bool {
	tail := r.tail.Load()
	if tail-r.head.Load() == uint64(len(r.slots)) {
		return false
	}
	*r.slot(tail) = v
	r.tail.Store(tail + 1)
	return true
}

// Pop removes the oldest value, or reports that the ring is empty.
func (r *Ring[T]) Pop() (T, bool) {
	var none T
	head := r.head.Load()
	if head == r.tail.Load() {
		return none, false
	}
	v := *r.slot(head)
	*r.slot(head) = none
	r.head.Store(head + 1)
	return v, true
}

// Len returns the number of values in the ring. The consumer can pop at least
// that many.
func (r *Ring[T]) Len() int {
	head := r.head.Load()
	return int(r.tail.Load() - head)
}

func (r *Ring[T]) slot(position uint64) *T {
	return &r.slots[position&uint64(len(r.slots)-1)]
}
