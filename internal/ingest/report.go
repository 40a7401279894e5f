package ingest

import (
	"math"
	"slices"

	"weir/internal/shard"
	"weir/metric"
	"weir/parser"
	"weir/parser/document"
	"weir/tags"
)

// addReported is add for a host's value at a centre. Nothing but an event is
// relayed: it would overwrite what the other hosts have sent.
func (r *request) addReported(v *document.Value) error {
	if v.Kind == metric.Event {
		return r.add(v)
	}
	// Levels and the sizes of sets cannot be merged, so each host keeps its own.
	adds := v.Kind == metric.Timer || v.Kind == metric.Counter && !parser.IsReading(v)
	if !adds && !slices.ContainsFunc(v.Tags, func(t tags.Tag) bool { return t.Key == tags.Host && t.Value != "" }) {
		v.Tags = append(slices.Clip(v.Tags), tags.Tag{Key: tags.Host, Value: r.origin.Sender})
	}
	feeds, err := r.feedsOf(v, false)
	if feeds == nil {
		return err
	}
	growth, err := r.growthOf(v)
	if err != nil {
		return err
	}
	if growth.Histogram != nil {
		growth.Histogram = weighted(growth.Histogram)
	}
	isLate := false
	for i := range feeds {
		to, err := r.groupFor(v, &feeds[i])
		if isLate = isLate || to == nil; to != nil {
			err = r.aggregate(to, v, &growth, &feeds[i])
		}
		if err != nil {
			return err
		}
	}
	if isLate {
		r.stats.Late++
	} else {
		r.stats.Aggregated++
	}
	return nil
}

// groupFor returns nil if a value's interval is over.
func (r *request) groupFor(v *document.Value, feed *parser.Feed) (*shard.Group, error) {
	if feed.Series.Descriptor.Cumulative || parser.IsReading(v) {
		return r.shards, nil // these outlive an interval
	}
	if v.End.IsZero() {
		return r.centre.SeriesFor(r.now, r.now)
	}
	return r.centre.SeriesFor(v.End, r.now)
}

// weighted makes a distribution of a host's samples into one of its events, so
// that a host that samples one in ten counts for as much as its traffic.
func weighted(h *document.Histogram) *document.Histogram {
	factor := h.Weight / float64(h.Count)
	if h.Count == 0 || factor <= 1 || h.Weight >= 1<<53 {
		return h
	}
	w := *h
	w.Count, w.Counts = uint64(math.Round(h.Weight)), slices.Clone(h.Counts)
	factor = float64(w.Count) / float64(h.Count)
	w.Sum, w.SumSquares, w.Deviation = h.Sum*factor, h.SumSquares*factor, h.Deviation*factor
	// Rounding the running count keeps every rank within half an event.
	var samples, events uint64
	for i, n := range h.Counts {
		samples += n
		upTo := uint64(math.Round(float64(samples) / float64(h.Count) * float64(w.Count)))
		w.Counts[i], events = upTo-events, upTo
	}
	return &w
}
