package metric

import (
	"cmp"
	"slices"
)

// Peek is Summarise without its effects: it folds nothing, so whatever comes later gives the same
// summary, to the last bit, as if Peek had not been called.
func (d *Distribution) Peek(s *Summary) {
	s.reset()
	s.Weight = d.weight
	s.Bounds = append(s.Bounds, d.layout.Bounds...)
	if d.exemplars != nil {
		log := *d.exemplars
		log.entries = slices.Clone(log.entries)
		log.prune(d.layout.exemplarLimit())
		s.Exemplars = log.appendTo(s.Exemplars)
	}
	switch {
	case d.form == formMoments:
		d.summariseMoments(s)
	case d.folded == nil:
		s.Samples = append(s.Samples, d.pending...)
	default:
		d.peekFolded(s)
	}
}

// peekFolded adds the pending values to the summary, where fold would add them to the distribution.
func (d *Distribution) peekFolded(s *Summary) {
	f := d.folded
	s.Moments = f.moments
	s.merge(momentsOf(d.pending))
	s.Bins = append(s.Bins, f.bins...)
	countBins(s.Bins, s.Bounds, d.pending)
	if !f.isCompact() {
		s.Buckets = addToBuckets(f.sketch.appendBuckets(s.Buckets), d.pending)
		return
	}
	cells := f.cells
	cells.sorted = append(make([]cell, 0, cap(cells.sorted)), cells.sorted...)
	allowed := d.valuesSize() + d.layout.Budget.room() - foldedSize - 8*compactPending
	for _, v := range d.pending {
		cells.add(BucketIndex(v), 1, allowed)
	}
	s.Buckets = cells.appendBuckets(s.Buckets, s.Moments)
}

func addToBuckets(buckets []Bucket, values []float64) []Bucket {
	for _, v := range values {
		index := BucketIndex(v)
		i, isThere := slices.BinarySearchFunc(buckets, index, func(b Bucket, index int32) int { return cmp.Compare(b.Index, index) })
		if !isThere {
			buckets = slices.Insert(buckets, i, Bucket{Index: index})
		}
		buckets[i].Count++
		buckets[i].Sum += v
	}
	return buckets
}
