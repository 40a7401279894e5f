package metric

import (
	"math"
	"sort"
)

// Layout says how distributions keep their values. Many share one.
type Layout struct {
	// Exact is the number of samples that are kept as they are.
	Exact int
	// Bounds are the rising, exclusive upper bounds of bins to count in, if any.
	Bounds []float64
}

// Distribution gathers a timer's values. Up to its layout's limit it keeps
// each one. Past that it folds them into buckets that give ranks within 1%,
// while count, sum, extremes, deviation and bins stay exact.
type Distribution struct {
	// pending holds values that are not yet folded. Folding them in bulk keeps
	// Add to one store, and the buckets in cache while they are needed.
	pending   []float64
	weight    float64
	layout    *Layout
	folded    *folded
	exemplars *exemplars
}

type folded struct {
	moments Moments
	sketch  sketch
	bins    []uint64
}

// NewDistribution returns an empty distribution.
func NewDistribution(layout *Layout) Distribution { return Distribution{layout: layout} }

// Add records a finite value that stands for weight events.
func (d *Distribution) Add(value, weight float64) {
	if len(d.pending) >= d.layout.Exact {
		d.fold()
	}
	d.pending = append(d.pending, value)
	d.weight += weight
}

func (d *Distribution) fold() {
	if d.folded == nil {
		d.folded = &folded{bins: make([]uint64, len(d.layout.Bounds))}
	}
	d.folded.moments.merge(momentsOf(d.pending))
	d.folded.sketch.add(d.pending)
	countBins(d.folded.bins, d.layout.Bounds, d.pending)
	d.pending = d.pending[:0]
}

func countBins(bins []uint64, bounds, values []float64) {
	if len(bounds) == 0 {
		return
	}
	for _, v := range values {
		if i := sort.Search(len(bounds), func(i int) bool { return v < bounds[i] }); i < len(bins) {
			bins[i]++
		}
	}
}

// Merge adds all that s describes, as if its values had been added one by one.
// The two must have the same bounds.
func (d *Distribution) Merge(s *Summary) {
	d.weight += s.Weight
	for _, e := range s.Exemplars {
		d.Note(e)
	}
	for _, v := range s.Samples {
		d.Add(v, 0)
	}
	if len(s.Buckets) == 0 {
		return
	}
	d.fold()
	if have := d.folded.moments.Count; have > math.MaxInt64 || s.Count > math.MaxInt64-have {
		// Counts would wrap. Sinks leave out and count what is infinite.
		d.weight, d.folded.moments.Sum = math.Inf(1), math.Inf(1)
		return
	}
	d.folded.moments.merge(s.Moments)
	d.folded.sketch.merge(s.Buckets)
	for i, n := range s.Bins {
		d.folded.bins[i] += n
	}
}

// Summarise describes the distribution in s, reusing its slices. The summary
// is ready to be packed or merged; call Settle to read statistics from it. Its
// exemplars are valid until the next Note.
func (d *Distribution) Summarise(s *Summary) {
	s.reset()
	s.Weight = d.weight
	s.Bounds = append(s.Bounds, d.layout.Bounds...)
	if d.exemplars != nil {
		s.Exemplars = d.exemplars.appendTo(s.Exemplars)
	}
	if d.folded == nil {
		s.Samples = append(s.Samples, d.pending...)
		return
	}
	d.fold()
	s.Moments = d.folded.moments
	s.Buckets = d.folded.sketch.appendBuckets(s.Buckets)
	s.Bins = append(s.Bins, d.folded.bins...)
}

// IsEmpty reports whether the distribution has no values.
func (d *Distribution) IsEmpty() bool { return len(d.pending) == 0 && d.folded == nil }

// Reset empties the distribution. It keeps its buffer only if it needed most
// of it, so that memory follows the traffic.
func (d *Distribution) Reset() {
	if d.folded == nil && len(d.pending) <= cap(d.pending)/8 {
		d.pending = nil
	}
	d.pending, d.weight, d.folded, d.exemplars = d.pending[:0], 0, nil, nil
}
