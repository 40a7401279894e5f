package metric

import (
	"math"
	"math/bits"
	"slices"
)

const (
	countBits = 45 // leaves 19 for a bucket's index and its sign
	maxCount  = 1<<countBits - 1

	minCells = 36
	// maxCells bounds the time of an insertion. It holds every bucket of 64 powers of two.
	maxCells = 4096
)

// cell is a key above a count, so that cells sort by key. A count stops at maxCount.
type cell int64

func newCell(key int32, count uint64) cell { return cell(key)<<countBits | cell(min(count, maxCount)) }

func (c cell) key() int32    { return int32(c >> countBits) }
func (c cell) count() uint64 { return uint64(c & maxCount) }

// cells is the sketch for when memory is short: eight bytes for each bucket that
// has a value, and no sums. Where even that is too much, each cell spans 2^shift buckets.
// With no spare memory, the worst percentile is off by 1.6% for normal values, 8.8% for log-normal
// ones, and 41% for values spread over nine powers of ten. TestRankErrorsInTheReserve measures these.
type cells struct {
	sorted   []cell
	shift    uint8
	isCoarse bool // the 1% bound no longer holds
}

// cellKey maps a bucket's index to the key of its cell. Zero keeps a cell of its
// own, so that no value changes its sign.
func cellKey(index int32, shift uint8) int32 {
	if index < 0 {
		return -cellKey(-index, shift)
	}
	return (index + 1<<shift - 1) >> shift
}

// add counts values in a bucket. The cells grow to allowed bytes at most.
func (c *cells) add(index int32, count uint64, allowed int) {
	for {
		key := cellKey(index, c.shift)
		i, _ := slices.BinarySearch(c.sorted, newCell(key, 0))
		switch {
		case i < len(c.sorted) && c.sorted[i].key() == key:
			c.sorted[i] = c.counted(key, c.sorted[i].count()+min(count, maxCount))
			return
		case len(c.sorted) < cap(c.sorted) || c.grow(allowed):
			c.sorted = slices.Insert(c.sorted, i, c.counted(key, count))
			return
		}
		c.coarsen()
	}
}

func (c *cells) counted(key int32, count uint64) cell {
	c.isCoarse = c.isCoarse || count >= maxCount
	return newCell(key, count)
}

// grow goes by 48, 64, 96, 128 and so on, which the allocator gives without waste.
func (c *cells) grow(allowed int) bool {
	size := minCells
	if have := cap(c.sorted); have > 0 {
		step := 1 << bits.Len(uint(have)) / 4
		size = (have/step + 1) * step
		if size > min(maxCells, allowed/8) {
			return false
		}
	}
	c.sorted = append(make([]cell, 0, size), c.sorted...)
	return true
}

// coarsen doubles the width of every cell.
func (c *cells) coarsen() {
	merged := c.sorted[:0]
	for _, from := range c.sorted {
		key, count := cellKey(from.key(), 1), from.count()
		if last := len(merged) - 1; last >= 0 && merged[last].key() == key {
			merged, count = merged[:last], count+merged[last].count()
		}
		merged = append(merged, newCell(key, count))
	}
	c.sorted, c.shift, c.isCoarse = merged, c.shift+1, true
}

// appendBuckets appends a bucket for each cell, with its values at the middle of
// the part that lies between the extremes of m.
func (c *cells) appendBuckets(dst []Bucket, m Moments) []Bucket {
	lowest, highest := BucketIndex(m.Min), BucketIndex(m.Max)
	missing, stopped := c.uncounted(m.Count)
	for _, from := range c.sorted {
		first, last := c.span(from.key())
		b := Bucket{Index: (min(max(lowest, first), last) + min(max(highest, first), last)) / 2, Count: from.count()}
		if b.Count == maxCount {
			share := missing / stopped
			b.Count, missing, stopped = b.Count+share, missing-share, stopped-1
		}
		low, high := b.Magnitudes()
		middle := math.Copysign(low+(min(high, math.MaxFloat64)-low)/2, float64(b.Index))
		b.Sum = b.clamp(min(max(middle, m.Min), m.Max)) * float64(b.Count)
		dst = append(dst, b)
	}
	return dst
}

// span returns the indexes of a cell's lowest and highest bucket.
func (c *cells) span(key int32) (first, last int32) {
	switch {
	case key < 0:
		first, last = c.span(-key)
		return -last, -first
	case key > 0:
		return max((key-1)<<c.shift+1, perOctave), key << c.shift // no octave has the number zero
	}
	return 0, 0
}

// uncounted returns how many of total values no cell has counted, and the number
// of cells that stopped counting.
func (c *cells) uncounted(total uint64) (missing, stopped uint64) {
	for _, from := range c.sorted {
		total -= min(from.count(), total)
		if from.count() == maxCount {
			stopped++
		}
	}
	return total, stopped
}
