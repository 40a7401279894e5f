package servicecontrol

import (
	"time"

	"weir/flush/internal/jsontext"
	"weir/internal/series/statistic"
	"weir/metric"
	"weir/tags"
)

// The metric kinds.
const (
	gauge      = "GAUGE"
	delta      = "DELTA"
	cumulative = "CUMULATIVE"
)

// The value types.
const (
	boolType         = "BOOL"
	int64Type        = "INT64"
	doubleType       = "DOUBLE"
	stringType       = "STRING"
	distributionType = "DISTRIBUTION"
)

// A shape is what all values under one name have in common.
type shape struct {
	source                metric.Kind // keeps a set apart from a gauge of integers
	kind, valueType, unit string
}

func (e *encoder) shapeOf(p *metric.Point, d *metric.Descriptor, list string) shape {
	s, mtype := shape{source: p.Kind, kind: gauge, valueType: doubleType}, tags.Get(list, tags.MType)
	switch {
	case p.Kind == metric.Text || p.Kind == metric.Event:
		s.valueType = stringType
		return s
	case p.Kind == metric.Gauge && d.Type == metric.Bool:
		s.valueType = boolType
		return s
	case p.Kind == metric.Timer:
		s.valueType = distributionType
	case p.Kind == metric.Set || d.Type == metric.Int64:
		s.valueType = int64Type
	}
	adds := p.Kind == metric.Counter || p.Kind == metric.Timer && d.Type != metric.GaugeDistribution
	switch {
	case adds && d.Cumulative, p.Kind == metric.Gauge && mtype == tags.Counter:
		s.kind = cumulative
	case adds:
		s.kind = delta
	}
	switch tag := tags.Get(list, tags.Unit); {
	case d.Unit != "":
		s.unit = jsontext.Valid(d.Unit)
	case mtype != "" && tag != "":
		s.unit = e.units.Of(tags.Text(tag))
	case p.Flags&metric.Millis != 0:
		s.unit = "ms"
	default:
		s.unit = "1"
	}
	return s
}

// A span is the time that a value describes.
type span struct{ start, end time.Time }

func (e *encoder) spanOf(p *metric.Point, kind string, period *metric.Period) span {
	// Without their monotonic readings, times compare as they are written.
	s := span{period.Start.Round(0), period.End.Round(0)}
	if p.Origin == metric.Relayed {
		s.end = time.Unix(0, p.Time)
		s.start = s.end.Add(-period.Interval)
	}
	switch {
	case kind == gauge:
		return span{s.end, s.end}
	case p.Start != 0 && !statistic.HasTimesOfTTL(p):
		s.start = time.Unix(0, p.Start)
	case kind == cumulative:
		s.start = e.began.Round(0) // one that moved would read as a reset
	}
	if !s.start.Before(s.end) {
		s.start = s.end.Add(-time.Nanosecond)
	}
	return s
}
