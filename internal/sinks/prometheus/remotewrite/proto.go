package remotewrite

import (
	"encoding/binary"
	"slices"

	"weir/internal/sinks/prometheus/exposition"
	"weir/internal/sinks/prometheus/totals"
	"weir/tags"

	"github.com/VictoriaMetrics/easyproto"
)

// The numbers of the protocol's fields, by message.
const (
	requestSeries, requestMetadata                             = 1, 3
	metadataType, metadataName, metadataHelp                   = 1, 2, 4
	seriesLabel, seriesSample, seriesExemplar, seriesHistogram = 1, 2, 3, 4
	labelName, labelValue                                      = 1, 2
	sampleValue, sampleTime                                    = 1, 2
	exemplarLabel, exemplarValue, exemplarTime                 = 1, 2, 3
	histogramCount, histogramSum, histogramSchema              = 1, 3, 4
	histogramZeros, histogramResetHint, histogramTime          = 6, 14, 15
	negativeSpan, negativeDeltas, positiveSpan, positiveDeltas = 8, 9, 11, 12
)

// seriesTag starts a series, whose fields are encoded apart and follow their length.
const seriesTag = requestSeries<<3 | 2

// gaugeHint is the reset hint of a histogram whose counts may fall.
const gaugeHint = 3

// A marshaler appends the fields of a request, one at a time, so that it holds only one series.
type marshaler struct {
	proto              easyproto.Marshaler
	spans              exposition.SpanEncoder
	negative, positive []exposition.NativeBucket
	labels             []encodedLabel
	series             []byte
}

// An encodedLabel is kept for the next series, which mostly has the same label in the same place.
type encodedLabel struct{ key, value, field []byte }

func (m *marshaler) begin(field uint32) *easyproto.MessageMarshaler {
	m.proto.Reset()
	return m.proto.MessageMarshaler().AppendMessage(field)
}

func (m *marshaler) appendSeries(dst []byte, s *totals.Sample) []byte {
	m.series = m.series[:0]
	for i, l := range s.Labels {
		m.series = append(m.series, m.seriesLabel(i, l)...)
	}
	m.proto.Reset()
	series := m.proto.MessageMarshaler()
	if s.Native == nil {
		sample := series.AppendMessage(seriesSample)
		sample.AppendDouble(sampleValue, s.Value)
		sample.AppendInt64(sampleTime, s.Time)
	}
	for _, e := range s.Exemplars {
		exemplar := series.AppendMessage(seriesExemplar)
		for _, l := range e.Labels {
			setLabel(exemplar.AppendMessage(exemplarLabel), l)
		}
		exemplar.AppendDouble(exemplarValue, e.Value)
		exemplar.AppendInt64(exemplarTime, e.Time)
	}
	if s.Native != nil {
		m.histogram(series.AppendMessage(seriesHistogram), s)
	}
	m.series = m.proto.Marshal(m.series)
	return append(binary.AppendUvarint(append(dst, seriesTag), uint64(len(m.series))), m.series...)
}

func (m *marshaler) seriesLabel(place int, l tags.Tag) []byte {
	if place == len(m.labels) {
		m.labels = append(m.labels, encodedLabel{})
	}
	e := &m.labels[place]
	if string(e.value) != l.Value || string(e.key) != l.Key {
		setLabel(m.begin(seriesLabel), l)
		e.key, e.value, e.field = append(e.key[:0], l.Key...), append(e.value[:0], l.Value...), m.proto.Marshal(e.field[:0])
	}
	return e.field
}

func (m *marshaler) appendMetadata(dst []byte, metadata totals.Metadata) []byte {
	message := m.begin(requestMetadata)
	message.AppendUint32(metadataType, uint32(metadata.Type))
	message.AppendString(metadataName, metadata.Name)
	if metadata.Help != "" {
		message.AppendString(metadataHelp, metadata.Help)
	}
	return m.proto.Marshal(dst)
}

func setLabel(label *easyproto.MessageMarshaler, l tags.Tag) {
	label.AppendString(labelName, l.Key)
	label.AppendString(labelValue, l.Value)
}

func (m *marshaler) histogram(histogram *easyproto.MessageMarshaler, s *totals.Sample) {
	var zeros uint64
	m.negative, m.positive = m.negative[:0], m.positive[:0]
	for _, b := range s.Native.Buckets {
		switch {
		case b.Index < 0:
			m.negative = append(m.negative, exposition.NativeBucket{Index: totals.NativeIndex(-b.Index, s.Schema), Count: b.Count})
		case b.Index > 0:
			m.positive = append(m.positive, exposition.NativeBucket{Index: totals.NativeIndex(b.Index, s.Schema), Count: b.Count})
		default:
			zeros = b.Count
		}
	}
	slices.Reverse(m.negative)

	histogram.AppendUint64(histogramCount, s.Native.Count)
	histogram.AppendDouble(histogramSum, s.Value)
	histogram.AppendSint32(histogramSchema, s.Schema)
	histogram.AppendUint64(histogramZeros, zeros)
	m.spans.Append(histogram, negativeSpan, negativeDeltas, m.negative)
	m.spans.Append(histogram, positiveSpan, positiveDeltas, m.positive)
	if s.IsGauge {
		histogram.AppendUint32(histogramResetHint, gaugeHint)
	}
	histogram.AppendInt64(histogramTime, s.Time)
}
