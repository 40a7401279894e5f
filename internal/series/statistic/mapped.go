package statistic

import (
	"math"
	"slices"

	"weir/internal/series/mapped"
	"weir/metric"
)

// HasTimesOfTTL reports whether a point's Start and Time say how long its series lasts, and not
// which time its values cover.
func HasTimesOfTTL(p *metric.Point) bool {
	return p.Origin == metric.Aggregated && p.Time != 0 && !IsCumulative(p)
}

func isMappedSummary(d *metric.Descriptor) bool {
	return d.Mapping != nil && d.Mapping.Observer == mapped.Summary
}

// withQuantiles adds those that are missing to a list of percentiles.
func withQuantiles(percents, quantiles []float64) []float64 {
	all := slices.Clone(percents)
	for _, q := range quantiles {
		percent := math.Round(q*1e12) / 1e10 // 0.07 times 100 is not 7
		if percent > 0 && !slices.Contains(all, percent) {
			all = append(all, percent)
		}
	}
	return all
}

// inclusiveBounds returns a timer's bounds as its mapping has them, unless they come from elsewhere.
func inclusiveBounds(timer *metric.Point) (_ []float64, ok bool) {
	d := timer.Descriptor
	if d == nil || d.Mapping == nil || len(d.Mapping.Buckets) == 0 {
		return nil, false
	}
	return d.Mapping.Buckets, mapped.BinsAreExact(timer.Summary.Bounds, d.Mapping.Buckets)
}
