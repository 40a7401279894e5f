package totals

import (
	"math"
	"slices"

	"weir/internal/series/statistic"
	"weir/internal/sinks/prometheus/naming"
	"weir/internal/text/numeral"
	"weir/metric"
)

const (
	// maxCells holds every bucket of 64 powers of two. Past it, a histogram starts over.
	maxCells = 4096
	// maxEvents is where a float stops counting by ones.
	maxEvents = 1 << 53
)

// scratch is the memory for one timer.
type scratch struct {
	batch   batch
	bounds  []float64
	source  []cell
	merged  []cell
	summary metric.Summary
	gauge   *metric.Descriptor
}

func (t *Totals) timer(u *update) {
	s, x := u.Summary, &t.scratch
	before := u.histogram.size()
	bounds := t.boundsOf(u)
	startsOver := u.isNew || u.startsFromZero || u.isCleared
	u.isCleared = false
	if h := u.histogram; h != nil && s.Count > 0 && !slices.Equal(h.bounds, bounds) {
		t.markStale(u.id, u.series, u.zeroAt)
		u.histogram, startsOver = newHistogram(bounds), true
		u.histogram.previous, u.histogram.exemplarTime = h.previous, h.exemplarTime
	} else if h == nil {
		u.histogram = newHistogram(bounds)
	}
	h := u.histogram

	events := s.Weight / float64(max(u.Share, 1))
	sum := 0.0
	if s.Count > 0 {
		sum = u.scale.Of(s.Sum * (events / float64(s.Count)))
	}
	x.batch.reset()
	switch {
	case !(events >= 0 && events < maxEvents) || !numeral.IsFinite(sum):
		t.stats.Overflowed++
	case !u.isCumulative:
		x.batch.fill(s, u.scale, events, sum)
	case u.isNew && !u.startsFromZero && events == float64(s.Count):
		// These are the counts that an earlier process would have sent, so they go on from them.
		t.growth(u, events, sum)
		startsOver = false
	case u.isNew && !u.startsFromZero:
		// Rounding could put a bucket below what it was, which would pass for a reset.
		t.growth(u, events, sum)
		x.batch.reset()
	default:
		t.growth(u, events, sum)
	}
	if !u.isCumulative {
		h.previous = nil
	}

	if n := len(h.cells); !startsOver && n > 0 && x.batch.events > 0 {
		grown := n + h.missingCells(&x.batch)
		startsOver = grown > maxCells || grown > cap(h.cells) && !t.hasRoomToGrow(u, grown) ||
			float64(h.count)+x.batch.events >= maxEvents || !numeral.IsFinite(h.sum+x.batch.sum) ||
			!u.isCumulative && numeral.LosesPrecision(h.sum, x.batch.sum)
	}
	var descriptor *metric.Descriptor
	if statistic.IsGaugeDistribution(u.Descriptor) {
		h.reset()
		descriptor = t.gaugeDescriptor()
	} else if startsOver {
		h.reset()
		t.emit(u.series, u.zeroAt, metric.Point{ID: u.id, Summary: h.summarise(&x.summary)})
	}
	x.merged = h.add(&x.batch, x.merged)
	h.summarise(&x.summary)
	h.takeExemplars(&x.summary, s.Exemplars, u.scale, u.isCumulative)
	t.emit(u.series, u.at, metric.Point{ID: u.id, Summary: &x.summary, Descriptor: descriptor})
	t.stats.Bytes += h.size() - before
}

// gaugeDescriptor returns the descriptor that all samples of gauge histograms share.
func (t *Totals) gaugeDescriptor() *metric.Descriptor {
	if t.scratch.gauge == nil {
		t.scratch.gauge = &metric.Descriptor{Type: metric.GaugeDistribution}
	}
	return t.scratch.gauge
}

// boundsOf returns a timer's classic bounds, in the unit of its name. There are
// none only if its sender gave no buckets.
func (t *Totals) boundsOf(u *update) []float64 {
	if u.Descriptor != nil && u.Descriptor.Buckets.Scheme == metric.Unknown {
		return nil
	}
	t.scratch.bounds = appendBounds(t.scratch.bounds[:0], u.Summary.Bounds, u.scale)
	if len(t.scratch.bounds) > 0 {
		return t.scratch.bounds
	}
	return t.options.Bounds
}

func appendBounds(dst, bounds []float64, by naming.Scale) []float64 {
	for _, bound := range bounds {
		bound = by.Of(bound)
		if numeral.IsFinite(bound) && (len(dst) == 0 || bound > dst[len(dst)-1]) {
			dst = append(dst, bound)
		}
	}
	return dst
}

// A cumulativeTimer is what a cumulative timer held at its latest flush.
type cumulativeTimer struct {
	cells       []cell // in its own unit
	events, sum float64
}

// growth fills the batch with what a cumulative timer has gained. Its buckets
// cannot just be passed on: they shift when it folds, or its sample rate changes.
func (t *Totals) growth(u *update, events, sum float64) {
	h, x := u.histogram, &t.scratch
	if h.previous == nil || u.startsFromZero {
		h.previous = new(cumulativeTimer)
	}
	x.source = x.source[:0]
	for _, v := range u.Summary.Samples {
		x.source = appendCell(x.source, metric.BucketIndex(v), 1)
	}
	for _, b := range u.Summary.Buckets {
		x.source = appendCell(x.source, b.Index, b.Count)
	}
	earlier := h.previous.cells
	for _, c := range x.source {
		for len(earlier) > 0 && earlier[0].index < c.index {
			earlier = earlier[1:]
		}
		if len(earlier) > 0 && earlier[0].index == c.index {
			c.count -= min(c.count, earlier[0].count)
		}
		if c.count > 0 {
			x.batch.addCell(c, u.scale)
		}
	}
	if x.batch.samples > 0 && events > h.previous.events {
		x.batch.events, x.batch.sum = events-h.previous.events, sum-h.previous.sum
	}
	*h.previous = cumulativeTimer{append(h.previous.cells[:0], x.source...), events, sum}
}

// A batch is the values to add to a histogram, in rising order.
type batch struct {
	entries     []entry
	samples     uint64
	events, sum float64
}

type entry struct {
	cell
	least float64 // decides the classic bucket
}

func (b *batch) reset() { *b = batch{entries: b.entries[:0]} }

func (b *batch) fill(s *metric.Summary, by naming.Scale, events, sum float64) {
	for _, v := range s.Samples {
		v = finite(by.Of(v))
		// Prometheus's buckets include their upper bound, and Weir's their lower.
		b.entries = append(b.entries, entry{cell{metric.BucketIndex(math.Nextafter(v, 0)), 1}, v})
		b.samples++
	}
	for _, bucket := range s.Buckets {
		b.addCell(cell{bucket.Index, bucket.Count}, by)
	}
	b.events, b.sum = events, sum
}

// addCell moves a bucket by its middle, which is at most half a bucket from any of
// its values. With the bucket that it lands in, a quantile is then within 1.7%.
func (b *batch) addCell(c cell, by naming.Scale) {
	low, high := metric.Bucket{Index: c.index}.Magnitudes()
	high = finite(high)
	if c.index < 0 {
		low, high = -high, -low
	}
	c.index = metric.BucketIndex(finite(by.Of(low + (high-low)/2)))
	b.entries = append(b.entries, entry{c, by.Of(low)})
	b.samples += c.count
}

func finite(v float64) float64 { return min(max(v, -math.MaxFloat64), math.MaxFloat64) }
