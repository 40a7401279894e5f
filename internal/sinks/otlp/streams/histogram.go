package streams

import (
	"math"
	"slices"

	"weir/internal/series/exponential"
	"weir/internal/series/spread"
	"weir/internal/sinks/otlp/message"
)

const (
	// finestScale is that of the buckets into which a timer folds.
	finestScale = 6
	// reservedBuckets are charged from the start, so that a histogram can always take more values.
	reservedBuckets = 32
	// histogramSize is the bytes of a histogram beside its buckets.
	histogramSize = 160
)

type histogram struct {
	message.Histogram
	// carry is the part of an event that sample rates have left over, plus a half.
	carry float64
}

func newHistogram(s shape) *histogram {
	h := &histogram{carry: 0.5}
	if s.isExplicit {
		h.Bounds, h.Bins = slices.Clone(s.bounds), make([]uint64, len(s.bounds)+1)
	}
	h.reset()
	return h
}

func (h *histogram) hasShape(s shape) bool {
	return s.isExplicit == (h.Bins != nil) && slices.Equal(s.bounds, h.Bounds)
}

// reset keeps the carry, and the sum of the events in it, so that deltas add up to the total.
func (h *histogram) reset() {
	clear(h.Bins)
	sum := 0.0
	if h.Count == 0 {
		sum = h.Sum
	}
	h.Histogram = message.Histogram{
		Sum: sum, Min: math.Inf(1), Max: math.Inf(-1), Bounds: h.Bounds, Bins: h.Bins, Buckets: exponential.Histogram{Scale: finestScale},
	}
}

func (h *histogram) size() int64 {
	if h == nil {
		return 0
	}
	return int64(histogramSize + max(h.Buckets.Size()+16*len(h.Bins), reservedBuckets*exponential.BucketSize))
}

func (h *histogram) add(b *batch, maxBuckets int) {
	if b.samples > 0 && b.events > 0 {
		h.addEvents(b)
	}
	h.Buckets.LimitSpan(maxBuckets)
}

func (h *histogram) addEvents(b *batch) {
	events := spread.Spreader{Samples: b.samples, Events: uint64(b.events + h.carry), Carry: h.carry}
	h.Count, h.Sum, h.carry = h.Count+events.Events, h.Sum+b.sum, b.events+h.carry-float64(events.Events)
	h.Min, h.Max = min(h.Min, b.least), max(h.Max, b.greatest)
	// OTLP takes a histogram's sum to be monotonic.
	h.LacksSum, h.LacksExtremes = h.Min < 0, h.LacksExtremes || b.lacksExtremes
	if h.Bins == nil {
		for _, r := range b.runs {
			n := events.Next(r.count)
			if n > 0 {
				h.Buckets.Add(r.value, n)
			}
		}
		return
	}
	if len(b.bins) == 0 {
		b.countBins(h.Bounds)
	}
	for i, samples := range b.bins {
		h.Bins[i] += events.Next(samples)
	}
}

// shrink frees what is past the reserve, and reports whether that took wider buckets.
func (h *histogram) shrink() (isCoarser bool) {
	x := &h.Buckets
	if x.Size() <= reservedBuckets*exponential.BucketSize {
		return false
	}
	before := x.Scale
	x.Limit(reservedBuckets)
	x.Negative, x.Positive = slices.Clone(x.Negative), slices.Clone(x.Positive)
	return x.Scale < before
}
