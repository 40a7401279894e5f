package metric

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

// A point whose ID is borrowed starts with a byte that no kind has. Its forms are never stored.
const (
	// lacksID is followed by what packPoint writes for an empty ID.
	lacksID = 0x80
	// lacksBounds is lacksID for a timer that has samples, and the bounds of its descriptor.
	lacksBounds = 0x81
	// described is followed by the index of a descriptor, and a short form.
	described = 0x82
	// shortForm has a kind in its low two bits and flags in the next four. It is followed by a
	// whole value, or by a timer's whole weight and its samples in thousandths.
	shortForm = 0xc0

	shortKinds, shortFlags = 1 << 2, 1 << 4
	// These are the bytes that packPoint writes for a short point without samples or ID.
	storedValueSize, storedTimerSize = 13, 17
)

// packWithoutID returns the bytes by which packPoint's form is longer.
func packWithoutID(out []byte, p *Point, descriptor int) (_ []byte, omitted int) {
	idSize := uvarintSize(len(p.ID)) + len(p.ID)
	short, stored := out, 0
	if p.Descriptor != nil {
		short, stored = binary.AppendUvarint(append(out, described), uint64(descriptor)), uvarintSize(descriptor)+1
	}
	short, ok := packShort(short, p)
	if !ok {
		out, omitted = packLong(out, *p, descriptor)
		return out, idSize + omitted - 2
	}
	if p.Kind == Timer {
		n := len(p.Summary.Samples)
		stored += storedTimerSize + uvarintSize(n) + 8*n
	} else {
		stored += storedValueSize
	}
	return short, idSize + stored - (len(short) - len(out))
}

// packLong returns the bytes that it saves on bounds.
func packLong(out []byte, p Point, descriptor int) (_ []byte, omitted int) {
	p.ID = ""
	if p.Kind != Timer || p.Descriptor == nil || len(p.Summary.Buckets) > 0 || !slices.Equal(p.Summary.Bounds, p.Descriptor.Buckets.Bounds) {
		return packPoint(append(out, lacksID), &p, descriptor), 0
	}
	s, bounds := *p.Summary, len(p.Summary.Bounds)
	s.Bounds, p.Summary = nil, &s
	return packPoint(append(out, lacksBounds), &p, descriptor), uvarintSize(bounds) - 1 + 8*bounds
}

func uvarintSize(n int) int { return (bits.Len(uint(n)|1) + 6) / 7 }

// packShort fails for a point of which the short form would lose anything.
func packShort(out []byte, p *Point) (_ []byte, ok bool) {
	if p.Kind >= shortKinds || p.Flags >= shortFlags || p.Origin != Aggregated ||
		p.Meta != "" || p.HasRate || p.Start != 0 || p.Time != 0 || p.Int != 0 {
		return nil, false
	}
	out = append(out, shortForm|byte(p.Flags)*shortKinds|byte(p.Kind))
	if p.Kind != Timer {
		return packWhole(out, p.Value)
	}
	s := p.Summary
	out, ok = packWhole(out, s.Weight)
	if !ok || p.Share != 0 || len(s.Exemplars)+len(s.Bounds)+len(s.Buckets) > 0 {
		return nil, false
	}
	return packThousandths(out, s.Samples)
}

// packWhole fails for a negative zero too, whose sign would be lost.
func packWhole(out []byte, v float64) (_ []byte, ok bool) {
	n := uint32(int64(v)) // whatever a value out of range gives, it fails the test
	return binary.AppendUvarint(out, uint64(n)), math.Float64bits(float64(n)) == math.Float64bits(v)
}

// packThousandths writes samples in four bytes each. It fails unless all of them are whole
// thousandths, as the milliseconds that most clients send are.
func packThousandths(out []byte, samples []float64) (_ []byte, ok bool) {
	out = slices.Grow(binary.AppendUvarint(out, uint64(len(samples))), 4*len(samples))
	for _, v := range samples {
		n := uint32(int64(v*1000 + 0.5))
		if math.Float64bits(float64(n)/1000) != math.Float64bits(v) {
			return nil, false
		}
		out = binary.LittleEndian.AppendUint32(out, n)
	}
	return out, true
}

// pointWithoutID is point for what packWithoutID wrote.
func (u *unpacker) pointWithoutID(p *Point, s *Summary, descriptors []*Descriptor) (descriptor int) {
	head := u.take(1)[0]
	*p = Point{}
	switch head {
	case lacksID:
		return u.point(p, s, descriptors)
	case lacksBounds:
		descriptor = u.point(p, s, descriptors)
		s.Bounds = append(s.Bounds, p.Descriptor.Buckets.Bounds...)
		return descriptor
	case described:
		descriptor = int(u.uvarint())
		p.Descriptor, head = descriptors[descriptor], u.take(1)[0]
	}
	p.Kind, p.Flags = Kind(head%shortKinds), Flags(head/shortKinds%shortFlags)
	whole := float64(uint32(u.uvarint()))
	if p.Kind != Timer {
		p.Value = whole
		return descriptor
	}
	s.reset()
	packed := u.take(4 * u.uvarint())
	samples := slices.Grow(s.Samples, len(packed)/4)
	for ; len(packed) >= 4; packed = packed[4:] {
		samples = append(samples, float64(binary.LittleEndian.Uint32([]byte(packed[:4])))/1000)
	}
	p.Summary, s.Weight, s.Samples = s, whole, samples
	return descriptor
}
