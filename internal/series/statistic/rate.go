package statistic

import (
	"time"

	"weir/metric"
)

// IsCumulative reports whether a point is a running total that a flush does not empty.
func IsCumulative(p *metric.Point) bool {
	return p.Descriptor != nil && p.Descriptor.Cumulative && (p.Kind == metric.Counter || p.Kind == metric.Timer || p.Kind == metric.Set)
}

// IsWeighted reports whether a timer counts each value as often as its sample rate says, as a mapped one does.
// Its summary's counts and sums are then those of the events, once multiplied by Weight over Count.
func IsWeighted(d *metric.Descriptor) bool { return d != nil && d.Mapping != nil && !d.Cumulative }

// Rate returns how fast a counter's total or a timer's events grew, a second,
// in an interval of so many seconds. It reports false if the point has no rate.
func Rate(p *metric.Point, seconds float64) (float64, bool) {
	if IsCumulative(p) {
		return p.Rate, p.HasRate
	}
	if IsGaugeDistribution(p.Descriptor) {
		return 0, false
	}
	if p.Origin == metric.Relayed {
		if p.Start == 0 || p.Start >= p.Time {
			return 0, false
		}
		seconds = time.Unix(0, p.Time).Sub(time.Unix(0, p.Start)).Seconds()
	}
	if p.Summary != nil {
		return p.Summary.Weight / seconds / float64(max(p.Share, 1)), true
	}
	return p.Value / seconds, true
}
