package shard

import (
	"unsafe"

	"weir/internal/memory/borrow"
	"weir/metric"
)

// batch is a run of samples for one shard. It is flat, and is reused.
type batch struct {
	samples []record
	rare    []rare // beside the samples, once one needs it
	// names has one series for each sample that is unaliased or defines an alias.
	names      []name
	extras     []extra
	text       []byte // each name's key and meta tags, and each sample's text
	lines      uint64 // the samples with Lead set, of which each line has one
	hasRelayed bool
	counted    int // the bytes of it that Router.bytes includes
}

// record is the part of a sample that counters, gauges and timers need.
type record struct {
	value, weight float64
	alias         metric.Alias
	op            metric.Op
	flags         metric.Flags
	lead, hasText bool
}

// rare holds the fields that few samples need. They are kept apart so that a record stays small.
type rare struct {
	whole               uint64
	time                int64
	source              uint32
	textOffset, textLen uint32
	refusal             Refusal // why its series found no place, in a batch of samples to be folded
}

func isRare(op metric.Op, flags metric.Flags) bool {
	return op > metric.Average || flags&metric.Exact != 0
}

// name says where a series' key, which is its kind and its ID, is in the batch's text.
type name struct {
	hash   uint64
	offset uint32
	keyLen uint16
	extra  uint16 // its place in extras, counted from one, or 0
}

// extra is what few series have beside a key. The meta tags follow the key.
type extra struct {
	descriptor *metric.Descriptor
	metaLen    int
}

// textPerSample is the room for a typical key. Longer ones fill a batch sooner.
const textPerSample = 80

// namedSampleSize is the bytes in a batch of a typical sample that brings its series.
const namedSampleSize = int(unsafe.Sizeof(record{})+unsafe.Sizeof(name{})) + textPerSample

// growth returns the bytes that the batch has gained since the last call.
func (b *batch) growth() int {
	before := b.counted
	b.counted = int(unsafe.Sizeof(*b)) + cap(b.text) + cap(b.samples)*int(unsafe.Sizeof(record{})) + cap(b.rare)*int(unsafe.Sizeof(rare{})) +
		cap(b.names)*int(unsafe.Sizeof(name{})) + cap(b.extras)*int(unsafe.Sizeof(extra{}))
	return b.counted - before
}

func newBatch(size int) *batch { return &batch{samples: make([]record, 0, size)} }

func (b *batch) isFull() bool {
	return len(b.samples) == cap(b.samples) || len(b.text) >= textPerSample*cap(b.samples)
}

// add copies a sample, for which there must be room.
func (b *batch) add(s *metric.Sample) {
	if isRare(s.Op, s.Flags) {
		*b.rareOf(len(b.samples)) = rare{whole: s.Whole, time: s.Time, source: s.Source}
		b.hasRelayed = b.hasRelayed || s.Op == metric.Relay
	}
	b.addRecord(s)
}

func (b *batch) rareOf(i int) *rare {
	if b.rare == nil {
		b.rare = make([]rare, cap(b.samples))
	}
	return &b.rare[i]
}

// addOverflow adds a sample whose series found no place, to be folded.
func (b *batch) addOverflow(hash uint64, series *metric.Series, s *metric.Sample, why Refusal) {
	b.addNamed(hash, series, s, unaliased)
	b.rareOf(len(b.samples) - 1).refusal = why
}

// addText gives the last sample a text: an event's, or an exemplar's.
func (b *batch) addText(text string) {
	last := len(b.samples) - 1
	r := b.rareOf(last)
	r.textOffset, r.textLen = uint32(len(b.text)), uint32(len(text))
	b.samples[last].hasText = true
	b.text = append(b.text, text...)
}

func (b *batch) textOf(i int) string {
	if !b.samples[i].hasText {
		return ""
	}
	return borrow.String(b.text[b.rare[i].textOffset:][:b.rare[i].textLen])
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

func (r *record) set(s *metric.Sample) {
	r.value, r.weight, r.alias, r.op, r.flags, r.lead, r.hasText = s.Value, s.Weight, s.Alias, s.Op, s.Flags, s.Lead, false
}

func (b *batch) addRecord(s *metric.Sample) {
	n := len(b.samples)
	b.samples = b.samples[:n+1]
	b.samples[n].set(s)
	if s.Lead {
		b.lines++
	}
}

// addRecords adds samples up to the first that is rare or does not fit, and
// returns their number. Unlike a loop of addRecord, it counts in registers.
func (b *batch) addRecords(samples []metric.Sample) (n int) {
	room, lines := b.samples[len(b.samples):cap(b.samples)], b.lines
	for ; n < len(samples) && n < len(room) && !isRare(samples[n].Op, samples[n].Flags); n++ {
		room[n].set(&samples[n])
		if samples[n].Lead {
			lines++
		}
	}
	b.samples, b.lines = b.samples[:len(b.samples)+n], lines
	return n
}

// addNamed is add for a sample that brings its series.
func (b *batch) addNamed(hash uint64, series *metric.Series, s *metric.Sample, alias metric.Alias) {
	b.names = append(b.names, name{hash: hash, offset: uint32(len(b.text)), keyLen: uint16(1 + len(series.ID))})
	b.text = append(append(b.text, byte(series.Kind)), series.ID...)
	if series.Descriptor != nil || series.Meta != "" {
		b.extras = append(b.extras, extra{series.Descriptor, len(series.Meta)})
		b.names[len(b.names)-1].extra = uint16(len(b.extras))
		b.text = append(b.text, series.Meta...)
	}
	if isRare(s.Op, s.Flags) {
		b.add(s)
	} else {
		b.addRecord(s) // which is inlined
	}
	b.samples[len(b.samples)-1].alias = alias
	if series.Text != "" {
		b.addText(series.Text)
	}
}

func (b *batch) key(n *name) string { return borrow.String(b.text[n.offset:][:n.keyLen]) }

func (b *batch) hasMeta(n *name) bool { return n.extra != 0 && b.extras[n.extra-1].metaLen > 0 }

// address returns the series that a name stands for.
func (b *batch) address(n *name) address {
	at := address{hash: n.hash, key: b.key(n)}
	if n.extra != 0 {
		x := &b.extras[n.extra-1]
		at.descriptor, at.meta = x.descriptor, borrow.String(b.text[int(n.offset)+len(at.key):][:x.metaLen])
	}
	return at
}

func (b *batch) reset() {
	b.hasRelayed = false
	clear(b.extras)
	b.samples, b.names, b.extras, b.text, b.lines = b.samples[:0], b.names[:0], b.extras[:0], b.text[:0], 0
}

func keyOf(kind metric.Kind, id string) string { return string(rune(kind)) + id }

func splitKey(key string) (metric.Kind, string) { return metric.Kind(key[0]), key[1:] }
