package exposition

import "github.com/VictoriaMetrics/easyproto"

// The fields of a BucketSpan.
const spanOffset, spanLength = 1, 2

// A SpanEncoder writes native buckets, which a scrape and remote write encode alike. The zero value is ready.
type SpanEncoder struct{ deltas []int64 }

// Append adds the buckets of one sign to a histogram's message, as runs of adjacent
// indexes and then as each count's change from the one before.
func (e *SpanEncoder) Append(histogram *easyproto.MessageMarshaler, spanField, deltasField uint32, buckets []NativeBucket) {
	if len(buckets) == 0 {
		return
	}
	var next int32
	for rest := buckets; len(rest) > 0; {
		length := 1
		for length < len(rest) && rest[length].Index == rest[length-1].Index+1 {
			length++
		}
		appendSpan(histogram, spanField, rest[0].Index-next, length)
		next, rest = rest[length-1].Index+1, rest[length:]
	}
	var previous int64
	e.deltas = e.deltas[:0]
	for _, b := range buckets {
		e.deltas = append(e.deltas, int64(b.Count)-previous)
		previous = int64(b.Count)
	}
	histogram.AppendSint64s(deltasField, e.deltas)
}

func appendSpan(histogram *easyproto.MessageMarshaler, field uint32, offset int32, length int) {
	span := histogram.AppendMessage(field)
	span.AppendSint32(spanOffset, offset)
	span.AppendUint32(spanLength, uint32(length))
}
