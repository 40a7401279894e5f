package shard

import (
	"math/bits"
	"sync/atomic"

	"weir/internal/table"
	"weir/metric"
)

// A rank orders the series that may make room. The lowest goes first.
type rank uint8

const (
	oneOff    rank = iota // it had samples in one interval only, as the names of a flood do
	recurring             // it loses only the zeros that it would repeat
	lasting               // it loses a level or a running total
	ranks
)

// maxDebt bounds the places that a shard has promised and not yet freed.
const maxDebt = 256

// room is a shard's search for idle series. It looks at each series once an
// interval and rank, so that a flood's refusals cost next to nothing.
type room struct {
	cursors [ranks]table.Cursor
	// spare is the series that were overdue at the latest sweep and are not spoken for.
	spare [ranks]atomic.Int64
	debt  atomic.Int64 // places that other shards have taken
	// newcomers counts the samples of unknown series in the open interval, and in the one before.
	newcomers [2]int64
}

// A rhythm has the bit lengths of two numbers of idle intervals: the present
// run of them in its low half, and the longest that a sample has ended in its high half.
type rhythm uint8

// learn is called as an interval closes.
func (v *series) learn() {
	longest := v.rhythm >> 4
	if v.idle > 0 {
		v.rhythm = longest<<4 | rhythm(min(bits.Len32(v.idle), 15))
		return
	}
	v.rhythm = max(longest, v.rhythm&15) << 4
	if v.traits&wasClosed != 0 {
		v.traits |= recurs
	}
	v.traits |= wasClosed
}

// isOverdue reports whether a series has been silent for a whole interval, and
// for twice as long as ever before. So one that reports every minute keeps its place.
func (v *series) isOverdue() bool {
	return v.idle >= 2<<(v.rhythm>>4) && v.epoch != expired && v.traits&isOwn == 0
}

func (s *store) rankOf(e *entry) rank {
	switch {
	case s.lasts(e):
		return lasting
	case e.Value.traits&recurs != 0:
		return recurring
	}
	return oneOff
}

// lasts reports whether a series' value outlives its interval.
func (s *store) lasts(e *entry) bool {
	kind, _ := splitKey(e.Key())
	return kind == metric.Gauge || kind == metric.Text || isCumulative(s.descriptorOf(&e.Value))
}

// restart begins an interval's search.
func (r *room) restart(overdue [ranks]int64) {
	r.cursors, r.newcomers = [ranks]table.Cursor{}, [2]int64{0, r.newcomers[0]}
	for rank, n := range overdue {
		r.spare[rank].Store(n)
	}
}

// findPlace reserves a place for a new series, or says why there is none.
func (s *shard) findPlace() (why Refusal, ok bool) {
	s.room.newcomers[0]++
	for s.budget.IsFull() {
		if !s.evict() {
			return MemoryLimit, false
		}
	}
	for !s.group.reserve() {
		if s.group.series.Load() <= int64(s.group.options.MaxSeries) {
			return SeriesLimit, s.takeOver()
		} else if !s.evict() { // the limit has been lowered
			return SeriesLimit, false
		}
	}
	return 0, true
}

// ranksToSpare keeps established series safe while newcomers could fill half of all places. That
// is a flood, which will soon have idle series of its own.
func (s *shard) ranksToSpare() rank {
	const few = 64
	if (s.room.newcomers[0]+s.room.newcomers[1])*int64(len(s.group.shards)) > max(s.group.series.Load()/2, few) {
		return oneOff + 1
	}
	return ranks
}

// evict lets one of the shard's overdue series expire, if it has one.
func (s *shard) evict() bool {
	for rank := range s.ranksToSpare() {
		if claim(&s.room.spare[rank]) && s.evictNext(rank) {
			s.group.series.Add(-1)
			return true
		}
	}
	return false
}

func (s *shard) evictNext(rank rank) bool {
	for e := s.table.Next(&s.room.cursors[rank]); e != nil; e = s.table.Next(&s.room.cursors[rank]) {
		if e.Value.isOverdue() && s.rankOf(e) == rank {
			s.empty(e)
			s.counts.evicted.Add(1)
			return true
		}
	}
	s.room.spare[rank].Store(0) // the rest have had samples since
	return false
}

// takeOver takes the place of an overdue series. If that is another shard's,
// it is left to that shard to free it.
func (s *shard) takeOver() bool {
	for rank := range s.ranksToSpare() {
		if claim(&s.room.spare[rank]) && s.evictNext(rank) {
			return true
		}
		for _, lender := range s.group.shards {
			if lender.room.spare[rank].Load() > 0 && lender.room.debt.Load() < maxDebt && claim(&lender.room.spare[rank]) {
				lender.room.debt.Add(1)
				lender.work.Ring()
				return true
			}
		}
	}
	return false
}

func (s *shard) payDebt() {
	for ; s.room.debt.Load() > 0; s.room.debt.Add(-1) {
		if !s.evictNext(oneOff) && !s.evictNext(recurring) && !s.evictNext(lasting) {
			s.group.series.Add(1) // all have had samples since, so the limit is passed until one expires
		}
	}
}

func claim(n *atomic.Int64) bool {
	for have := n.Load(); have > 0; have = n.Load() {
		if n.CompareAndSwap(have, have-1) {
			return true
		}
	}
	return false
}
