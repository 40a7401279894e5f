// Package window gives the quantiles of a summary's recent values. With fewer than MaxExact
// values they are those of Prometheus's Go client, which also keeps that many as they are.
// With more, each is within 0.6% of the value at its rank, and never outside the range of the values.
package window

import (
	"math"
	"slices"
	"unsafe"
)

// MaxExact is the number of values from which a window counts them in buckets.
const MaxExact = 500

// A Run is a finite value and how often it was observed.
type Run struct {
	Value float64
	Count uint64
}

// A Window holds values until their times to leave. The zero value is empty.
type Window struct {
	slots []slot // the first to leave comes first
}

// A slot has the values that leave together, in one of two forms.
type slot struct {
	leavesAt  int64
	count     uint64
	low, high float64   // the extremes
	exact     []float64 // rising
	packed    []byte    // see pack
}

// Scratch is the working memory of one goroutine's windows.
type Scratch struct {
	cells, more, merged []cell
	values              []float64
	packed              []byte
}

// Add takes rising values, which leave at a time, or with the newest so far if that is later.
func (w *Window) Add(runs []Run, leavesAt int64, x *Scratch) {
	if len(w.slots) == 0 || w.slots[len(w.slots)-1].leavesAt < leavesAt {
		w.slots = slices.Concat(w.slots, []slot{{leavesAt: leavesAt, low: math.MaxFloat64, high: -math.MaxFloat64}}) // append would double the room
	}
	newest := &w.slots[len(w.slots)-1]
	for _, r := range runs {
		newest.count += r.Count
		newest.low, newest.high = min(newest.low, r.Value), max(newest.high, r.Value)
	}
	if newest.packed == nil && newest.count < MaxExact {
		newest.insert(runs)
	} else {
		x.cells, x.more = newest.appendCells(x.cells[:0]), x.more[:0]
		for _, r := range runs {
			x.more = appendCell(x.more, cellOf(r.Value), r.Count)
		}
		x.merged = merge(x.merged[:0], x.cells, x.more)
		newest.store(x.merged, x)
	}
	// A slot is only ever read with all the later ones, so it need not be exact once they are many together.
	var count uint64
	for i := len(w.slots) - 1; i >= 0; i-- {
		count += w.slots[i].count
		if count >= MaxExact {
			w.slots[i].fold(x)
		}
	}
}

// insert merges runs into the exact values, from the highest down.
func (s *slot) insert(runs []Run) {
	from := len(s.exact) - 1
	s.exact = slices.Grow(s.exact, int(s.count)-len(s.exact))[:s.count]
	to := len(s.exact) - 1
	for _, r := range slices.Backward(runs) {
		for ; from >= 0 && s.exact[from] > r.Value; from, to = from-1, to-1 {
			s.exact[to] = s.exact[from]
		}
		for range r.Count {
			s.exact[to] = r.Value
			to--
		}
	}
}

func (s *slot) fold(x *Scratch) {
	if s.packed == nil {
		x.cells = s.appendCells(x.cells[:0])
		s.store(x.cells, x)
	}
}

func (s *slot) store(cells []cell, x *Scratch) {
	x.packed = pack(x.packed[:0], cells)
	if len(x.packed) > cap(s.packed) || len(x.packed) < cap(s.packed)*3/4 {
		s.packed = nil
	}
	s.exact, s.packed = nil, append(s.packed[:0], x.packed...)
}

func (s *slot) appendCells(dst []cell) []cell {
	for _, v := range s.exact {
		dst = appendCell(dst, cellOf(v), 1)
	}
	return unpack(dst, s.packed)
}

// Expire frees the values that have left by now.
func (w *Window) Expire(now int64) {
	if current := w.at(now); len(current) < len(w.slots) {
		w.slots = slices.Concat(current)
	}
}

func (w *Window) at(now int64) []slot {
	slots := w.slots
	for len(slots) > 0 && slots[0].leavesAt <= now {
		slots = slots[1:]
	}
	return slots
}

// Quantiles appends the value at each of some rising ranks, or NaN if the window is empty. It changes nothing.
func (w *Window) Quantiles(dst, ranks []float64, now int64, x *Scratch) []float64 {
	slots, count, isExact := w.at(now), uint64(0), true
	low, high := math.Inf(1), math.Inf(-1)
	for _, s := range slots {
		low, high = min(low, s.low), max(high, s.high)
		count += s.count
		isExact = isExact && s.packed == nil
	}
	place := func(rank float64) uint64 { return min(max(uint64(math.Ceil(float64(count)*rank)), 1), count) }
	switch {
	case count == 0:
		for range ranks {
			dst = append(dst, math.NaN())
		}
	case isExact:
		x.values = x.values[:0]
		for _, s := range slots {
			x.values = append(x.values, s.exact...)
		}
		slices.Sort(x.values)
		for _, rank := range ranks {
			dst = append(dst, x.values[place(rank)-1])
		}
	default:
		cells, below := mergeSlots(slots, x), uint64(0)
		for _, rank := range ranks {
			for want := place(rank); below+cells[0].count < want; cells = cells[1:] {
				below += cells[0].count
			}
			dst = append(dst, min(max(valueOf(cells[0].index), low), high))
		}
	}
	return dst
}

func mergeSlots(slots []slot, x *Scratch) []cell {
	x.cells = x.cells[:0]
	for i := range slots {
		x.more = slots[i].appendCells(x.more[:0])
		x.cells, x.merged = merge(x.merged[:0], x.cells, x.more), x.cells
	}
	return x.cells
}

// Size returns the bytes that the window holds.
func (w *Window) Size() int {
	size := cap(w.slots) * int(unsafe.Sizeof(slot{}))
	for _, s := range w.slots {
		size += 8*cap(s.exact) + cap(s.packed)
	}
	return size
}

// Shrink gives up accuracy until the window fits in some bytes: first the exact values, then
// narrow buckets, and last the oldest values. It reports whether it went past the first step.
func (w *Window) Shrink(bytes int, x *Scratch) (isCoarser bool) {
	for i := 0; i < len(w.slots) && w.Size() > bytes; i++ {
		w.slots[i].fold(x)
	}
	for width := int32(2); width <= maxCellWidth && w.Size() > bytes; width *= 2 {
		isCoarser = true
		for i := range w.slots {
			x.cells = w.slots[i].appendCells(x.cells[:0])
			w.slots[i].store(coarsen(x.cells, width), x)
		}
	}
	for len(w.slots) > 0 && w.Size() > bytes {
		w.slots = slices.Concat(w.slots[1:])
	}
	return isCoarser
}
