package exposition

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"
)

// maxExemplarRunes is what OpenMetrics allows for an exemplar's names and values together.
const maxExemplarRunes = 128

func (e *Exemplar) isValid() bool {
	runes := 0
	for _, l := range e.Labels {
		if strings.IndexByte(l.Value, 0) >= 0 {
			return false // Prometheus reads NUL in a series' label, but here it fails the scrape
		}
		runes += len(l.Key) + utf8.RuneCountInString(l.Value)
	}
	return runes > 0 && runes <= maxExemplarRunes && !math.IsNaN(e.Value) && e.Time >= 0
}

// latestByBucket returns the latest exemplar of each bucket, or nil for one without. The last
// bucket is +Inf, which is the only one of a counter. It reuses the memory of buckets.
func latestByBucket(buckets []*Exemplar, all []Exemplar, bounds []float64) []*Exemplar {
	buckets = slices.Grow(buckets[:0], len(bounds)+1)[:len(bounds)+1]
	clear(buckets)
	for i := range all {
		e := &all[i]
		bucket, _ := slices.BinarySearch(bounds, e.Value)
		if e.isValid() && (buckets[bucket] == nil || e.Time >= buckets[bucket].Time) {
			buckets[bucket] = e
		}
	}
	return buckets
}
