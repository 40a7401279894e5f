// Package remotewrite encodes the samples of package totals as requests of remote
// write 1.0. It keeps no state, so a block that is sent again says the same.
//
// The specification: https://prometheus.io/docs/specs/remote_write_spec
package remotewrite

import (
	"weir/internal/sinks/prometheus/totals"
	"weir/metric"

	"github.com/golang/snappy"
)

// Encoder makes requests of the blocks from package totals. It is a flush.Encoder.
type Encoder struct {
	reader    *totals.Reader
	marshaler marshaler
	packed    []byte
	described map[string]bool // the names whose metadata the current block has written
}

// NewEncoder takes the value of the instance label, and whether timers are
// classic histograms and not native ones.
func NewEncoder(instance string, isClassic bool) *Encoder {
	return &Encoder{reader: totals.NewReader(instance, isClassic), described: map[string]bool{}}
}

// Append adds a block's series to a request.
func (e *Encoder) Append(dst []byte, b *metric.Block) (out []byte, skipped int) {
	hasMetadata := e.reader.Each(b, func(s totals.Sample) { dst = e.marshaler.appendSeries(dst, &s) })
	if hasMetadata {
		dst = e.appendMetadata(dst, b)
	}
	return dst, 0
}

// Joins reports whether two blocks may go in one request, which a store refuses whole
// for one bad sample. So an old flush, or a relayed point, takes no others with it.
func (e *Encoder) Joins(first, next *metric.Block) bool {
	return first.End.Equal(next.End) && !totals.IsRelayed(first) && !totals.IsRelayed(next)
}

// Pack compresses a request in place.
func (e *Encoder) Pack(request []byte) []byte {
	e.packed = snappy.Encode(e.packed[:cap(e.packed)], request)
	return append(request[:0], e.packed...)
}

// appendMetadata describes each of a block's names at most once. Metadata is no part of
// remote write 1.0, but Prometheus sends it in a field that the specification reserves.
func (e *Encoder) appendMetadata(dst []byte, b *metric.Block) []byte {
	defer clear(e.described)
	totals.EachMetadata(b, func(metadata totals.Metadata) {
		if !e.described[metadata.Name] {
			e.described[metadata.Name] = true
			dst = e.marshaler.appendMetadata(dst, metadata)
		}
	})
	return dst
}
