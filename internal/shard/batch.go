package shard

import (
	"math"

	"weir/metric"
)

// batch is a run of samples for one shard. It holds no pointers into the
// payloads, and is reused.
type batch struct {
	records []record
	text    []byte // each record's key and then its meta tags
	lines   uint64 // the records that lead a sender's line
}

// record is a sample in 32 bytes.
type record struct {
	hash            uint64
	value           uint64 // a float's bits, or a member
	weight          float64
	keyLen, metaLen uint16
	op              metric.Op
	flags           metric.Flags
	lead            bool
}

// textPerRecord is the room for a typical key. Longer ones fill a batch sooner.
const textPerRecord = 80

func newBatch(size int) *batch {
	return &batch{records: make([]record, 0, size), text: make([]byte, 0, size*textPerRecord)}
}

// fits reports whether s can be added without growing the batch. An empty
// batch takes any sample.
func (b *batch) fits(s *metric.Sample) bool {
	n := len(b.records)
	return n < cap(b.records) && len(s.ID)+len(s.Meta) < cap(b.text)-len(b.text) || n == 0
}

// add copies a sample. A series' key is its kind and its ID.
func (b *batch) add(s *metric.Sample) {
	b.records = b.records[:len(b.records)+1]
	r := &b.records[len(b.records)-1]
	r.hash, r.value, r.weight = s.Hash, math.Float64bits(s.Value), s.Weight
	r.keyLen, r.metaLen = uint16(1+len(s.ID)), uint16(len(s.Meta))
	r.op, r.flags, r.lead = s.Op, s.Flags, s.Lead
	if s.Op == metric.Include {
		r.value = s.Member
	}
	if s.Lead {
		b.lines++
	}
	b.text = append(b.text, byte(s.Kind))
	b.text = append(b.text, s.ID...)
	if s.Meta != "" {
		b.text = append(b.text, s.Meta...)
	}
}

func (b *batch) reset() { b.records, b.text, b.lines = b.records[:0], b.text[:0], 0 }

func splitKey(key string) (metric.Kind, string) { return metric.Kind(key[0]), key[1:] }
