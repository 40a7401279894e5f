package shard

import (
	"unsafe"

	"weir/metric"
)

// The budget is charged as a series is made or grows, and is given back all of
// sizeOf when it expires. Timers and sets charge their own growth.
const (
	// entrySize is beside the key. A table has two to four slots an entry.
	entrySize      = int64(unsafe.Sizeof(entry{})) + 4*8
	timerSize      = int64(unsafe.Sizeof(metric.Distribution{}))
	detailSize     = int64(unsafe.Sizeof(detail{}))
	descriptorSize = int64(unsafe.Sizeof(metric.Descriptor{}))
	aggregateSize  = 96 // the largest, and its place in the store
	readingSize    = int64(unsafe.Sizeof(reading{}))
)

func (s *store) sizeOf(e *entry) int64 {
	size := entrySize + int64(len(e.Key())) + s.stateSize(e)
	if v := &e.Value; v.detail != 0 {
		size += s.detailOf(v).charged
	}
	if kind, _ := splitKey(e.Key()); kind == metric.Timer {
		size += timerSize
	}
	return size
}

func (s *store) stateSize(e *entry) int64 {
	v := &e.Value
	if kind, _ := splitKey(e.Key()); kind == metric.Timer {
		return int64(s.timers[v.state-1].Size())
	} else if v.state != 0 {
		return s.aggregateOf(v).size()
	}
	return 0
}

// charge brings the budget up to date with a detail.
func (s *shard) charge(d *detail) {
	size := detailSize + int64(cap(d.list))
	if own := d.descriptor; own != nil && own.View == "" { // a view's is shared
		size += descriptorSize + int64(len(own.Name)+len(own.Description)+len(own.Unit)+8*len(own.Buckets.Bounds))
	}
	s.budget.Used += size - d.charged
	d.charged = size
}
