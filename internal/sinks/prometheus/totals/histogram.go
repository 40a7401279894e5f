package totals

import (
	"cmp"
	"slices"

	"weir/internal/sinks/prometheus/naming"
	"weir/internal/text/numeral"
	"weir/metric"
)

// A cell is a bucket of Weir's grid, which is that of a native histogram of schema 6.
type cell struct {
	index int32
	count uint64
}

// cellSize is the bytes of a cell, and of a bound with its bin.
const cellSize = 16

// histogramSize is the bytes of a histogram, or of a cumulativeTimer, beside its cells.
const histogramSize = 112

// appendCell takes cells in rising order.
func appendCell(cells []cell, index int32, count uint64) []cell {
	if last := len(cells) - 1; last >= 0 && cells[last].index == index {
		cells[last].count += count
		return cells
	}
	return append(cells, cell{index, count})
}

// A histogram is a timer's running total. It counts in both sorts of buckets, so
// that the sink's choice between them applies to its backlog too.
type histogram struct {
	cells  []cell
	bounds []float64
	bins   []uint64
	count  uint64
	sum    float64
	// carry is the part of an event that sample rates have left over.
	carry        float64
	previous     *cumulativeTimer // nil unless the timer is cumulative
	exemplarTime int64            // of the latest that was sent
	recent       *recent          // nil unless it is a summary
	flags        metric.Flags     // of its samples
	halvings     uint8            // of its buckets, each of which has lowered its schema
}

func newHistogram(bounds []float64) *histogram {
	h := &histogram{bounds: slices.Clone(bounds), bins: make([]uint64, len(bounds))}
	h.reset()
	return h
}

func (h *histogram) reset() {
	clear(h.bins)
	h.cells, h.count, h.sum, h.carry, h.halvings = nil, 0, 0, 0.5, 0
}

func (h *histogram) size() int64 {
	if h == nil {
		return 0
	}
	return histogramSize + cellSize*int64(cap(h.cells)+len(h.bounds)) + h.previous.size() + h.recent.size()
}

// missingCells returns how many cells a batch would add, at most.
func (h *histogram) missingCells(b *batch) (n int) {
	for i, e := range b.entries {
		index := h.cellFor(e.index)
		if (i == 0 || h.cellFor(b.entries[i-1].index) != index) && !hasCell(h.cells, index) {
			n++
		}
	}
	return n
}

func hasCell(cells []cell, index int32) bool {
	_, isFound := slices.BinarySearchFunc(cells, index, func(c cell, index int32) int { return cmp.Compare(c.index, index) })
	return isFound
}

// A spread shares a batch's events among its samples. It rounds the count up to each
// sample, not each bucket's own, so that no rank is out by more than one event.
type spread struct {
	*batch
	weight, carry float64
	passed, given uint64 // samples and events
}

func (h *histogram) spread(b *batch) spread {
	return spread{batch: b, weight: b.events / float64(b.samples), carry: h.carry}
}

// next returns the events of the next so many samples.
func (s *spread) next(samples uint64) uint64 {
	upTo := s.events
	s.passed += samples
	if s.passed < s.samples {
		upTo = min(float64(s.passed)*s.weight, s.events)
	}
	n := uint64(upTo+s.carry) - s.given
	s.given += n
	return n
}

// addTotals takes a spread that has passed all of its samples.
func (h *histogram) addTotals(s *spread) {
	if s.samples > 0 && s.events > 0 {
		h.count, h.sum, h.carry = h.count+s.given, h.sum+s.sum, s.events+h.carry-float64(s.given)
	}
}

// add returns merged, which it uses as scratch.
func (h *histogram) add(b *batch, merged []cell, maxBuckets int) []cell {
	if b.samples == 0 || b.events == 0 {
		h.cells = h.lowerSchema(h.cells, maxBuckets) // a reload may have set the limit
		return merged
	}
	overBins := h.spread(b)
	for i, samples := range b.bins {
		h.bins[i] += overBins.next(samples)
	}
	overCells, rest, bin := h.spread(b), h.cells, 0
	merged = merged[:0]
	for _, e := range b.entries {
		n := overCells.next(e.count)
		if n == 0 {
			continue
		}
		index := h.cellFor(e.index)
		for ; len(rest) > 0 && rest[0].index <= index; rest = rest[1:] {
			merged = append(merged, rest[0])
		}
		merged = appendCell(merged, index, n)
		for bin < len(h.bounds) && e.least > h.bounds[bin] {
			bin++
		}
		if bin < len(h.bins) && b.bins == nil {
			h.bins[bin] += n
		}
	}
	merged = h.lowerSchema(append(merged, rest...), maxBuckets)
	h.cells = append(h.cells[:0], merged...)
	h.addTotals(&overCells)
	return merged
}

func (h *histogram) summarise(s *metric.Summary) *metric.Summary {
	*s = metric.Summary{Buckets: s.Buckets[:0], Exemplars: s.Exemplars[:0], Bounds: h.bounds, Bins: h.bins}
	s.Count, s.Sum = h.count, h.sum
	for _, c := range h.cells {
		s.Buckets = append(s.Buckets, metric.Bucket{Index: c.index, Count: c.count})
	}
	return s
}

// takeExemplars leaves out those that a cumulative timer has had before.
func (h *histogram) takeExemplars(s *metric.Summary, all []metric.Exemplar, by naming.Scale, areRepeated bool) {
	sent := h.exemplarTime
	for _, e := range all {
		e.Value = by.Of(e.Value)
		if numeral.IsFinite(e.Value) && (!areRepeated || e.Time > sent) {
			s.Exemplars, h.exemplarTime = append(s.Exemplars, e), max(h.exemplarTime, e.Time)
		}
	}
}
