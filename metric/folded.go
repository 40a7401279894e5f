package metric

import (
	"slices"
	"sort"
)

// foldedSize is what the allocator takes for a folded.
const foldedSize = 112

// folded holds the values that a distribution no longer keeps one by one, as moments and buckets. It has
// nothing to do with the folding of tags.
type folded struct {
	moments Moments
	bins    []uint64
	sketch  *sketch // nil once the cells have taken over
	cells   cells
}

func (f *folded) isCompact() bool { return f != nil && f.sketch == nil }

// size leaves out the bins.
func (f *folded) size() int {
	switch {
	case f == nil:
		return 0
	case f.isCompact():
		return foldedSize + 8*cap(f.cells.sorted)
	}
	return foldedSize + f.sketch.size()
}

// add takes values. Here and below, allowed is the bytes that the cells may grow to.
func (f *folded) add(values, bounds []float64, allowed int) {
	f.moments.merge(momentsOf(values))
	countBins(f.bins, bounds, values)
	if !f.isCompact() {
		f.sketch.add(values)
		return
	}
	for _, v := range values {
		f.cells.add(BucketIndex(v), 1, allowed)
	}
}

// merge takes a summary that has buckets.
func (f *folded) merge(s *Summary, bounds []float64, allowed int) {
	f.moments.merge(s.Moments)
	f.addBuckets(s.Buckets, allowed)
	mergeBins(f.bins, bounds, s)
}

func mergeBins(bins []uint64, bounds []float64, s *Summary) {
	if slices.Equal(s.Bounds, bounds) {
		for i, n := range s.Bins {
			bins[i] += n
		}
		return
	}
	for _, b := range s.Buckets {
		if i := binOf(bounds, min(max(b.mean(), s.Min), s.Max)); i < len(bounds) {
			bins[i] += b.Count
		}
	}
}

func (f *folded) addBuckets(buckets []Bucket, allowed int) {
	if !f.isCompact() {
		f.sketch.merge(buckets)
		return
	}
	for _, b := range buckets {
		f.cells.add(b.Index, b.Count, allowed)
	}
}

// compact moves from the sketch to the cells.
func (f *folded) compact(allowed int) {
	buckets := f.sketch.appendBuckets(nil)
	f.sketch = nil
	f.addBuckets(buckets, allowed)
}

func (f *folded) appendBuckets(dst []Bucket) []Bucket {
	if f.isCompact() {
		return f.cells.appendBuckets(dst, f.moments)
	}
	return f.sketch.appendBuckets(dst)
}

// binOf returns len(bounds) for a value that is in no bin.
func binOf(bounds []float64, v float64) int {
	return sort.Search(len(bounds), func(i int) bool { return v < bounds[i] })
}

func countBins(bins []uint64, bounds, values []float64) {
	if len(bounds) == 0 {
		return
	}
	for _, v := range values {
		if i := binOf(bounds, v); i < len(bins) {
			bins[i]++
		}
	}
}
