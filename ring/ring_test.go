package ring

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"
	"testing/synctest"
)

func TestRoomIsRoundedUpToAPowerOfTwo(t *testing.T) {
	for size, want := range map[int]int{-1: 1, 0: 1, 1: 1, 2: 2, 3: 4, 64: 64, 65: 128, 1000: 1024} {
		r, room := New[int](size), 0
		for room <= want && r.Push(room) {
			room++
		}
		if room != want {
			t.Errorf("New(%d) took %d values, want %d", size, room, want)
		}
	}
}

func TestAgreesWithAQueue(t *testing.T) {
	const size = 4
	// The second start makes the positions overflow on the way.
	for _, start := range []uint64{0, math.MaxUint64 - 100} {
		r, rng := New[int](size), rand.New(rand.NewPCG(1, start))
		r.head.Store(start)
		r.tail.Store(start)
		var queue []int
		for step := 1; step < 5000; step++ {
			if rng.IntN(2) == 0 {
				ok := r.Push(step)
				if ok != (len(queue) < size) {
					t.Fatalf("step %d: Push = %v with %v queued", step, ok, queue)
				}
				if ok {
					queue = append(queue, step)
				}
			} else {
				want := 0
				if len(queue) > 0 {
					want, queue = queue[0], queue[1:]
				}
				if got, ok := r.Pop(); got != want || ok != (want != 0) {
					t.Fatalf("step %d: Pop = %d, %v, want %d", step, got, ok, want)
				}
			}
			if r.Len() != len(queue) {
				t.Fatalf("step %d: Len = %d with %v queued", step, r.Len(), queue)
			}
		}
	}
}

func TestPopLetsGoOfTheValue(t *testing.T) {
	r := New[*int](1)
	r.Push(new(int))
	r.Pop()
	if r.slots[0] != nil {
		t.Error("the slot still points to the value, which keeps it from the collector")
	}
}

// A message is wider than a word, so that half a write would show.
type message struct{ n, inverse int }

// A missed wake-up leaves both sides asleep, which the bubble reports as a deadlock.
func TestNothingIsLostRepeatedOrReordered(t *testing.T) {
	const total = 30_000
	for _, size := range []int{1, 2, 7, 64, 1024} {
		t.Run(fmt.Sprint("size ", size), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r, filled, drained := New[message](size), NewBell(), NewBell()
				go inBursts(total, 3*size, 1, filled, drained, func(n int) bool { return r.Push(message{n, ^n}) })
				inBursts(total, 3*size, 2, drained, filled, func(n int) bool {
					promised := r.Len()
					got, ok := r.Pop()
					if ok && got != (message{n, ^n}) || !ok && promised > 0 {
						t.Fatalf("message %d: Pop = %v, %v after Len = %d", n, got, ok, promised)
					}
					return ok
				})
				synctest.Wait()
				if got, ok := r.Pop(); ok {
					t.Errorf("%v came after the last message", got)
				}
			})
		})
	}
}

// inBursts works one side of a ring until step has succeeded total times. It
// rings once a burst, and sleeps when a step fails.
func inBursts(total, longest int, seed uint64, wake, sleep Bell, step func(n int) bool) {
	rng := rand.New(rand.NewPCG(seed, uint64(longest)))
	for n := 0; n < total; {
		end := min(total, n+1+rng.IntN(longest))
		for n < end && step(n) {
			n++
		}
		wake.Ring()
		if n < end {
			for !step(n) {
				<-sleep
			}
			n++
			wake.Ring()
		} else if rng.IntN(4) == 0 {
			runtime.Gosched()
		}
	}
}

func BenchmarkPushPop(b *testing.B) {
	r := New[int](64)
	for b.Loop() {
		r.Push(1)
		r.Pop()
	}
}

func BenchmarkAcrossGoroutines(b *testing.B) {
	r, filled, drained := New[int](1024), NewBell(), NewBell()
	go inBursts(b.N, 512, 1, filled, drained, r.Push)
	inBursts(b.N, 512, 2, drained, filled, func(int) bool {
		_, ok := r.Pop()
		return ok
	})
}
