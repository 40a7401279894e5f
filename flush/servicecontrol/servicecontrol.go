// Package servicecontrol writes points as the MetricValueSets of Google's
// Service Control API, with a MetricDescriptor for each: one document a block.
//
// A document is at most 48 times the size of its block's packed points, beside the text that
// they share: the host, the project and the descriptors. A gauge starts when it ends, and every
// other value starts earlier. A unit is the view's or the sender's, else the Metrics 2.0 unit,
// else ms for a timer sent as ms, else 1.
//
// The messages: https://github.com/googleapis/googleapis/blob/master/google/api/servicecontrol/v1/metric_value.proto
package servicecontrol

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"time"

	"weir/flush"
	"weir/flush/internal/jsontext"
	"weir/internal/series/escape"
	"weir/internal/series/event"
	"weir/internal/series/host"
	"weir/internal/text/numeral"
	"weir/internal/text/spelling"
	"weir/metric"
	"weir/tags"
)

// ContentType is the media type of one document. To post each on its own, set
// SingleBlock in flush.SinkOptions.
const ContentType = "application/json"

const eventsSuffix = "/events"

// New returns an encoder. It ignores the options for timer statistics, since
// it writes whole distributions.
func New(o flush.Options) flush.Encoder {
	return &encoder{
		host: host.NewMarker(o), project: cmp.Or(jsontext.Valid(o.Project), "-"),
		units: spelling.ToUCUM(), names: newRegistry(maxNames), doc: newDocument(),
	}
}

type encoder struct {
	host    host.Marker
	project string
	units   spelling.Cache
	names   registry
	began   time.Time // the start of the first block

	// The current block.
	doc     document
	skipped int

	// Scratch.
	histogram histogram
	labels    []tags.Tag
}

func (e *encoder) Append(dst []byte, b *metric.Block) ([]byte, int) {
	e.gather(b)
	return e.doc.finish(dst), e.skipped
}

// Preview calls visit with the document that Append would write, if any, and the
// names of its metrics.
func (e *encoder) Preview(b *metric.Block, visit func(document string, names []string)) {
	e.gather(b)
	var names []string
	for _, set := range e.doc.sets {
		names = append(names, strings.Clone(set.name))
	}
	if len(names) > 0 {
		visit(strings.TrimSuffix(string(e.doc.finish(nil)), "\n"), names)
	}
}

// gather puts a block's points in the document.
func (e *encoder) gather(b *metric.Block) {
	e.skipped = 0
	if e.began.IsZero() {
		e.began = b.Start
	}
	for p := range b.Points() {
		if isFinite(p) {
			e.point(p, &b.Period)
		} else {
			e.skipped++
		}
	}
}

// isFinite reports whether a point has a value to write. A distribution needs
// its mean, for a reader would take a missing one for 0.
func isFinite(p *metric.Point) bool {
	switch p.Kind {
	case metric.Timer:
		return p.Summary.Count <= math.MaxInt64 && numeral.IsFinite(p.Summary.Sum)
	case metric.Set:
		return math.Abs(p.Value) < 1<<63
	}
	return numeral.IsFinite(p.Value)
}

func (e *encoder) point(p *metric.Point, period *metric.Period) {
	if p.Kind == metric.Timer {
		p = thinned(p)
	}
	var d metric.Descriptor
	if p.Descriptor != nil {
		d = *p.Descriptor
	}
	name, list := tags.Split(p.ID)
	s := e.shapeOf(p, &d, list)
	plain := e.host.Prefix + cmp.Or(jsontext.Valid(d.Name), tags.Text(name))
	firstAttempt := 0
	if escape.In(name) && strings.HasSuffix(plain, eventsSuffix) {
		firstAttempt = 1 // without a suffix, a receiver would take it for a distribution's companion
	}
	name = e.names.claimFrom(firstAttempt, plain, s)
	e.labels = restoreText(appendLabels(e.labels[:0], e.host.Tag(list), d.Columns))
	r := row{list: list, labels: e.labels, span: e.spanOf(p, s.kind, period)}
	e.doc.end(e.appendValue(e.doc.begin(name, s, d.Description, &r), p, &d, s.valueType))
	if name != plain && e.names.mayShare(plain, s) {
		e.doc.sets[e.doc.open].plain = plain
	}
	if p.Kind == metric.Counter && s.kind == cumulative && tags.Get(list, tags.MType) == tags.Counter {
		e.doc.sets[e.doc.open].isSum = true
	}
	if d.Mapping != nil && d.Mapping.HasFinalName {
		e.doc.sets[e.doc.open].mapping = d.Mapping
	}
	if p.Kind == metric.Timer {
		e.events(p, name, s.kind, &r)
	}
}

func (e *encoder) appendValue(dst []byte, p *metric.Point, d *metric.Descriptor, valueType string) []byte {
	switch valueType {
	case boolType:
		return strconv.AppendBool(append(dst, `"boolValue":`...), p.Value != 0)
	case int64Type:
		n := p.Int
		if p.Kind == metric.Set {
			n = int64(math.Round(p.Value))
		}
		return appendInt64(append(dst, `"int64Value":`...), n)
	case stringType:
		text := p.Text
		if p.Kind == metric.Event {
			text = event.Plain(text)
		}
		return jsontext.String(append(dst, `"stringValue":`...), jsontext.Valid(text))
	case distributionType:
		return e.appendDistribution(append(dst, `"distributionValue":`...), p.Summary, d.Buckets)
	}
	return appendDoubleValue(dst, p.Value)
}

// events writes the companion of a timer whose samples are not all its events.
// A distribution's count cannot be scaled, since its buckets must add up to it.
func (e *encoder) events(p *metric.Point, timer, kind string, r *row) {
	switch weight := p.Summary.Weight / float64(max(p.Share, 1)); {
	case !numeral.IsFinite(weight):
		e.skipped++
	case weight != float64(p.Summary.Count):
		s := shape{metric.Counter, kind, doubleType, "1"}
		const description = "The events that the samples of a distribution stand for."
		e.doc.end(appendDoubleValue(e.doc.begin(e.names.claim(timer+eventsSuffix, s), s, description, r), weight))
	}
}

func appendDoubleValue(dst []byte, v float64) []byte {
	return numeral.Append(append(dst, `"doubleValue":`...), v)
}

// appendInt64 writes a string, as protobuf's JSON does for all 64-bit integers.
func appendInt64(dst []byte, n int64) []byte {
	return append(strconv.AppendInt(append(dst, '"'), n, 10), '"')
}
