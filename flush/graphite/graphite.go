// Package graphite writes points in carbon's plaintext protocol.
package graphite

import (
	"strconv"

	"weir/flush"
	"weir/flush/internal/host"
	"weir/internal/numeral"
	"weir/internal/statistic"
	"weir/metric"
	"weir/tags"
)

// New returns an encoder that names StatsD series in the given namespace.
func New(o flush.Options, namespace Namespace) flush.Encoder {
	return &encoder{
		statistics: statistic.Select(o.TimerStats, o.Percentiles),
		host:       host.NewMarker(o),
		paths:      namespace.paths(),
	}
}

type encoder struct {
	statistics *statistic.Selection
	host       host.Marker
	paths      paths

	// The block in hand.
	out     []byte
	skipped int
	seconds float64 // in an interval
	lineEnd []byte  // a space, the stamp and a line feed

	derived, rateUnit []byte // scratch for Metrics 2.0
}

func (e *encoder) Append(dst []byte, b *metric.Block) ([]byte, int) {
	e.out, e.skipped, e.seconds = dst, 0, b.Interval.Seconds()
	e.lineEnd = append(strconv.AppendInt(append(e.lineEnd[:0], ' '), b.Stamp.Unix(), 10), '\n')
	for p := range b.Points() {
		name, list := tags.Split(p.ID)
		switch list = e.host.Tag(list); {
		case p.Origin == metric.Own:
			e.own(p, name, list)
		case tags.Get(list, tags.MType) != "":
			e.metrics20(p, name, list)
		default:
			e.statsd(p, name, list)
		}
	}
	dst, e.out = e.out, nil
	return dst, e.skipped
}

// line writes one value. The path is prefix, name, and a last node if any.
func (e *encoder) line(prefix, name, last, list string, value float64) {
	if !numeral.IsFinite(value) {
		e.skipped++
		return
	}
	out := append(append(append(e.out, e.host.Prefix...), prefix...), name...)
	if last != "" {
		out = append(append(out, '.'), last...)
	}
	out = append(append(append(out, e.paths.suffix...), list...), ' ')
	e.out = append(numeral.Append(out, value), e.lineEnd...)
}
