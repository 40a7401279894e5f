package message

import (
	"slices"

	"weir/internal/sinks/prometheus/totals"
	"weir/metric"
	"weir/tags"

	"github.com/VictoriaMetrics/easyproto"
)

// Encoder makes an ExportMetricsServiceRequest of stored points. It is a flush.Encoder.
type Encoder struct {
	scope, version string
	maxRequest     int

	request, point easyproto.Marshaler
	encoded        []byte // the current data point
	// data has the message that takes the data points of each metric of the current resource.
	data map[metricKey]*easyproto.MessageMarshaler
}

// A metricKey has all that the points of one Metric share.
type metricKey struct {
	name, metadata, unit, description string
	kind                              metric.Kind
	flags                             metric.Flags
}

// NewEncoder takes the name and the version of the scope, and the most bytes in a request.
func NewEncoder(scope, version string, maxRequest int) *Encoder {
	return &Encoder{scope: scope, version: version, maxRequest: maxRequest, data: map[metricKey]*easyproto.MessageMarshaler{}}
}

// Append adds a block to a request, as one ResourceMetrics.
func (e *Encoder) Append(dst []byte, b *metric.Block) (out []byte, skipped int) {
	var scope *easyproto.MessageMarshaler
	var latest *metric.Descriptor
	for p := range b.Points() {
		if p.Descriptor == nil { // the block is not from this kind of sink
			skipped++
			continue
		}
		if latest == nil || p.Descriptor != latest && !slices.Equal(p.Descriptor.Columns, latest.Columns) {
			scope = e.beginResource(p.Descriptor.Columns)
		}
		latest = p.Descriptor
		name, attributes := tags.Split(p.ID)
		e.dataOf(scope, name, p).AppendBytes(1, e.dataPoint(p, attributes))
	}
	dst = e.request.Marshal(dst)
	e.request.Reset()
	clear(e.data)
	return dst, skipped
}

// Joins reports whether two blocks may go in one request. Prometheus refuses a request whole
// for one bad point, so an old flush, or a sender's own time, takes no others with it.
func (e *Encoder) Joins(first, next *metric.Block) bool {
	return first.End.Equal(next.End) && totals.IsRelayed(first) == totals.IsRelayed(next)
}

// Pack leaves a request as it is, since the transport compresses it.
func (e *Encoder) Pack(request []byte) []byte { return request }

// MaxChunk returns the most bytes in a request.
func (e *Encoder) MaxChunk() int { return e.maxRequest }

// beginResource returns the ScopeMetrics of a new ResourceMetrics.
func (e *Encoder) beginResource(attributes []string) *easyproto.MessageMarshaler {
	clear(e.data)
	resourceMetrics := e.request.MessageMarshaler().AppendMessage(1)
	resource := resourceMetrics.AppendMessage(1)
	for ; len(attributes) >= 2; attributes = attributes[2:] {
		appendAttribute(resource, 1, attributes[0], attributes[1])
	}
	scopeMetrics := resourceMetrics.AppendMessage(2)
	scope := scopeMetrics.AppendMessage(1)
	scope.AppendString(1, e.scope)
	scope.AppendString(2, e.version)
	return scopeMetrics
}

// dataOf returns the Gauge, Sum or histogram that a point belongs in, and adds its Metric if that is new.
func (e *Encoder) dataOf(scope *easyproto.MessageMarshaler, name string, p *metric.Point) *easyproto.MessageMarshaler {
	key := metricKey{name, p.Meta, p.Descriptor.Unit, p.Descriptor.Description, p.Kind, p.Flags & (Delta | Explicit | MayFall)}
	data := e.data[key]
	if data != nil {
		return data
	}
	m := scope.AppendMessage(2)
	m.AppendString(1, tags.Text(name))
	if key.description != "" {
		m.AppendString(2, key.description)
	}
	if key.unit != "" {
		m.AppendString(3, key.unit)
	}
	appendAttributes(m, 12, p.Meta)
	data = m.AppendMessage(typeOf(p).inMetric)
	const delta, cumulative = 1, 2
	if p.Flags&Delta != 0 {
		data.AppendInt32(2, delta)
	} else if p.Kind != metric.Gauge {
		data.AppendInt32(2, cumulative)
	}
	if p.Kind == metric.Counter && p.Flags&MayFall == 0 {
		data.AppendBool(3, true) // is_monotonic
	}
	e.data[key] = data
	return data
}

func (e *Encoder) dataPoint(p *metric.Point, attributes string) []byte {
	const noRecordedValue = 1
	fields, m := typeOf(p), e.point.MessageMarshaler()
	appendAttributes(m, fields.attributes, attributes)
	if p.Start != 0 {
		m.AppendFixed64(2, uint64(p.Start))
	}
	m.AppendFixed64(3, uint64(p.Time))
	if p.Flags&Ended != 0 {
		m.AppendUint32(fields.flags, noRecordedValue)
	}
	switch {
	case p.Kind == HistogramKind:
	case p.Descriptor.Type == metric.Int64:
		m.AppendSfixed64(6, p.Int)
	default:
		m.AppendDouble(4, p.Value)
	}
	e.encoded = append(e.point.Marshal(e.encoded[:0]), p.Text...)
	e.point.Reset()
	return e.encoded
}

func appendAttributes(m *easyproto.MessageMarshaler, field uint32, list string) {
	for key, value := range tags.All(list) {
		appendAttribute(m, field, tags.Text(key), tags.Text(value))
	}
}

func appendAttribute(m *easyproto.MessageMarshaler, field uint32, key, value string) {
	pair := m.AppendMessage(field)
	pair.AppendString(1, key)
	pair.AppendMessage(2).AppendString(1, value)
}
