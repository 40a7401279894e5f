package metric

import "math"

// Merge adds all that s describes, as if its values had been added one by one.
// If s has buckets and other bounds than d, each bucket counts in the bin of its mean.
func (d *Distribution) Merge(s *Summary) {
	for _, e := range s.Exemplars {
		d.Note(e)
	}
	count := uint64(len(s.Samples))
	if len(s.Buckets) > 0 {
		count = s.Count
	}
	if d.isWeighted && count > 0 && s.Weight > 0 {
		d.mergeWeighted(s, count)
		d.weight += s.Weight
		return
	}
	d.weight += s.Weight
	for _, v := range s.Samples {
		d.keep(v)
	}
	if len(s.Buckets) > 0 {
		d.mergeBuckets(s)
	}
}

func (d *Distribution) mergeBuckets(s *Summary) {
	if !d.takeReserve() {
		d.mergeMoments(s)
		return
	}
	d.fold(nil, false)
	if have := d.folded.moments.Count; have > math.MaxInt64 || s.Count > math.MaxInt64-have {
		// Counts would wrap. Sinks leave out and count what is infinite.
		d.weight, d.folded.moments.Sum = math.Inf(1), math.Inf(1)
		return
	}
	d.fold(s, false)
}
