package statistic

import (
	"math"
	"strconv"
	"strings"

	"weir/metric"
)

// maxCached bounds the descriptors whose percentiles a Selection remembers.
const maxCached = 1024

type percentile struct {
	percent    float64 // negative for the highest values
	statistics []Statistic
}

func (s *Selection) pickPercentiles(percents []float64) (percentiles []percentile) {
	for _, p := range percents {
		end := lowest
		if p < 0 {
			end = highest
		}
		suffix := strings.NewReplacer(".", "_", "-", "top").Replace(strconv.FormatFloat(p, 'f', -1, 64))
		if picked := s.pick("_"+suffix, end, either); len(picked) > 0 {
			percentiles = append(percentiles, percentile{p, picked})
		}
	}
	return percentiles
}

// percentilesOf returns a descriptor's own percentiles, or else the selection's and its mapping's quantiles.
func (s *Selection) percentilesOf(d *metric.Descriptor) []percentile {
	if d == nil || d.Percentiles == nil && !isMappedSummary(d) {
		return s.percentiles
	}
	own, ok := s.cached[d]
	if !ok {
		if len(s.cached) == maxCached {
			clear(s.cached)
		}
		percents := d.Percentiles
		if percents == nil {
			percents = withQuantiles(s.percents, d.Mapping.Quantiles)
		}
		own = s.pickPercentiles(percents)
		s.cached[d] = own
	}
	return own
}

// covered returns how many of count samples a percentile takes in. It rounds
// exactly as Etsy StatsD does, for which 29% of 50 is 14.
func covered(percent float64, count uint64) uint64 {
	if count == 1 {
		return 1
	}
	return min(count, uint64(math.Round(math.Abs(percent)/100*float64(count))))
}
