package rollup

import (
	"slices"

	"weir/metric"
)

// total gathers the series of one roll-up.
type total struct {
	isAverage bool
	latest    uint64 // the number of the series added last
	flags     metric.Flags

	series, rates uint64
	value, rate   float64
	timer         *metric.Distribution
	set           *metric.Members
}

func (t *Table) newTotal(first *metric.Point, isAverage bool) *total {
	to := &total{isAverage: isAverage, flags: first.Flags}
	switch {
	case first.Kind == metric.Timer:
		// Timers with one name have the same bounds.
		to.timer = new(metric.NewDistribution(&metric.Layout{Exact: t.exactSamples, Bounds: slices.Clone(first.Summary.Bounds)}))
	case first.Kind == metric.Set && !isAverage:
		to.set = new(metric.NewMembers(t.exactMembers))
	}
	return to
}

func (t *total) add(p *metric.Point, members *metric.Members) {
	t.series++
	t.flags &= p.Flags
	switch {
	case t.timer != nil:
		t.timer.Merge(p.Summary)
	case t.set != nil:
		t.set.Merge(members)
	default:
		t.value += p.Value
	}
	if p.HasRate {
		t.rates++
		t.rate += p.Rate
	}
}

func (t *total) point(k key, summary *metric.Summary) metric.Point {
	p := metric.Point{ID: k.id, Kind: k.kind, Flags: t.flags, Value: t.value, Rate: t.rate, HasRate: t.rates > 0}
	if t.timer != nil {
		t.timer.Summarise(summary)
		p.Summary = summary
	} else if t.set != nil {
		p.Value = t.set.Count()
	}
	if t.isAverage {
		p.Value, p.Rate, p.Share = p.Value/float64(t.series), p.Rate/float64(max(t.rates, 1)), t.series
	}
	return p
}
