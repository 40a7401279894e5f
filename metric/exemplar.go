package metric

import (
	"cmp"
	"slices"
	"sort"

	"weir/internal/borrow"
)

// Exemplar is one value of a distribution, with where it came from.
type Exemplar struct {
	Value float64
	Time  int64 // in Unix nanoseconds
	// Attachments, and the tags that a view has Dropped, are written as URL
	// queries, such as "span_id=7&trace_id=4bf9". So they can hold any text.
	Attachments, Dropped string
}

// The attachments that point to a trace.
const (
	TraceID = "trace_id"
	SpanID  = "span_id"
)

// MaxAttachments is the most bytes that a sender may attach to one value.
const MaxAttachments = 4 << 10

// maxDropped keeps an exemplar within what an agent takes. Longer tags are left out.
const maxDropped = 3 << 10

// maxExemplars bounds the exemplars of a distribution without bounds, which has
// thousands of buckets. The oldest makes room.
const maxExemplars = 128

// exemplars holds the latest of each bucket, in the order of the buckets.
type exemplars []keptExemplar

type keptExemplar struct {
	bucket      int
	value       float64
	time        int64
	text        []byte
	attachments int // the length of those in text
}

// Note keeps a copy of e, unless its bucket has a later exemplar. It does not add the value.
func (d *Distribution) Note(e Exemplar) {
	if d.exemplars == nil {
		d.exemplars = new(exemplars)
	}
	if len(e.Dropped) > maxDropped {
		e.Dropped = ""
	}
	bounds, all := d.layout.Bounds, *d.exemplars
	bucket := sort.Search(len(bounds), func(i int) bool { return e.Value < bounds[i] })
	if len(bounds) == 0 {
		bucket = int(BucketIndex(e.Value))
	}
	i, found := slices.BinarySearchFunc(all, bucket, func(k keptExemplar, bucket int) int { return cmp.Compare(k.bucket, bucket) })
	if !found {
		var spare []byte
		if len(bounds) == 0 && len(all) == maxExemplars {
			oldest := all.oldest()
			spare = all[oldest].text
			if all = slices.Delete(all, oldest, oldest+1); oldest < i {
				i--
			}
		}
		all = slices.Insert(all, i, keptExemplar{time: e.Time, text: spare})
		*d.exemplars = all
	}
	if k := &all[i]; e.Time >= k.time {
		*k = keptExemplar{bucket, e.Value, e.Time, append(append(k.text[:0], e.Attachments...), e.Dropped...), len(e.Attachments)}
	}
}

func (all exemplars) oldest() (index int) {
	for i := range all {
		if all[i].time < all[index].time {
			index = i
		}
	}
	return index
}

func (all exemplars) appendTo(dst []Exemplar) []Exemplar {
	for _, k := range all {
		text := borrow.String(k.text)
		dst = append(dst, Exemplar{k.value, k.time, text[:k.attachments], text[k.attachments:]})
	}
	return dst
}
