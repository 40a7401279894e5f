// Package json writes points as JSON, one object a series a line.
package json

import (
	"strconv"
	"time"

	"weir/flush"
	"weir/flush/internal/jsontext"
	"weir/internal/series/event"
	"weir/internal/series/host"
	"weir/internal/series/statistic"
	"weir/internal/text/numeral"
	"weir/internal/text/spelling"
	"weir/metric"
	"weir/tags"
)

// ContentType is the media type of the encoder's output.
const ContentType = "application/x-ndjson"

// New returns an encoder.
func New(o flush.Options) flush.Encoder {
	return &encoder{statistics: statistic.Select(o.TimerStats, o.Percentiles), host: host.NewMarker(o), units: spelling.ToMetrics20()}
}

type encoder struct {
	statistics *statistic.Selection
	host       host.Marker
	units      spelling.Cache

	// The current block.
	out     []byte
	skipped int
	times   []byte // the members start and end
}

func (e *encoder) Append(dst []byte, b *metric.Block) ([]byte, int) {
	e.out, e.skipped = dst, 0
	e.times = appendTimes(e.times[:0], b.Start, b.End)
	for p := range b.Points() {
		e.object(p, b)
		e.out = append(e.out, '\n')
	}
	dst, e.out = e.out, nil
	return dst, e.skipped
}

// Preview calls visit with each object that Append would write, and the name in it.
func (e *encoder) Preview(b *metric.Block, visit func(document string, names []string)) {
	e.times = appendTimes(e.times[:0], b.Start, b.End)
	for p := range b.Points() {
		e.object(p, b)
		name, _ := tags.Split(p.ID)
		visit(string(e.out), []string{jsontext.Valid(e.host.Prefix + tags.Text(name))})
		e.out = nil
	}
}

func (e *encoder) object(p *metric.Point, b *metric.Block) {
	e.identity(p)
	e.period(p, b.End)
	if p.Kind == metric.Event {
		title, text := event.Split(p.Text)
		e.out = jsontext.String(append(e.out, `,"title":`...), title)
		e.out = jsontext.String(append(e.out, `,"text":`...), text)
	}
	e.out = append(e.out, `,"values":{`...)
	e.values(p, b.Interval.Seconds())
	e.out = append(e.out, '}')
	if p.Kind == metric.Timer && len(p.Summary.Exemplars) > 0 {
		e.exemplars(p.Summary.Exemplars)
	}
	e.out = append(e.out, '}')
}

func (e *encoder) identity(p *metric.Point) {
	name, list := tags.Split(p.ID)
	var columns []string
	if p.Descriptor != nil {
		columns = p.Descriptor.Columns
	}
	out := jsontext.Text(append(append(e.out, `{"name":"`...), e.host.Prefix...), tags.Text(name))
	out = jsontext.Tags(append(out, `","tags":`...), e.host.Tag(list), columns)
	out = jsontext.Tags(append(out, `,"meta":`...), p.Meta, nil)
	out = jsontext.String(append(out, `,"type":`...), p.Kind.String())
	e.out = jsontext.String(append(out, `,"unit":`...), e.unit(p, list))
}

func (e *encoder) unit(p *metric.Point, list string) string {
	switch {
	case tags.Get(list, tags.MType) != "":
		return tags.Text(tags.Get(list, tags.Unit))
	case p.Descriptor != nil && p.Descriptor.Unit != "":
		return e.units.Of(p.Descriptor.Unit)
	case p.Flags&metric.Millis != 0:
		return "ms"
	}
	return ""
}

func (e *encoder) period(p *metric.Point, end time.Time) {
	relayed := p.Origin == metric.Relayed
	if relayed {
		end = time.Unix(0, p.Time)
	}
	switch {
	case statistic.HasTimesOfTTL(p):
		e.out = append(e.out, e.times...)
	// A plain Metrics 2.0 counter has a Start too, but is a gauge here.
	case p.Start != 0 && (p.Descriptor != nil || relayed && p.Kind != metric.Gauge):
		e.out = appendTimes(e.out, time.Unix(0, p.Start), end)
	case relayed:
		e.out = appendTimes(e.out, end, end)
	default:
		e.out = append(e.out, e.times...)
	}
	if statistic.IsCumulative(p) {
		e.out = append(e.out, `,"cumulative":true`...)
	}
}

func (e *encoder) values(p *metric.Point, seconds float64) {
	switch p.Kind {
	case metric.Counter:
		e.typed("count", p)
		if rate, ok := statistic.Rate(p, seconds); ok {
			e.value("rate", rate)
		}
	case metric.Gauge:
		e.typed("value", p)
		if p.HasRate {
			e.value("rate", p.Rate)
		}
	case metric.Set:
		e.value("count", p.Value)
	case metric.Timer:
		e.statistics.Each(p, seconds, func(s *statistic.Statistic, value float64) { e.value(s.Name, value) })
	case metric.Text:
		e.out = jsontext.String(jsontext.Key(e.out, "value"), jsontext.Valid(p.Text))
	}
}

// typed writes a counter's or a gauge's value as its descriptor says.
func (e *encoder) typed(key string, p *metric.Point) {
	switch d := p.Descriptor; {
	case d == nil || d.Type == metric.Double || !numeral.IsFinite(p.Value):
		e.value(key, p.Value)
	case d.Type == metric.Int64:
		e.out = strconv.AppendInt(jsontext.Key(e.out, key), p.Int, 10)
	default:
		e.out = strconv.AppendBool(jsontext.Key(e.out, key), p.Value != 0)
	}
}

func (e *encoder) value(key string, value float64) {
	if !numeral.IsFinite(value) {
		e.skipped++
		return
	}
	e.out = numeral.Append(jsontext.Key(e.out, key), value)
}

func appendTimes(dst []byte, start, end time.Time) []byte {
	dst = jsontext.Time(append(dst, `,"start":`...), start)
	return jsontext.Time(append(dst, `,"end":`...), end)
}
