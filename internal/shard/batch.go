package shard

import "weir/metric"

// batch is a run of samples for one shard. It is flat, and is reused.
type batch struct {
	samples []record
	rare    []rare // beside the samples, once one needs it
	// names has one series for each sample that is unaliased or defines an alias.
	names []name
	text  []byte // each name's key, meta tags and text
	lines uint64 // the samples that lead a sender's line
}

// record is the part of a sample that counters, gauges and timers need.
type record struct {
	value, weight float64
	alias         metric.Alias
	op            metric.Op
	flags         metric.Flags
	lead          bool
}

// rare is the rest of a sample.
type rare struct {
	whole  uint64
	time   int64
	source uint32
}

func isRare(op metric.Op, flags metric.Flags) bool {
	return op > metric.Average || flags&metric.Exact != 0
}

type name struct {
	descriptor      *metric.Descriptor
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
	if isRare(s.Op, s.Flags) {
		if b.rare == nil {
			b.rare = make([]rare, cap(b.samples))
		}
		b.rare[len(b.samples)] = rare{s.Whole, s.Time, s.Source}
	}
	b.addRecord(s)
}

// sample puts a sample together again.
func (b *batch) sample(i int, s *metric.Sample) *metric.Sample {
	r := &b.samples[i]
	*s = metric.Sample{Value: r.value, Weight: r.weight, Op: r.op, Flags: r.flags, Lead: r.lead}
	if isRare(r.op, r.flags) {
		s.Whole, s.Time, s.Source = b.rare[i].whole, b.rare[i].time, b.rare[i].source
	}
	return s
}

func (b *batch) addRecord(s *metric.Sample) {
	n := len(b.samples)
	b.samples = b.samples[:n+1]
	r := &b.samples[n]
	r.value, r.weight, r.alias, r.op, r.flags, r.lead = s.Value, s.Weight, s.Alias, s.Op, s.Flags, s.Lead
	if s.Lead {
		b.lines++
	}
}

// addName copies a series. Its key is its kind and its ID.
func (b *batch) addName(hash uint64, s *metric.Series) {
	// Field by field, since a copy of narrow stores would stall the processor.
	b.names = append(b.names, name{})
	n := &b.names[len(b.names)-1]
	n.descriptor, n.hash, n.keyLen, n.metaLen, n.textLen = s.Descriptor, hash, uint16(1+len(s.ID)), uint16(len(s.Meta)), uint32(len(s.Text))
	if b.text = append(append(b.text, byte(s.Kind)), s.ID...); len(s.Meta)+len(s.Text) > 0 {
		b.text = append(append(b.text, s.Meta...), s.Text...)
	}
}

func (b *batch) reset() {
	clear(b.names)
	b.samples, b.names, b.text, b.lines = b.samples[:0], b.names[:0], b.text[:0], 0
}

func keyOf(kind metric.Kind, id string) string { return string(rune(kind)) + id }

func splitKey(key string) (metric.Kind, string) { return metric.Kind(key[0]), key[1:] }
