// Package message writes the protobuf messages of OTLP. It keeps no state, so a block
// that is sent again, by this process or a later one, says the same.
//
// The messages: https://github.com/open-telemetry/opentelemetry-proto/blob/main/opentelemetry/proto/metrics/v1/metrics.proto
package message

import "weir/metric"

// A data point is queued and spooled as a metric.Point:
//
//   - ID is its name and attributes, and Meta its metric's metadata, as package tags reads them.
//   - Start and Time are its own. A gauge has no Start.
//   - Kind is Counter for a sum, Gauge, or HistogramKind.
//   - Descriptor has its unit, its description, and the Type Int64 or Double. Its Columns are
//     the keys and values of the resource in turn, since a backlog belongs to the resource that counted it.
//   - Origin is Relayed if it has a sender's time.
//   - Flags has only the bits below.

// HistogramKind is that of a histogram, whose Text is what a HistogramWriter wrote.
const HistogramKind = metric.Text

// The values of these bits are stored in spools, so they cannot change.
const (
	// Ended marks a point without a value, which ends its stream.
	Ended metric.Flags = 1 << 0
	// Delta marks a sum or a histogram that is not cumulative.
	Delta metric.Flags = 1 << 1
	// Explicit marks a histogram that is not exponential.
	Explicit metric.Flags = 1 << 2
	// Initial marks the zero with which a cumulative stream begins.
	Initial metric.Flags = 1 << 3
	// MayFall marks a sum that is not monotonic.
	MayFall metric.Flags = 1 << 4
)

// A dataType has the numbers of the fields that differ between types of metric.
type dataType struct {
	name              string
	inMetric          uint32
	attributes, flags uint32 // in a data point
}

func typeOf(p *metric.Point) dataType {
	switch {
	case p.Kind == metric.Gauge:
		return dataType{"gauge", 5, 7, 8}
	case p.Kind == metric.Counter:
		return dataType{"sum", 7, 7, 8}
	case p.Flags&Explicit != 0:
		return dataType{"histogram", 9, 9, 10}
	}
	return dataType{"exponential histogram", 10, 1, 10}
}
