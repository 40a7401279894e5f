package exposition

import (
	"encoding/binary"
	"math"
	"strings"
	"time"

	"weir/tags"

	"github.com/VictoriaMetrics/easyproto"
)

// maxMessage is the size at which a family's message is ended. A message must be whole before its
// length can be sent, so a larger family takes several, which Prometheus reads as one.
const maxMessage = 1 << 20

// The numbers of the fields, by message:
// https://github.com/prometheus/client_model/blob/master/io/prometheus/client/metrics.proto
const (
	familyName, familyHelp, familyType, familyMetric, familyUnit = 1, 2, 3, 4, 5

	metricLabel, metricGauge, metricCounter       = 1, 2, 3
	metricSummary, metricUntyped, metricHistogram = 4, 5, 7
	labelName, labelValue                         = 1, 2
	scalarValue, counterExemplar, counterCreated  = 1, 2, 3

	sampleCount, sampleSum          = 1, 2 // of a summary and of a histogram
	summaryQuantile, summaryCreated = 3, 4
	quantileRank, quantileValue     = 1, 2

	histogramBucket, histogramCreated, histogramExemplar       = 3, 15, 16
	nativeSchema, nativeZeroThreshold, nativeZeroCount         = 5, 6, 7
	negativeSpan, negativeDeltas, positiveSpan, positiveDeltas = 9, 10, 12, 13
	bucketCount, bucketBound, bucketExemplar                   = 1, 2, 3

	exemplarLabel, exemplarValue, exemplarTime = 1, 2, 3
	timeSeconds, timeNanoseconds               = 1, 2
)

type protobufSyntax struct {
	marshaler       easyproto.Marshaler
	kind            Type
	header, metrics []byte // the fields of the open family
	isNative        bool   // its histograms

	spans     SpanEncoder
	exemplars []*Exemplar
	scratch   []byte
}

func (p *protobufSyntax) family(dst []byte, f *Family) ([]byte, bool) {
	dst = p.end(dst)
	p.marshaler.Reset()
	family := p.marshaler.MessageMarshaler()
	family.AppendString(familyName, f.Name)
	if f.Help != "" {
		family.AppendString(familyHelp, validText(f.Help))
	}
	family.AppendUint32(familyType, uint32(f.Type))
	stem := f.Name
	if f.Type == Counter {
		stem = strings.TrimSuffix(stem, totalSuffix)
	}
	if endsWithUnit(stem, f.Unit) {
		family.AppendString(familyUnit, f.Unit)
	}
	p.kind, p.header = f.Type, p.marshaler.Marshal(p.header[:0])
	return dst, true
}

func (p *protobufSyntax) metric(dst []byte, m *Metric) ([]byte, bool) {
	// Prometheus 2.42 takes all of a message's histograms for native if the first is.
	if isNative := m.Native != nil; isNative != p.isNative {
		dst, p.isNative = p.end(dst), isNative
	}
	p.marshaler.Reset()
	series := p.marshaler.MessageMarshaler().AppendMessage(familyMetric)
	for key, value := range tags.All(m.Labels) {
		if value != "" {
			appendPair(series.AppendMessage(metricLabel), key, unescaped(&p.scratch, value))
		}
	}
	switch p.kind {
	case Counter:
		p.counter(series.AppendMessage(metricCounter), m)
	case Gauge:
		series.AppendMessage(metricGauge).AppendDouble(scalarValue, m.Value)
	case Untyped:
		series.AppendMessage(metricUntyped).AppendDouble(scalarValue, m.Value)
	case Summary:
		appendSummary(series.AppendMessage(metricSummary), m)
	case Histogram, GaugeHistogram:
		p.histogram(series.AppendMessage(metricHistogram), m)
	}
	p.metrics = p.marshaler.Marshal(p.metrics)
	if len(p.metrics) >= maxMessage {
		dst = p.end(dst)
	}
	return dst, true
}

func (p *protobufSyntax) end(dst []byte) []byte {
	if len(p.metrics) == 0 {
		return dst
	}
	dst = binary.AppendUvarint(dst, uint64(len(p.header)+len(p.metrics)))
	dst = append(append(dst, p.header...), p.metrics...)
	p.metrics = p.metrics[:0]
	return dst
}

func (p *protobufSyntax) heldBack() int { return len(p.metrics) }

func (p *protobufSyntax) counter(counter *easyproto.MessageMarshaler, m *Metric) {
	counter.AppendDouble(scalarValue, m.Value)
	p.exemplars = latestByBucket(p.exemplars, m.Exemplars, nil)
	appendExemplarField(counter, counterExemplar, p.exemplars[0])
	appendTime(counter, counterCreated, m.Created)
}

func appendSummary(summary *easyproto.MessageMarshaler, m *Metric) {
	summary.AppendUint64(sampleCount, m.Count)
	summary.AppendDouble(sampleSum, m.Sum)
	for _, q := range m.Quantiles {
		quantile := summary.AppendMessage(summaryQuantile)
		quantile.AppendDouble(quantileRank, q.Rank)
		quantile.AppendDouble(quantileValue, q.Value)
	}
	appendTime(summary, summaryCreated, m.Created)
}

func (p *protobufSyntax) histogram(histogram *easyproto.MessageMarshaler, m *Metric) {
	histogram.AppendUint64(sampleCount, m.total())
	histogram.AppendDouble(sampleSum, m.Sum)
	p.exemplars = latestByBucket(p.exemplars, m.Exemplars, m.Bounds)
	var count uint64
	for i, bound := range m.Bounds {
		count += m.Bins[i]
		appendBucket(histogram, bound, count, p.exemplars[i])
	}
	// The bucket +Inf is implied, unless it has an exemplar.
	if last := p.exemplars[len(m.Bounds)]; last != nil {
		appendBucket(histogram, math.Inf(1), m.total(), last)
	}
	if m.Native != nil {
		p.native(histogram, m)
	}
	appendTime(histogram, histogramCreated, m.Created)
}

func appendBucket(histogram *easyproto.MessageMarshaler, bound float64, count uint64, e *Exemplar) {
	bucket := histogram.AppendMessage(histogramBucket)
	bucket.AppendUint64(bucketCount, count)
	bucket.AppendDouble(bucketBound, withoutNegativeZero(bound))
	appendExemplarField(bucket, bucketExemplar, e)
}

func (p *protobufSyntax) native(histogram *easyproto.MessageMarshaler, m *Metric) {
	n := m.Native
	histogram.AppendSint32(nativeSchema, n.Schema)
	histogram.AppendDouble(nativeZeroThreshold, n.ZeroThreshold)
	histogram.AppendUint64(nativeZeroCount, n.ZeroCount)
	p.spans.Append(histogram, negativeSpan, negativeDeltas, n.Negative)
	p.spans.Append(histogram, positiveSpan, positiveDeltas, n.Positive)
	if len(n.Negative)+len(n.Positive) == 0 && n.ZeroThreshold == 0 && n.ZeroCount == 0 {
		appendSpan(histogram, positiveSpan, 0, 0) // or it would pass for a classic histogram
	}
	for i := range m.Exemplars {
		if e := &m.Exemplars[i]; e.isValid() && e.Time != 0 {
			appendExemplarField(histogram, histogramExemplar, e)
		}
	}
}

func appendPair(label *easyproto.MessageMarshaler, key, value string) {
	label.AppendString(labelName, key)
	label.AppendString(labelValue, validText(value))
}

func appendExemplarField(parent *easyproto.MessageMarshaler, field uint32, e *Exemplar) {
	if e == nil {
		return
	}
	exemplar := parent.AppendMessage(field)
	for _, l := range e.Labels {
		appendPair(exemplar.AppendMessage(exemplarLabel), l.Key, l.Value)
	}
	exemplar.AppendDouble(exemplarValue, e.Value)
	appendTime(exemplar, exemplarTime, e.Time)
}

func appendTime(parent *easyproto.MessageMarshaler, field uint32, nanoseconds int64) {
	if nanoseconds <= 0 {
		return
	}
	timestamp := parent.AppendMessage(field)
	timestamp.AppendInt64(timeSeconds, nanoseconds/int64(time.Second))
	timestamp.AppendInt64(timeNanoseconds, nanoseconds%int64(time.Second))
}
