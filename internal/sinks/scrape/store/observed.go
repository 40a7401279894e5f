package store

import (
	"math"
	"slices"

	"weir/internal/series/statistic"
	"weir/internal/sinks/prometheus/naming"
	"weir/internal/sinks/scrape/window"
	"weir/metric"
)

// observed is what a timer held when the store last took from it, in its own unit.
type observed struct {
	count       uint64
	events, sum float64 // the sum is that of the samples, whatever their rates
	samples     []float64
	buckets     []metric.Bucket
	bins        []uint64
}

func (o *observed) size() int64 {
	if o == nil {
		return 0
	}
	return observedSize(len(o.samples), len(o.buckets), len(o.bins))
}

func observedSize(samples, buckets, bins int) int64 {
	return int64(96 + 8*samples + 24*buckets + 8*bins)
}

func observe(p *metric.Point) *observed {
	s := p.Summary
	return &observed{
		count: s.Count, events: eventsOf(p), sum: s.Sum,
		samples: slices.Clone(s.Samples), buckets: slices.Clone(s.Buckets), bins: slices.Clone(s.Bins),
	}
}

// eventsOf returns a timer's count, corrected for sample rates.
func eventsOf(p *metric.Point) float64 { return p.Summary.Weight / float64(max(p.Share, 1)) }

// copiesIn returns how often a timer now has each value that was observed. A weighted one
// multiplies its values when a sample comes that stands for fewer events than they do.
func (o *observed) copiesIn(p *metric.Point) uint64 {
	events := eventsOf(p)
	if o.count == 0 || p.Summary.Count == 0 || events <= 0 || !statistic.IsWeighted(p.Descriptor) {
		return 1
	}
	before, now := o.events/float64(o.count), events/float64(p.Summary.Count)
	return max(uint64(math.Round(before/now)), 1)
}

// A gain is what a timer has had since it was last observed, in the unit of its name.
type gain struct {
	runs        []window.Run // rising
	samples     uint64       // in the runs
	bins        []uint64     // of the timer's own bounds
	events, sum float64
}

// measure sets the gain to the difference between a timer and what it was.
func (g *gain) measure(p *metric.Point, was *observed, by naming.Scale) {
	*g = gain{runs: g.runs[:0], bins: g.bins[:0]}
	if p.Summary.Count == 0 {
		return
	}
	copies := was.copiesIn(p)
	g.events = eventsOf(p) - was.events
	if earlier := was.count * copies; p.Summary.Count > earlier {
		g.sum = by.Of((p.Summary.Sum - was.sum*float64(copies)) * (g.events / float64(p.Summary.Count-earlier)))
	} else {
		g.sum = by.Of(p.Summary.Mean() * g.events)
	}
	var met uint64 // of the earlier samples, with their copies
	for _, v := range p.Summary.Samples {
		for met/copies < uint64(len(was.samples)) && was.samples[met/copies] < v {
			met++
		}
		if met/copies < uint64(len(was.samples)) && was.samples[met/copies] == v {
			met++
		} else {
			g.add(by.Of(v), 1)
		}
	}
	g.addBuckets(p.Summary, was, copies, by)
	if g.samples == 0 && g.events > 0 { // the shard had no room for more than the moments
		g.add(g.sum/g.events, 1)
	}
	if len(g.runs) > 0 && g.runs[0].Value >= 0 {
		g.sum = max(g.sum, 0) // or rounding could lower the sum, which would pass for a reset
	}
	for i, n := range p.Summary.Bins {
		if len(was.bins) == len(p.Summary.Bins) {
			n -= min(n, was.bins[i]*copies)
		}
		g.bins = append(g.bins, n)
	}
}

// addBuckets allows for a timer that has folded its samples since.
func (g *gain) addBuckets(s *metric.Summary, was *observed, copies uint64, by naming.Scale) {
	samples, earlier := was.samples, was.buckets
	for _, b := range s.Buckets {
		mean, count := meanOf(b), b.Count
		if metric.BucketIndex(s.Min) == b.Index { // a mean may be rounded past the extremes
			mean = max(mean, s.Min)
		}
		if metric.BucketIndex(s.Max) == b.Index {
			mean = min(mean, s.Max)
		}
		for ; len(samples) > 0 && metric.BucketIndex(samples[0]) <= b.Index; samples = samples[1:] {
			count -= min(count, copies)
		}
		for ; len(earlier) > 0 && earlier[0].Index <= b.Index; earlier = earlier[1:] {
			count -= min(count, earlier[0].Count*copies)
		}
		if count > 0 {
			g.add(by.Of(mean), count)
		}
	}
}

// meanOf stays in the bucket even where the sum has overflowed.
func meanOf(b metric.Bucket) float64 {
	low, high := b.Magnitudes()
	mean := math.Abs(b.Sum / float64(b.Count))
	if !(low <= mean && mean < high) {
		mean = low
	}
	return math.Copysign(mean, float64(b.Index))
}

func (g *gain) add(value float64, count uint64) {
	g.runs = append(g.runs, window.Run{Value: min(max(value, -math.MaxFloat64), math.MaxFloat64), Count: count})
	g.samples += count
}
