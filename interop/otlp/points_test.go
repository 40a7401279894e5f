package otlp

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.opentelemetry.io/collector/pdata/pcommon"
	"go.opentelemetry.io/collector/pdata/pmetric"
)

// A point is a data point of any type, with what it belongs to.
type point struct {
	resource    pcommon.Resource
	metric      pmetric.Metric
	temporality pmetric.AggregationTemporality
	start, end  pcommon.Timestamp
	value       float64 // of a histogram, its sum
	count       uint64

	exponential pmetric.ExponentialHistogramDataPoint
	explicit    pmetric.HistogramDataPoint
}

// streams holds points in their order of arrival, by a key such as "shop.hits name=a,zone=b".
type streams map[string][]point

func (c *collector) streams() streams {
	c.mu.Lock()
	defer c.mu.Unlock()
	all := streams{}
	for _, request := range c.requests {
		for _, resource := range request.ResourceMetrics().All() {
			for _, scope := range resource.ScopeMetrics().All() {
				for _, metric := range scope.Metrics().All() {
					all.addMetric(point{resource: resource.Resource(), metric: metric})
				}
			}
		}
	}
	return all
}

func (s streams) addMetric(p point) {
	switch m := p.metric; m.Type() {
	case pmetric.MetricTypeGauge:
		s.addNumbers(p, m.Gauge().DataPoints())
	case pmetric.MetricTypeSum:
		p.temporality = m.Sum().AggregationTemporality()
		s.addNumbers(p, m.Sum().DataPoints())
	case pmetric.MetricTypeHistogram:
		p.temporality = m.Histogram().AggregationTemporality()
		for _, d := range m.Histogram().DataPoints().All() {
			p.explicit, p.value, p.count = d, d.Sum(), d.Count()
			s.add(p, d)
		}
	case pmetric.MetricTypeExponentialHistogram:
		p.temporality = m.ExponentialHistogram().AggregationTemporality()
		for _, d := range m.ExponentialHistogram().DataPoints().All() {
			p.exponential, p.value, p.count = d, d.Sum(), d.Count()
			s.add(p, d)
		}
	}
}

func (s streams) addNumbers(p point, numbers pmetric.NumberDataPointSlice) {
	for _, d := range numbers.All() {
		p.value = d.DoubleValue() + float64(d.IntValue()) // One of them is zero.
		s.add(p, d)
	}
}

type dataPoint interface {
	Attributes() pcommon.Map
	StartTimestamp() pcommon.Timestamp
	Timestamp() pcommon.Timestamp
	Flags() pmetric.DataPointFlags
}

func (s streams) add(p point, d dataPoint) {
	if d.Flags().NoRecordedValue() {
		return
	}
	p.start, p.end = d.StartTimestamp(), d.Timestamp()
	key := strings.TrimSpace(p.metric.Name() + " " + spell(d.Attributes()))
	s[key] = append(s[key], p)
}

func spell(attributes pcommon.Map) string {
	raw := attributes.AsRaw()
	var pairs []string
	for _, key := range slices.Sorted(maps.Keys(raw)) {
		pairs = append(pairs, fmt.Sprint(key, "=", raw[key]))
	}
	return strings.Join(pairs, ",")
}

// withoutRepeats drops each point that is the same as an earlier one, as a store does that
// keeps one point for a stream and time. It returns how many it dropped.
func (s streams) withoutRepeats() (repeats int) {
	type identity struct {
		start, end pcommon.Timestamp
		value      float64
		count      uint64
	}
	for key, points := range s {
		seen := map[identity]bool{}
		s[key] = slices.DeleteFunc(points, func(p point) bool {
			id := identity{p.start, p.end, p.value, p.count}
			isRepeat := seen[id]
			seen[id] = true
			return isRepeat
		})
		repeats += len(points) - len(s[key])
	}
	return repeats
}

// parts returns the points of a stream that add up to its total: every delta, or the last
// cumulative point of each start time.
func parts(points []point) []point {
	var last []point
	for i, p := range points {
		if p.temporality == pmetric.AggregationTemporalityDelta || i+1 == len(points) || points[i+1].start != p.start {
			last = append(last, p)
		}
	}
	return last
}
