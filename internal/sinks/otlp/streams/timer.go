package streams

import (
	"math"

	"weir/internal/series/mapped"
	"weir/internal/series/statistic"
	"weir/internal/sinks/otlp/message"
	"weir/internal/text/numeral"
	"weir/metric"
)

// maxEvents is where a float stops counting by ones.
const maxEvents = 1 << 53

// scratch is the memory for one timer.
type scratch struct {
	batch  batch
	writer message.HistogramWriter
}

// A shape is the buckets of a histogram.
type shape struct {
	isExplicit bool
	bounds     []float64
	isOwn      bool // they are the timer's own, so its bins count them
}

func (t *Table) shapeOf(p *metric.Point) shape {
	d, bounds := p.Descriptor, p.Summary.Bounds
	switch {
	case d != nil && d.Buckets.Scheme == metric.Unknown:
		return shape{isExplicit: true}
	case len(bounds) == 0 && len(t.options.Bounds) > 0 && d != nil && d.Mapping != nil && d.Mapping.HasFinalName:
		return shape{isExplicit: true, bounds: d.Mapping.Buckets} // its values are in seconds, and the sink's bounds in milliseconds
	case len(bounds) == 0:
		return shape{isExplicit: len(t.options.Bounds) > 0, bounds: t.options.Bounds}
	case d != nil && d.Mapping != nil && mapped.BinsAreExact(bounds, d.Mapping.Buckets):
		bounds = d.Mapping.Buckets
	case math.IsInf(bounds[len(bounds)-1], 1):
		bounds = bounds[:len(bounds)-1]
	}
	return shape{isExplicit: true, bounds: bounds, isOwn: true}
}

func (t *Table) addTimer(u *update) {
	h, b, wanted := u.extra.histogram, &t.scratch.batch, t.shapeOf(u.Point)
	// A sender's bounds hold for its interval only, so an idle timer has none.
	if u.Summary.Count > 0 && !h.hasShape(wanted) {
		t.startOver(u)
		h = newHistogram(wanted)
		u.extra.histogram = h
	}
	b.fill(u.Point, wanted)
	isRunning := statistic.IsCumulative(u.Point)
	switch {
	case !(b.events >= 0 && b.events < maxEvents) || !numeral.IsFinite(b.sum):
		t.stats.Overflowed++
		b.reset()
	case isRunning:
		t.gainOfTimer(u, b)
	default:
		u.extra.previous = nil
	}

	isTooLarge := float64(h.Count)+b.events >= maxEvents || !numeral.IsFinite(h.Sum+b.sum) || !isRunning && numeral.LosesPrecision(h.Sum, b.sum)
	// One negative value must not leave a total without its sum for good.
	regainsSum := h.LacksSum && b.samples > 0 && b.least >= 0
	if u.start == 0 || t.options.IsDelta || statistic.IsGaugeDistribution(u.Descriptor) || isTooLarge || regainsSum {
		t.begin(u)
	}
	h.add(b, t.options.MaxBuckets)
	for i := range b.exemplars {
		e := &b.exemplars[i]
		if e.Time == 0 || e.Time > u.at {
			e.Time = u.at
		}
	}
	t.emit(u, u.at, 0, b.exemplars)
	if t.options.IsDelta {
		h.reset()
	}
}
