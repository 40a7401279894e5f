package store

import (
	"math"

	"weir/internal/series/origin"
	"weir/internal/sinks/prometheus/naming"
	"weir/internal/text/numeral"
	"weir/metric"
)

// addCounter adds what a counter's sum for the interval has gained since a peek last showed it.
func (s *Store) addCounter(u *update) {
	taken := new(0.0)
	switch {
	case u.Origin == metric.Relayed: // each point comes once
	case u.key == u.series.source:
		if u.hasRevivedSince(u.series.start) {
			u.series.taken = 0
		}
		taken, u.series.start = &u.series.taken, u.Start
	default:
		src := s.openSource(u)
		if src != nil {
			taken = &src.value
		} else if !u.isFlush {
			return
		}
	}
	value := u.scale.Of(u.Value)
	if naming.HasFinalName(u.Point) && math.IsInf(value, 1) {
		u.count(&s.stats.Overflowed)
		value = math.MaxFloat64
	}
	switch {
	case !numeral.IsFinite(value):
		u.count(&s.stats.Overflowed)
	case u.isSkipped:
		*taken = max(value, 0)
	case value < *taken:
		u.count(&s.stats.LeftOut.Negative)
	default:
		s.raise(u, value-*taken)
		*taken = value
	}
}

// raise adds to a counter. It starts over if one absurd value would otherwise hide all that
// follow, except under a final name, where statsd_exporter's total is the right one. That stops at the largest float.
func (s *Store) raise(u *update, gain float64) {
	v := u.series
	isSwamped := !numeral.IsFinite(v.value+gain) || gain >= minTellingGain && numeral.LosesPrecision(v.value, gain)
	if isSwamped && !naming.HasFinalName(u.Point) {
		s.restart(v)
	}
	v.value = saturated(v.value + gain)
}

// saturated returns the nearest finite value. NaN, the difference of two sums that have overflowed, gives zero.
func saturated(value float64) float64 {
	if math.IsNaN(value) {
		return 0
	}
	return min(max(value, -math.MaxFloat64), math.MaxFloat64)
}

// minTellingGain keeps the rounding of a difference from being taken for a lost value.
const minTellingGain = 1e-3

// addRunningTotal adds the gain of a cumulative counter, or of a Metrics 2.0 counter's reading.
func (s *Store) addRunningTotal(u *update) {
	value, isReading := u.scale.Of(u.Value), u.Kind == metric.Gauge
	if !numeral.IsFinite(value) {
		u.count(&s.stats.Overflowed)
		return
	}
	// After a crash the shards would go on from a lower reading than a peek had shown, which would pass for a reset.
	if isReading && !u.isFlush && s.options.IsSaved && !u.isNew {
		return
	}
	src, isNew := s.lastingSource(u)
	if src == nil {
		return
	}
	switch {
	case u.isSkipped && !isReading:
		src.value = value
	case isNew && !isReading && s.mayBeCounted(u):
		src.value = value - max(u.scale.Of(u.Rate*u.interval.Seconds()), 0)
	case !isReading && u.Start > src.start:
		src.value = 0
	case isReading && value < src.value && value >= 0:
		s.restart(u.series)
		src.value = 0
	}
	src.start = u.Start
	switch {
	case value < src.value && !u.isFlush:
		return // it may rise again before the flush
	case value < src.value:
		s.stats.LeftOut.Negative++
	case u.series.value == src.value:
		u.series.value = value // without the rounding of a difference
	default:
		s.raise(u, value-src.value)
	}
	src.value = value
}

// mayBeCounted reports whether a running total that is new to the store is older than the store or the latest
// renaming. A scraper may have seen it before a crash or under another name, so only what it gains is counted.
func (s *Store) mayBeCounted(u *update) bool {
	return u.Origin == metric.Aggregated && u.Start != 0 && u.Start < max(s.began, s.renamedAt)
}

// addGauge sets a level. Of several sources, the one that was last seen to get a sample wins.
func (s *Store) addGauge(u *update) {
	v, value := u.series, u.scale.Of(u.Value)
	isRepeated := origin.IsRepeated(u.Point)
	switch {
	case u.Origin == metric.Relayed || isRepeated && !v.isMerged:
		v.value = value
	case isRepeated:
	case u.key == v.source:
		if v.isLevelTaken && isSame(v.taken, value) && v.isMerged {
			return
		}
		v.value, v.taken, v.isLevelTaken = value, value, true
	default:
		if src := s.open[u.key]; src != nil && isSame(src.value, value) {
			return
		}
		v.value = value
		src := s.openSource(u)
		if src != nil {
			src.value = value
		}
	}
}

func isSame(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) }

// addSet shows the larger of the last interval's count and the open one's, since an interval starts with no members.
func (s *Store) addSet(u *update) {
	v := u.series
	if u.isFlush && v.pass != s.passes || u.Origin == metric.Relayed {
		v.value = 0
	}
	v.value = max(v.value, u.Value)
}
