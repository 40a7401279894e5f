package servicecontrol

import (
	"math"

	"weir/internal/series/statistic"
	"weir/metric"
)

// thinned returns a timer with no more values than events, but one at least. A mapped timer has more if its
// weights are mixed and not whole, and a receiver would take each value for an event.
func thinned(p *metric.Point) *metric.Point {
	s := p.Summary
	events := max(math.Round(s.Weight), 1)
	if !statistic.IsWeighted(p.Descriptor) || !(events < float64(s.Count)) {
		return p
	}
	factor := events / float64(s.Count)
	thin := &metric.Summary{Moments: s.Moments, Weight: s.Weight, Bounds: s.Bounds, Exemplars: s.Exemplars}
	thin.Count, thin.Sum, thin.SumSquares, thin.Deviation = uint64(events), s.Sum*factor, s.SumSquares*factor, s.Deviation*factor
	bins, values := thinner{factor: factor}, thinner{factor: factor}
	for _, n := range s.Bins {
		thin.Bins = append(thin.Bins, bins.keep(n))
	}
	for _, v := range s.Samples {
		if values.keep(1) > 0 {
			thin.Samples = append(thin.Samples, v)
		}
	}
	for _, b := range s.Buckets {
		if n := values.keep(b.Count); n > 0 {
			thin.Buckets = append(thin.Buckets, metric.Bucket{Index: b.Index, Count: n, Sum: b.Sum / float64(b.Count) * float64(n)})
		}
	}
	point := *p
	point.Summary = thin
	return &point
}

// A thinner rounds the running count, which keeps every rank within half an event.
type thinner struct {
	factor     float64
	seen, kept uint64
}

// keep returns how many of the next n values to keep.
func (t *thinner) keep(n uint64) uint64 {
	before := t.kept
	t.seen += n
	t.kept = uint64(math.Round(float64(t.seen) * t.factor))
	return t.kept - before
}
