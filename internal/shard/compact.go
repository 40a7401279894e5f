package shard

import (
	"weir/internal/table"
	"weir/metric"
)

// compact frees the memory of expired series, using little extra memory meanwhile. It moves every entry, and
// adjusts the cursor of a scan in progress. visit, unless nil, is called first for each live series, and may
// expire it.
func (s *shard) compact(visit func(*entry)) {
	s.borrowers.detach()
	nextScanned := s.table.Next(&s.scanned)
	scanned, isScanned := 0, true
	// Timers are in the order of their entries, so they can move within their pages.
	kept := store{table: s.table, timers: timerPages{pages: s.timers.pages}}
	s.table.Filter(s.hashOfKey, func(e *entry) bool {
		isScanned = isScanned && e != nextScanned
		if visit != nil && e.Value.epoch != expired {
			visit(e)
		}
		if e.Value.epoch == expired {
			return false
		}
		if isScanned {
			scanned++
		}
		s.moveState(e, &kept)
		return true
	}, s.followMoves())
	for _, l := range s.lanes {
		l.aliases.orphans.report()
		l.aliases.settle()
	}
	kept.timers.truncate(kept.timers.len)
	kept.shared = s.shared
	s.store = kept
	s.scanned = table.Cursor{}
	for range scanned {
		s.table.Next(&s.scanned)
	}
	s.eviction.rewind()
}

func (s *shard) hashOfKey(key string) uint64 { return s.group.hash(splitKey(key)) }

func (s *store) moveState(e *entry, to *store) {
	v := &e.Value
	if kind, _ := splitKey(e.Key()); kind == metric.Timer {
		timer := s.timers.at(v.state)
		v.state = to.timers.add()
		*to.timers.at(v.state) = *timer
	} else {
		move(s.aggregates, &to.aggregates, &v.state)
	}
	if v.hasDetail() {
		place := v.detail & placeMask
		move(s.details, &to.details, &place)
		v.detail = v.detail&^placeMask | place
	}
}

func move[T any](from []T, to *[]T, place *uint32) {
	if old := *place; old != 0 {
		*place = 0
		put(to, place, from[old-1])
	}
}

// expiredSize returns the bytes that an expired series takes until compact.
func expiredSize(e *entry) int64 {
	size := int64(e.Size())
	if e.Value.state != 0 {
		size += timerSize // or less, for an aggregate
	}
	if e.Value.detail != 0 {
		size += detailSize
	}
	return size
}
