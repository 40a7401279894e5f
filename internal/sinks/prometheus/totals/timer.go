package totals

import (
	"slices"

	"weir/internal/series/statistic"
	"weir/internal/sinks/scrape/window"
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

	runs      []window.Run
	quantiles []float64
	window    window.Scratch
}

func (t *Totals) timer(u *update) {
	s, x := u.Summary, &t.scratch
	before := u.histogram.size()
	startsOver := t.prepareHistogram(u)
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
		if len(s.Buckets) > 0 && hasExactBins(u.Point) && slices.Equal(h.bounds, u.Descriptor.Mapping.Buckets) {
			x.batch.bins = s.Bins
		}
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

	startsOver = startsOver || t.makeRoom(u)
	var descriptor *metric.Descriptor
	if statistic.IsGaugeDistribution(u.Descriptor) {
		descriptor, startsOver = t.gaugeDescriptor(), !u.isJoining
	}
	if startsOver {
		h.reset()
	}
	if startsOver && descriptor == nil && !u.isVisitor {
		t.emit(u.series, u.zeroAt, metric.Point{ID: u.id, Summary: h.summarise(&x.summary)})
	}
	if h.recent != nil {
		t.addRecent(u)
	} else {
		x.merged = h.add(&x.batch, x.merged, t.options.MaxBuckets)
	}
	h.summarise(&x.summary)
	h.takeExemplars(&x.summary, s.Exemplars, u.scale, u.isCumulative)
	t.sample(u, metric.Point{ID: u.id, Summary: &x.summary, Descriptor: descriptor})
	t.stats.Bytes += h.size() - before
}

// prepareHistogram gives a series the histogram that its point needs, and reports whether that must start from zero.
func (t *Totals) prepareHistogram(u *update) (startsOver bool) {
	bounds, flags, summary := t.shapeOf(u)
	startsOver = u.isNew || u.startsFromZero && !u.isJoining || u.isCleared
	u.isCleared = false
	// Sources with different bounds would reset their series at every flush.
	mayChange := u.Summary.Count > 0 && !u.isRepeated && !u.isJoining
	if h := u.histogram; h == nil || mayChange && !h.hasShape(bounds, flags, summary) {
		if h != nil {
			t.markStale(u.id, u.series, u.zeroAt)
		}
		u.histogram = newHistogram(bounds)
		u.histogram.flags = flags
		if summary != nil {
			u.histogram.recent = &recent{options: summary, began: u.at}
		}
		if h != nil {
			u.histogram.previous, u.histogram.exemplarTime, startsOver = h.previous, h.exemplarTime, true
		}
	}
	return startsOver
}

// makeRoom reports whether a histogram must start over to take the batch.
func (t *Totals) makeRoom(u *update) (startsOver bool) {
	h, b := u.histogram, &t.scratch.batch
	if h.count == 0 || b.events == 0 {
		return false
	}
	grown := len(h.cells) + h.missingCells(b)
	if t.options.MaxBuckets > 0 {
		grown = min(grown, t.options.MaxBuckets+1) // with the cell of zero
	}
	isFull := h.recent == nil && (grown > maxCells || grown > cap(h.cells) && !t.hasRoomToGrow(u, grown))
	return isFull || float64(h.count)+b.events >= maxEvents || !numeral.IsFinite(h.sum+b.sum) ||
		!u.isCumulative && numeral.LosesPrecision(h.sum, b.sum)
}

// gaugeDescriptor returns the descriptor that all samples of gauge histograms share.
func (t *Totals) gaugeDescriptor() *metric.Descriptor {
	if t.scratch.gauge == nil {
		t.scratch.gauge = &metric.Descriptor{Type: metric.GaugeDistribution}
	}
	return t.scratch.gauge
}

// A cumulativeTimer is what a cumulative timer held at its latest flush.
type cumulativeTimer struct {
	cells       []cell // in its own unit
	events, sum float64
}

func (c *cumulativeTimer) size() int64 {
	if c == nil {
		return 0
	}
	return histogramSize + cellSize*int64(cap(c.cells))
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
