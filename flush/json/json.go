// Package json writes points as JSON, one object a series a line.
package json

import (
	"strings"
	"time"

	"weir/flush"
	"weir/flush/internal/host"
	"weir/internal/numeral"
	"weir/internal/statistic"
	"weir/metric"
	"weir/tags"
)

// ContentType is the media type of the encoder's output.
const ContentType = "application/x-ndjson"

// New returns an encoder.
func New(o flush.Options) flush.Encoder {
	return &encoder{statistics: statistic.Select(o.TimerStats, o.Percentiles), host: host.NewMarker(o)}
}

type encoder struct {
	statistics *statistic.Selection
	host       host.Marker

	// The block in hand.
	out     []byte
	skipped int
	times   []byte // the members start and end
}

func (e *encoder) Append(dst []byte, b *metric.Block) ([]byte, int) {
	e.out, e.skipped = dst, 0
	e.times = appendTimes(e.times[:0], b.Start, b.End)
	for p := range b.Points() {
		e.identity(p)
		if p.Origin == metric.Relayed {
			e.out = appendTimes(e.out, time.Unix(0, p.Time), time.Unix(0, p.Time))
		} else {
			e.out = append(e.out, e.times...)
		}
		if p.Kind == metric.Event {
			title, text, _ := strings.Cut(p.Text, "\n")
			e.out = appendString(appendKey(appendString(appendKey(e.out, "title"), title), "text"), text)
		}
		e.out = append(e.out, `,"values":{`...)
		e.values(p, b.Interval.Seconds())
		e.out = append(e.out, "}}\n"...)
	}
	dst, e.out = e.out, nil
	return dst, e.skipped
}

func (e *encoder) identity(p *metric.Point) {
	name, list := tags.Split(p.ID)
	unit := ""
	if tags.Get(list, tags.MType) != "" {
		unit = tags.Get(list, tags.Unit)
	} else if p.Flags&metric.Millis != 0 {
		unit = "ms"
	}
	out := appendText(append(append(e.out, `{"name":"`...), e.host.Prefix...), name)
	out = appendTags(append(out, `","tags":`...), e.host.Tag(list))
	out = appendTags(append(out, `,"meta":`...), p.Meta)
	out = appendString(append(out, `,"type":`...), p.Kind.String())
	e.out = appendString(append(out, `,"unit":`...), unit)
}

func (e *encoder) values(p *metric.Point, seconds float64) {
	switch p.Kind {
	case metric.Counter:
		if e.value("count", p.Value); p.Origin != metric.Relayed {
			e.value("rate", p.Value/seconds)
		}
	case metric.Gauge:
		if e.value("value", p.Value); p.HasRate {
			e.value("rate", p.Rate)
		}
	case metric.Set:
		e.value("count", p.Value)
	case metric.Timer:
		e.statistics.Each(p, seconds, func(s *statistic.Statistic, value float64) { e.value(s.Name, value) })
	}
}

func (e *encoder) value(key string, value float64) {
	if !numeral.IsFinite(value) {
		e.skipped++
		return
	}
	e.out = numeral.Append(appendKey(e.out, key), value)
}

func appendTimes(dst []byte, start, end time.Time) []byte {
	return appendTime(appendTime(dst, `,"start":`, start), `,"end":`, end)
}

func appendTime(dst []byte, key string, t time.Time) []byte {
	return append(t.UTC().AppendFormat(append(append(dst, key...), '"'), time.RFC3339Nano), '"')
}
