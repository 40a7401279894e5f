package parser

import (
	"encoding/binary"

	"weir/metric"
)

// A plan lists the series that a spelling feeds. It is packed into one string
// so that it can lie beside its key in the cache, where a hit then costs one
// place in memory. Each series is a header, an ID and meta tags.
type plan string

const planHeader = 8 + 2 + 2 + 1 + 1 // hash, the two lengths, kind, flags

// appendTarget packs the series of a sample.
func appendTarget(dst []byte, s *metric.Sample) []byte {
	dst = binary.LittleEndian.AppendUint64(dst, s.Hash)
	dst = binary.LittleEndian.AppendUint16(dst, uint16(len(s.ID)))
	dst = binary.LittleEndian.AppendUint16(dst, uint16(len(s.Meta)))
	dst = append(dst, byte(s.Kind), byte(s.Flags))
	return append(append(dst, s.ID...), s.Meta...)
}

// next unpacks the first series into s, and returns the others.
func (p plan) next(s *metric.Sample) plan {
	header := []byte(p[:planHeader]) // does not copy
	id := planHeader + int(binary.LittleEndian.Uint16(header[8:]))
	meta := id + int(binary.LittleEndian.Uint16(header[10:]))
	s.Hash, s.Kind, s.Flags = binary.LittleEndian.Uint64(header), metric.Kind(header[12]), metric.Flags(header[13])
	s.ID, s.Meta = string(p[planHeader:id]), string(p[id:meta])
	return p[meta:]
}
