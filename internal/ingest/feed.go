package ingest

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"weir/internal/resolve"
	"weir/internal/series/refusal"
	"weir/internal/shard"
	"weir/metric"
	"weir/parser/document"
)

// aggregate adds v, which is what is new in total, to a series.
func (r *request) aggregate(to *shard.Group, total, v *document.Value, feed *resolve.Feed) error {
	if feed.Series.Kind == metric.Gauge {
		v = total
	}
	input := shard.Input{Path: v.Path, Series: feed.Series}
	var ok bool
	input.Sample, ok = feed.Sample(v)
	if !ok {
		return errors.New("it is too large for the unit of a view")
	}
	input.Sample.Time = r.endOf(v)
	if v.Descriptor.Cumulative && !v.Start.IsZero() {
		input.Start = v.Start.UnixNano()
	}
	if v.Histogram != nil && feed.Series.Kind == metric.Timer {
		h := feed.Histogram(v)
		input.Distribution = summariser(h, input.Sample.Time)
		if h != v.Histogram {
			r.room -= sizeOfCopy(h)
			input.Series.Descriptor = rescaled(feed.Series.Descriptor, v.Descriptor, h)
		}
	} else if v.Histogram != nil && feed.Series.Kind == metric.Gauge && v.Histogram.Count == 0 {
		return nil
	}
	r.deliver(to, input, v)
	return nil
}

// endOf returns Unix nanoseconds. A value without times ends now.
func (r *request) endOf(v *document.Value) int64 {
	if v.End.IsZero() {
		return r.now.UnixNano()
	}
	return v.End.UnixNano()
}

// summariser is h.Summary, with a time for the exemplars that have none.
func summariser(h *document.Histogram, time int64) func(bounds []float64) (*metric.Summary, error) {
	if len(h.Exemplars) == 0 {
		return h.Summary
	}
	stamped := *h
	stamped.Exemplars = slices.Clone(h.Exemplars)
	for i := range stamped.Exemplars {
		stamped.Exemplars[i].Time = cmp.Or(stamped.Exemplars[i].Time, time)
	}
	return stamped.Summary
}

// rescaled returns a view's descriptor with the sender's buckets in the view's
// unit, unless the view has buckets of its own.
func rescaled(d, sent *metric.Descriptor, h *document.Histogram) *metric.Descriptor {
	if len(d.Buckets.Bounds) == 0 || len(sent.Buckets.Bounds) == 0 || &d.Buckets.Bounds[0] != &sent.Buckets.Bounds[0] {
		return d
	}
	copied := *d
	copied.Buckets = metric.Buckets{Scheme: metric.Explicit, Bounds: append(slices.Clip(h.Bounds), math.Inf(1))}
	return &copied
}

func (r *request) relay(v *document.Value, feeds []resolve.Feed) (err error) {
	for _, feed := range feeds {
		s := feed.Series
		point := &metric.Point{
			ID: s.ID, Meta: s.Meta, Kind: s.Kind, Origin: metric.Relayed, Descriptor: s.Descriptor,
			Value: v.Number, Int: v.Int, Text: v.Text, Time: r.endOf(v),
		}
		if !v.Start.IsZero() {
			point.Start = v.Start.UnixNano()
		}
		if v.Histogram == nil && resolve.IsExported(s.Descriptor) {
			scaled, ok := feed.Sample(v)
			if !ok {
				return errors.New(refusal.BadValue.Explain())
			}
			point.Value = scaled.Value
		}
		if v.Histogram != nil {
			point.Summary, err = summariser(feed.Histogram(v), point.Time)(s.Descriptor.Buckets.Bounds)
			if err != nil {
				return err
			}
		}
		r.deliver(r.shards, shard.Input{Path: v.Path, Series: s, Relayed: point}, v)
	}
	return nil
}
