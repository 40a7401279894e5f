package metric

import (
	"cmp"
	"slices"
	"unsafe"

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
type exemplars struct {
	kept  []keptExemplar
	texts int // the bytes that their texts take
}

type keptExemplar struct {
	bucket      int
	value       float64
	time        int64
	text        []byte
	attachments int // the length of those in text
}

const (
	exemplarsSize = int(unsafe.Sizeof(exemplars{}))
	keptSize      = int(unsafe.Sizeof(keptExemplar{}))
)

// Note keeps a copy of e, unless its bucket has a later exemplar or the budget
// lacks room. It does not add the value.
func (d *Distribution) Note(e Exemplar) {
	if len(e.Dropped) > maxDropped {
		e.Dropped = ""
	}
	bounds, budget, before := d.layout.Bounds, d.layout.Budget, d.exemplars.size()
	bucket, limit := binOf(bounds, e.Value), len(bounds)+1
	if len(bounds) == 0 {
		bucket, limit = int(BucketIndex(e.Value)), maxExemplars
	}
	var all exemplars
	if d.exemplars != nil {
		all = *d.exemplars
	}
	if !all.put(e, bucket, limit, before+budget.room()) {
		return
	}
	if d.exemplars == nil {
		d.exemplars = new(exemplars)
	}
	*d.exemplars = all
	budget.charge(all.size() - before)
}

func (all *exemplars) size() int {
	if all == nil {
		return 0
	}
	return sizeOfExemplars(cap(all.kept), all.texts)
}

func sizeOfExemplars(places, texts int) int {
	return exemplarsSize + allocated(places*keptSize) + texts
}

// put keeps e if that takes no more than allowed bytes in all, and otherwise changes nothing.
func (all *exemplars) put(e Exemplar, bucket, limit, allowed int) bool {
	i, found := slices.BinarySearchFunc(all.kept, bucket, func(k keptExemplar, bucket int) int { return cmp.Compare(k.bucket, bucket) })
	if found && e.Time < all.kept[i].time {
		return false
	}
	var text []byte
	replaced, places := -1, cap(all.kept)
	switch {
	case found:
		replaced, text = i, all.kept[i].text
	case len(all.kept) >= limit:
		replaced = all.oldest()
		text = all.kept[replaced].text
	case len(all.kept) == places:
		places = min(max(2*places, 1), limit)
	}
	more := max(allocated(len(e.Attachments)+len(e.Dropped))-cap(text), 0)
	if sizeOfExemplars(places, all.texts+more) > allowed {
		return false
	}
	if all.texts += more; more > 0 {
		text = make([]byte, 0, cap(text)+more)
	}
	if places > cap(all.kept) {
		all.kept = append(make([]keptExemplar, 0, places), all.kept...)
	}
	k := keptExemplar{bucket, e.Value, e.Time, append(append(text[:0], e.Attachments...), e.Dropped...), len(e.Attachments)}
	all.insert(i, k, replaced)
	return true
}

// insert puts k before place i, and removes the one at place replaced, unless that is negative.
func (all *exemplars) insert(i int, k keptExemplar, replaced int) {
	if replaced == i {
		all.kept[i] = k
		return
	}
	if replaced >= 0 {
		if all.kept = slices.Delete(all.kept, replaced, replaced+1); replaced < i {
			i--
		}
	}
	all.kept = slices.Insert(all.kept, i, k)
}

func (all *exemplars) oldest() (index int) {
	for i := range all.kept {
		if all.kept[i].time < all.kept[index].time {
			index = i
		}
	}
	return index
}

func (all *exemplars) appendTo(dst []Exemplar) []Exemplar {
	for _, k := range all.kept {
		text := borrow.String(k.text)
		dst = append(dst, Exemplar{k.value, k.time, text[:k.attachments], text[k.attachments:]})
	}
	return dst
}
