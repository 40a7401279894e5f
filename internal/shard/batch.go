package shard

import "weir/metric"

// batch is a run of samples for one shard. It is flat, and is reused.
type batch struct {
	samples []record
	rare    []metric.Sample // those that a record has no room for
	// names has one series for each sample that is unaliased or defines an alias.
	names []name
	text  []byte // each name's key, meta tags and text
	lines uint64 // the samples that lead a sender's line
}

// record is the part of a sample that counters, gauges and timers need. For any
// other operation, value is the index of the whole sample in rare.
type record struct {
	value, weight float64
	alias         metric.Alias
	op            metric.Op
	flags         metric.Flags
	lead          bool
}

type name struct {
	hash            uint64
	keyLen, metaLen uint16
	textLen         uint32
}

// textPerSample is the room for a typical key. Longer ones fill a batch sooner.
const textPerSample = 80

func newBatch(size int) *batch { return &batch{samples: make([]record, 0, size)} }

func (b *batch) isFull() bool {
	return len(b.samples) == cap(b.samples) || len(b.text) >= textPerSample*cap(b.samples)
}

// add copies a sample, for which there must be room.
func (b *batch) add(s *metric.Sample) {
	if s.Op <= metric.Observe {
		b.addRecord(s, s.Value)
		return
	}
	b.addRecord(s, float64(len(b.rare)))
	b.rare = append(b.rare, *s)
}

func (b *batch) addRecord(s *metric.Sample, value float64) {
	n := len(b.samples)
	b.samples = b.samples[:n+1]
	r := &b.samples[n]
	r.value, r.weight, r.alias, r.op, r.flags, r.lead = value, s.Weight, s.Alias, s.Op, s.Flags, s.Lead
	if s.Lead {
		b.lines++
	}
}

// addName copies a series. Its key is its kind and its ID.
func (b *batch) addName(hash uint64, s *metric.Series) {
	b.names = append(b.names, name{hash, uint16(1 + len(s.ID)), uint16(len(s.Meta)), uint32(len(s.Text))})
	b.text = append(append(append(append(b.text, byte(s.Kind)), s.ID...), s.Meta...), s.Text...)
}

func (b *batch) reset() {
	b.samples, b.rare, b.names, b.text, b.lines = b.samples[:0], b.rare[:0], b.names[:0], b.text[:0], 0
}

func splitKey(key string) (metric.Kind, string) { return metric.Kind(key[0]), key[1:] }
