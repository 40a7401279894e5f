package message

import (
	"weir/internal/memory/borrow"
	"weir/internal/series/exponential"
	"weir/metric"

	"github.com/VictoriaMetrics/easyproto"
)

// A Histogram is the value of a data point of either type.
type Histogram struct {
	Count         uint64
	Sum, Min, Max float64
	// Bins, unless nil, make it explicit. They are one more than the Bounds, which are inclusive.
	Bounds  []float64
	Bins    []uint64
	Buckets exponential.Histogram
	// LacksSum and LacksExtremes leave those figures out.
	LacksSum, LacksExtremes bool
}

// A HistogramWriter writes the fields of a histogram's data point, but for its attributes, times and flags.
// It is for one goroutine.
type HistogramWriter struct {
	marshaler easyproto.Marshaler
	dense     []uint64
	encoded   []byte
}

// Fields returns the Text of a stored point, which is valid until the next call.
func (w *HistogramWriter) Fields(h *Histogram, exemplars []metric.Exemplar) string {
	m := w.marshaler.MessageMarshaler()
	m.AppendFixed64(4, h.Count)
	if h.Count == 0 {
		m.AppendDouble(5, 0)
	} else if !h.LacksSum {
		m.AppendDouble(5, h.Sum)
	}
	exemplarsField, minField, maxField := uint32(8), uint32(11), uint32(12)
	if h.Bins != nil {
		m.AppendFixed64s(6, h.Bins)
		if len(h.Bounds) > 0 {
			m.AppendDoubles(7, h.Bounds)
		}
	} else {
		exemplarsField, minField, maxField = 11, 12, 13
		m.AppendSint32(6, h.Buckets.Scale)
		m.AppendFixed64(7, h.Buckets.Zero)
		w.appendBuckets(m, 8, h.Buckets.Positive)
		w.appendBuckets(m, 9, h.Buckets.Negative)
		m.AppendDouble(14, exponential.ZeroThreshold)
	}
	if h.Count > 0 && !h.LacksExtremes {
		m.AppendDouble(minField, h.Min)
		m.AppendDouble(maxField, h.Max)
	}
	if h.Count > 0 {
		appendExemplars(m, exemplarsField, exemplars)
	}
	w.encoded = w.marshaler.Marshal(w.encoded[:0])
	w.marshaler.Reset()
	return borrow.String(w.encoded)
}

func (w *HistogramWriter) appendBuckets(point *easyproto.MessageMarshaler, field uint32, buckets []exponential.Bucket) {
	if len(buckets) == 0 {
		return
	}
	first := buckets[0].Index
	w.dense = w.dense[:0]
	for _, b := range buckets {
		for len(w.dense) < int(b.Index-first) {
			w.dense = append(w.dense, 0)
		}
		w.dense = append(w.dense, b.Count)
	}
	m := point.AppendMessage(field)
	m.AppendSint32(1, first-1) // package exponential has Prometheus's indices
	m.AppendUint64s(2, w.dense)
}
