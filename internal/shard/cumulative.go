package shard

import (
	"math"

	"weir/internal/text/numeral"
	"weir/metric"
)

// A cumulative series keeps the open interval's amount apart from the total before
// it, which is detail.flushed. A rate is never the difference of two float totals,
// since one huge value would round all later growth away.

// flushedCount returns what to add to a cumulative series' value for its total.
func (d *detail) flushedCount(kind metric.Kind) float64 {
	if kind != metric.Counter {
		return 0
	}
	return d.flushed
}

// openAmount returns a counter's sum, or a timer's events, in the open interval.
func (s *store) openAmount(e *entry) float64 {
	if kind, _ := splitKey(e.Key()); kind != metric.Timer {
		return e.Value.value
	}
	s.timers.at(e.Value.state).Summarise(&s.summary)
	return s.summary.Weight
}

// gain returns what a cumulative series, read into p, has gained since the latest flush.
func (s *store) gain(e *entry, p *metric.Point) float64 {
	return s.exactGain(&e.Value, p, s.openAmount(e))
}

// exactGain returns the open amount, without rounding if the series is of whole numbers.
func (s *store) exactGain(v *series, p *metric.Point, amount float64) float64 {
	isWhole := p.Kind == metric.Counter && p.Descriptor.Type == metric.Int64
	if isWhole && numeral.IsFinite(p.Value) && math.Abs(amount) < 1<<62 {
		return float64(p.Int - s.detailOf(v).flushedInt)
	}
	return amount
}

// accumulate adds the interval, flushed as p, to the total. A total that has
// overflowed starts again, with a new start time.
func (s *shard) accumulate(e *entry, p *metric.Point) {
	v := &e.Value
	d := s.detailOf(v)
	if p.Kind == metric.Set {
		v.value = 0
		return
	}
	switch {
	case hasOverflowed(p):
		s.releaseState(e)
		s.openState(e, d.descriptor)
		d.start, d.flushed, d.flushedInt = s.sweeping.end, 0, 0
	case p.Kind == metric.Timer:
		d.flushed = p.Summary.Weight
		s.timers.at(v.state).Merge(&metric.Summary{Weight: -s.openAmount(e)}) // leaves its values, and no events
	default:
		d.flushed, d.flushedInt = p.Value, p.Int
	}
	v.value = 0
}

func hasOverflowed(p *metric.Point) bool {
	if p.Kind != metric.Timer {
		return !numeral.IsFinite(p.Value)
	}
	const maxCount = 1 << 62 // past this, the next merge could wrap
	return !numeral.IsFinite(p.Summary.Weight) || !numeral.IsFinite(p.Summary.Sum) || p.Summary.Count > maxCount
}

// splitTotal leaves in a restored series, and in its point, only the open interval's amount.
func splitTotal(v *series, p *metric.Point, saved *savedSeries) {
	total := &v.value
	if p.Kind == metric.Timer {
		total = &p.Summary.Weight
	}
	switch {
	case p.HasRate:
		*total = p.Rate
	case numeral.IsFinite(saved.flushed): // the first release saved totals alone
		*total -= saved.flushed
	default:
		*total = 0
	}
}
