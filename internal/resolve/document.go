package resolve

import (
	"cmp"
	"slices"
	"strings"

	"weir/internal/series/refusal"
	"weir/metric"
	"weir/parser/document"
	"weir/tags"
)

// A Feed is one series that a document's value goes to.
type Feed struct {
	Series metric.Series
	t      Target
}

// Feeds returns the series for a value, as tags, rules and views shape it. If
// it is to be relayed, views leave it alone.
func (r *Resolver) Feeds(v *document.Value, relay bool) ([]Feed, refusal.Reason) {
	s := Spelling{Format: documentFormat, Name: v.Name, meta: v.Meta, Type: typeOf(v), Timed: true}
	r.Written = append(r.Written[:0], v.Tags...)
	r.source = v.Descriptor
	defer func() { r.source = nil }()
	if v.Kind >= metric.Text {
		return r.resolveText(v)
	}
	why := r.Resolve(&s)
	if !relay {
		why = cmp.Or(why, r.Fault)
	}
	if why != refusal.None {
		return nil, why
	}
	var feeds []Feed
	for i, t := range r.Targets {
		if v.Histogram != nil && t.Transform.isScaled && t.Transform.scale <= 0 {
			return nil, refusal.BadValue // its bounds would no longer rise
		}
		if t.Only == EitherRoute || relay == (t.Only == Relayed) {
			t.Flags |= metric.Once
			feeds = append(feeds, Feed{r.cloneSeries(r.Series[i], v), t})
		}
	}
	if len(feeds) == 0 {
		return nil, refusal.Dropped
	}
	return feeds, refusal.None
}

// resolveText resolves a text or an event, to which neither rules nor views apply.
func (r *Resolver) resolveText(v *document.Value) ([]Feed, refusal.Reason) {
	r.Series = r.Series[:0]
	r.Targets = r.Targets[:0]
	r.text = r.text[:0]
	r.Spelling = Spelling{}
	r.marks = 0
	b := &r.builder
	b.Reset()
	b.AddNodes(v.Name)
	r.addWritten()
	for _, tag := range v.Meta {
		b.AddMeta(tag.Key, tag.Value)
	}
	why := r.finish(v.Kind, Target{Op: metric.Replace, Flags: metric.Once})
	if why != refusal.None {
		return nil, why
	}
	series := r.cloneSeries(r.Series[0], v)
	series.Text = v.Text
	return []Feed{{series, r.Targets[0]}}, refusal.None
}

// IsReading reports whether a value is the reading of a Metrics 2.0 counter,
// whose growth the shards work out.
func IsReading(v *document.Value) bool {
	return v.Kind <= metric.Gauge && !IsExported(v.Descriptor) && slices.Contains(v.Tags, tags.Tag{Key: tags.MType, Value: tags.Counter})
}

func typeOf(v *document.Value) Type {
	switch {
	case v.Kind == metric.Timer:
		return Histogram
	case v.Kind == metric.Set:
		return Set
	case v.Kind == metric.Counter && !IsReading(v):
		return Counter
	case slices.ContainsFunc(v.Tags, isMTypeTag):
		return Untyped
	}
	return Gauge
}

// cloneSeries copies a series out of the resolver's buffers. It clears the descriptor's name
// if the series has been renamed, and its Cumulative if the series is a gauge.
func (r *Resolver) cloneSeries(s metric.Series, v *document.Value) metric.Series {
	s.ID = strings.Clone(s.ID)
	s.Meta = strings.Clone(s.Meta)
	s.Text = ""
	name, _ := tags.Split(s.ID)
	renamed := s.Descriptor.Name == v.Name && tags.Text(name) != string(r.options.appendName(make([]byte, 0, 128), v.Name))
	isGauge := s.Kind == metric.Gauge
	if renamed || isGauge && s.Descriptor.Cumulative {
		d := *s.Descriptor
		d.Cumulative = d.Cumulative && !isGauge
		if renamed {
			d.Name = ""
		}
		s.Descriptor = &d
	}
	return s
}

// Sample returns what a number, or a distribution's count or sum, is to the series.
// It reports false if that overflows.
func (f *Feed) Sample(v *document.Value) (metric.Sample, bool) {
	s := metric.Sample{Value: v.Number, Weight: 1, Source: f.t.Source, Op: f.t.Op, Flags: f.t.Flags}
	t := f.t.Transform
	if h := v.Histogram; h != nil {
		s.Value = h.Sum
		switch {
		case t.counts:
			s.Value = h.Weight
			t.counts = false
		case f.Series.Kind == metric.Gauge && h.Count > 0:
			s.Value = h.Mean() // the nearest that it has to a last value
		case h.Count > 0:
			s.Value *= h.Weight / float64(h.Count)
		}
	} else if v.Kind == metric.Set {
		s.Op, t.counts = metric.Add, false
	} else if v.Descriptor.Type == metric.Int64 {
		s.Whole = uint64(v.Int)
	}
	t.isInt64 = f.Series.Descriptor.Type == metric.Int64
	ok := t.Apply(&s)
	return s, ok
}

// Histogram returns a distribution in the series' unit.
func (f *Feed) Histogram(v *document.Value) *document.Histogram {
	if f.t.Transform.isScaled {
		return v.Histogram.Scaled(f.t.Transform.scale, 1)
	}
	if f.t.Transform.factor == 0 {
		return v.Histogram
	}
	return v.Histogram.Scaled(f.t.Transform.ratio())
}
