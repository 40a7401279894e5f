package streams

import (
	"math"
	"slices"

	"weir/internal/text/numeral"
	"weir/metric"
)

// A batch is the values to add to a histogram.
type batch struct {
	runs    []run // in rising order
	samples uint64
	// bins are the samples in each explicit bucket, unless only the runs say.
	bins            []uint64
	events, sum     float64
	least, greatest float64
	lacksExtremes   bool
	exemplars       []metric.Exemplar
}

// A run is some samples of about one value.
type run struct {
	value float64
	count uint64
}

func (b *batch) reset() { *b = batch{runs: b.runs[:0], bins: b.bins[:0], exemplars: b.exemplars[:0]} }

func (b *batch) fill(p *metric.Point, to shape) {
	s := p.Summary
	b.reset()
	if s.Count == 0 {
		return
	}
	for _, v := range s.Samples {
		b.addRun(v, 1)
	}
	for _, bucket := range s.Buckets {
		b.addRun(min(max(valueOf(bucket), s.Min), s.Max), bucket.Count)
	}
	b.events = s.Weight / float64(max(p.Share, 1))
	b.sum, b.least, b.greatest = s.Sum*(b.events/float64(s.Count)), s.Min, s.Max
	if to.isOwn && len(s.Buckets) > 0 {
		b.takeBins(p, to.bounds)
	} else if to.isOwn {
		b.countBins(to.bounds)
	}
	for _, e := range s.Exemplars {
		if numeral.IsFinite(e.Value) {
			b.exemplars = append(b.exemplars, e)
		}
	}
}

func (b *batch) addRun(value float64, count uint64) {
	b.samples += count
	if last := len(b.runs) - 1; last >= 0 && b.runs[last].value == value {
		b.runs[last].count += count
	} else {
		b.runs = append(b.runs, run{value, count})
	}
}

// valueOf returns the value that stands for a bucket's: their mean, if that is known. Weir's buckets include their lower
// bound, and OTLP's their upper, so it matters that a repeated 1, 2 or 4 comes back as it was.
func valueOf(b metric.Bucket) float64 {
	low, high := b.Magnitudes()
	high = min(high, math.MaxFloat64)
	mean := math.Abs(b.Sum / float64(b.Count))
	if !(mean >= low && mean < high) {
		mean = low + (high-low)/2
	}
	return math.Copysign(mean, float64(b.Index))
}

// countBins sorts the runs into buckets with inclusive upper bounds.
func (b *batch) countBins(bounds []float64) {
	b.bins = append(b.bins[:0], make([]uint64, len(bounds)+1)...)
	bin := 0
	for _, r := range b.runs {
		for bin < len(bounds) && r.value > bounds[bin] {
			bin++
		}
		b.bins[bin] += r.count
	}
}

// takeBins takes the exact counts of a folded timer. A view's bins include their lower
// bound, so samples that are known to equal one move down.
func (b *batch) takeBins(p *metric.Point, bounds []float64) {
	b.bins = append(b.bins[:0], p.Summary.Bins[:len(bounds)]...)
	above := b.samples
	for _, n := range b.bins {
		above -= n
	}
	b.bins = append(b.bins, above)
	if p.Descriptor == nil || p.Descriptor.View == "" {
		return // a sender's runs are only estimates from its bins
	}
	for _, r := range b.runs {
		if i, isOnBound := slices.BinarySearch(p.Summary.Bounds[:len(bounds)], r.value); isOnBound && bounds[i] == r.value {
			moved := min(r.count, b.bins[i+1])
			b.bins[i], b.bins[i+1] = b.bins[i]+moved, b.bins[i+1]-moved
		}
	}
}

// keepExemplarsAfter returns the time of the latest.
func (b *batch) keepExemplarsAfter(sent int64) (latest int64) {
	b.exemplars = slices.DeleteFunc(b.exemplars, func(e metric.Exemplar) bool { return sent != 0 && e.Time <= sent })
	latest = max(sent, 1)
	for _, e := range b.exemplars {
		latest = max(latest, e.Time)
	}
	return latest
}
