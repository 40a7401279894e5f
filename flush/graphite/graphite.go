// Package graphite writes points in carbon's plaintext or pickle protocol, or as Carbon 2.0.
//
// The protocols: https://graphite.readthedocs.io/en/latest/feeding-carbon.html
package graphite

import (
	"strconv"
	"time"

	"weir/flush"
	"weir/internal/memory/borrow"
	"weir/internal/series/escape"
	"weir/internal/series/host"
	"weir/internal/series/statistic"
	"weir/internal/text/numeral"
	"weir/metric"
	"weir/tags"
)

// New returns an encoder that gives StatsD series their paths in a namespace,
// and writes paths and tags in a naming.
func New(o flush.Options, namespace Namespace, naming Naming) flush.Encoder {
	return newEncoder(o, namespace, naming)
}

func newEncoder(o flush.Options, namespace Namespace, naming Naming) *encoder {
	return &encoder{
		naming:     naming,
		statistics: statistic.Select(o.TimerStats, o.Percentiles),
		host:       host.NewMarker(o),
		paths:      namespace.paths(),
		appendName: [...]namer{Tagged: appendTagged, Dotted: appendDotted, Carbon2: appendCarbon2}[naming],
	}
}

// Naming is a way to write a path and its tags. Under each, two series never
// share a name.
type Naming uint8

// The namings.
const (
	Tagged  Naming = iota // path;k=v
	Dotted                // path.k=v, for a carbon without tags
	Carbon2               // metric=path k=v  meta=v
)

// A namer appends all of a line that stands before the value.
type namer func(dst []byte, path, list, meta string) []byte

func appendTagged(dst []byte, path, list, _ string) []byte {
	return append(append(append(dst, path...), list...), ' ')
}

type encoder struct {
	statistics *statistic.Selection
	host       host.Marker
	paths      paths
	naming     Naming
	appendName namer
	relaySafe  *relaySafeNamer // if set, it names every line
	isRouting  bool
	visit      func(name, value string) // set during a preview, which writes no lines

	// The current block.
	out     []byte
	skipped int
	seconds float64 // in an interval

	// The current point.
	meta, suffix string
	stamp        int64
	hasEscapes   bool
	lineEnd      []byte // a space, the stamp and a line feed

	path, derived, rateUnit []byte // scratch
}

func (e *encoder) Append(dst []byte, b *metric.Block) ([]byte, int) {
	e.out, e.skipped, e.seconds = dst, 0, b.Interval.Seconds()
	for p := range b.Points() {
		if p.Origin == metric.Routed {
			e.routed(p)
			continue
		}
		e.meta, e.suffix = p.Meta, e.paths.suffix
		if p.Origin == metric.Relayed {
			e.setStamp(time.Unix(0, p.Time))
		} else {
			e.setStamp(b.Stamp)
		}
		e.hasEscapes = escape.In(p.ID) || e.naming == Carbon2 && escape.In(p.Meta)
		name, list := tags.Split(p.ID)
		list = e.host.Tag(list)
		switch {
		case p.Kind == metric.Event || p.Kind == metric.Text: // Graphite has only numbers
		case p.Origin == metric.Own:
			e.own(p, name, list)
		case p.Flags&metric.Verbatim != 0:
			e.verbatim(p, name, list)
		case isMetrics20(list):
			e.metrics20(p, name, list)
		default:
			e.statsd(p, name, list)
		}
	}
	dst, e.out, e.meta = e.out, nil, ""
	return dst, e.skipped
}

func (e *encoder) setStamp(t time.Time) {
	if stamp := t.Unix(); stamp != e.stamp || e.lineEnd == nil {
		e.stamp, e.lineEnd = stamp, append(strconv.AppendInt(append(e.lineEnd[:0], ' '), stamp, 10), '\n')
	}
}

// verbatim writes a point under the whole path that its sender chose.
func (e *encoder) verbatim(p *metric.Point, name, list string) {
	e.suffix = ""
	if p.Kind == metric.Timer {
		e.timer(p, "", name, list)
	} else {
		e.typed("", name, "", list, p)
	}
}

// typed is line for a counter's or a gauge's own value, which may be an integer
// that a float cannot hold.
func (e *encoder) typed(prefix, name, last, list string, p *metric.Point) {
	if p.Descriptor == nil || p.Descriptor.Type != metric.Int64 || p.Kind == metric.Set || !numeral.IsFinite(p.Value) {
		e.line(prefix, name, last, list, p.Value)
		return
	}
	if e.visit != nil {
		e.previewLine(e.beginLine(prefix, name, last, list), strconv.AppendInt(nil, p.Int, 10))
		return
	}
	e.out = append(strconv.AppendInt(e.beginLine(prefix, name, last, list), p.Int, 10), e.lineEnd...)
}

// line writes one value. The path is prefix, name, and a last node if any.
func (e *encoder) line(prefix, name, last, list string, value float64) {
	switch {
	case numeral.IsFinite(value) && e.visit != nil:
		e.previewLine(e.beginLine(prefix, name, last, list), numeral.Append(nil, value))
	case numeral.IsFinite(value):
		e.out = append(numeral.Append(e.beginLine(prefix, name, last, list), value), e.lineEnd...)
	case e.isRouting:
		e.out = append(e.beginLine(prefix, name, last, list), '\n')
	default:
		e.skipped++
	}
}

func (e *encoder) beginLine(prefix, name, last, list string) []byte {
	if e.relaySafe != nil {
		return e.beginRelaySafeLine(prefix, name, last, list)
	}
	if e.hasEscapes {
		return e.beginEscapedLine(prefix, name, last, list)
	}
	if e.naming == Tagged { // most lines, which are spared a copy
		return append(append(e.appendPath(e.out, prefix, name, last), list...), ' ')
	}
	e.path = e.appendPath(e.path[:0], prefix, name, last)
	return e.appendName(e.out, borrow.String(e.path), list, e.meta)
}

// beginEscapedLine is beginLine for a series whose text was kept as sent.
func (e *encoder) beginEscapedLine(prefix, name, last, list string) (line []byte) {
	e.path = e.appendPath(e.path[:0], prefix, name, last)
	if e.naming == Tagged && list == "" {
		line = append(appendShortened(e.out, borrow.String(e.path)), ' ')
	} else {
		line = e.appendName(e.out, borrow.String(e.path), unescapeKeys(list), unescapeKeys(e.meta))
	}
	escape.SpellAll(line[len(e.out):])
	return line
}

func (e *encoder) beginRelaySafeLine(prefix, name, last, list string) []byte {
	if e.hasEscapes {
		list = unescapeKeys(list)
	}
	e.path = e.appendPath(e.path[:0], prefix, name, last)
	return append(e.relaySafe.appendName(e.out, borrow.String(e.path), list), ' ')
}

// unescapeKeys undoes the escapes that only Weir needs.
func unescapeKeys(list string) string {
	for _, key := range [...]string{escape.SentSafeName, escape.PlainMType} {
		if value := tags.Get(list, key); value != "" {
			list = string(tags.AppendWith(nil, list, tag(key, ""), tag(tags.Text(key), value)))
		}
	}
	return list
}

func (e *encoder) appendPath(dst []byte, prefix, name, last string) []byte {
	if e.host.Prefix != "" {
		dst = append(dst, e.host.Prefix...)
	}
	dst = append(append(dst, prefix...), name...)
	if last != "" {
		dst = append(append(dst, '.'), last...)
	}
	if e.suffix != "" {
		dst = append(dst, e.suffix...)
	}
	return dst
}
