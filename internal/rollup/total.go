package rollup

import (
	"slices"

	"weir/internal/numeral"
	"weir/metric"
)

// total gathers the series of one roll-up.
type total struct {
	isFlushed  bool
	isAverage  bool
	latest     uint64 // the number of the series added last
	flags      metric.Flags
	descriptor *metric.Descriptor // of the first series
	start      int64

	series, rates uint64
	value, rate   float64
	whole         metric.Integer
	bounds        []float64
	mixedBounds   bool
	timer         *metric.Distribution
	set           *metric.Members
}

func (t *Table) newTotal(first *metric.Point, isAverage bool) *total {
	to := &total{isAverage: isAverage, flags: first.Flags, descriptor: first.Descriptor, start: first.Start}
	switch {
	case first.Kind == metric.Timer:
		to.bounds = slices.Clone(first.Summary.Bounds)
		to.timer = new(metric.NewDistribution(&metric.Layout{Exact: t.exactSamples, Bounds: to.bounds}))
	case first.Kind == metric.Set && !isAverage:
		to.set = new(metric.NewMembers(t.exactMembers))
	}
	return to
}

func (t *total) add(p *metric.Point, members *metric.Members) {
	t.series++
	t.flags, t.start = t.flags&p.Flags, min(t.start, p.Start)
	switch {
	case t.timer != nil:
		summary := *p.Summary
		if !slices.Equal(summary.Bounds, t.bounds) {
			t.mixedBounds, summary.Bins = true, nil
		}
		t.timer.Merge(&summary)
	case t.set != nil:
		t.set.Merge(members)
	default:
		if t.value += p.Value; isInt64(p.Descriptor) && numeral.IsFinite(p.Value) {
			t.whole.Add(p.Int)
		} else {
			t.whole.AddFloat(p.Value)
		}
	}
	if p.HasRate {
		t.rates++
		t.rate += p.Rate
	}
}

func (t *total) point(k key, summary *metric.Summary) metric.Point {
	p := metric.Point{ID: k.id, Kind: k.kind, Flags: t.flags, Value: t.value, Rate: t.rate, HasRate: t.rates > 0, Start: t.start}
	if t.descriptor != nil {
		p.Descriptor = t.describe()
	}
	switch {
	case t.timer != nil:
		t.timer.Summarise(summary)
		if p.Summary = summary; t.mixedBounds {
			summary.Bounds, summary.Bins = nil, nil
		}
	case t.set != nil:
		p.Value = t.set.Count()
	case isInt64(p.Descriptor):
		t.whole.Fill(&p)
	}
	if t.isAverage {
		p.Value, p.Rate, p.Share = p.Value/float64(t.series), p.Rate/float64(max(t.rates, 1)), t.series
	}
	return p
}

func isInt64(d *metric.Descriptor) bool { return d != nil && d.Type == metric.Int64 }

func (t *total) describe() *metric.Descriptor {
	d := *t.descriptor
	if t.isAverage || d.Type == metric.Bool {
		d.Type = metric.Double
	}
	if t.mixedBounds {
		d.Buckets = metric.Buckets{}
	}
	return &d
}
