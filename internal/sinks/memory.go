package sinks

import (
	"weir/flush"
	"weir/internal/memory"
)

// Lend lets the sinks use bytes of the memory budget beyond their own shares. It is called just
// before each flush, and replaces the last amount. What no longer fits is freed at once.
func (set *Set) Lend(bytes int64) {
	set.mu.Lock()
	defer set.mu.Unlock()
	set.loan = bytes
	set.applyLoan(true)
}

// applyLoan divides the lent bytes. Running totals come first, since they take only
// what they need, and the queues share the rest.
func (set *Set) applyLoan(isFlushDue bool) {
	left := set.loan
	for _, s := range set.current() {
		if s.isRemoved {
			left -= s.Stats().MemoryBytes
		}
	}
	// A histogram is also in the samples of two flushes, which together are about its size.
	const copies = 2
	forTotals := max(left, 0) * 3 / 4 / int64(max(set.countTotals(), 1))
	for _, s := range set.pulled() {
		used := s.endpoint.SetSpare(s.share.SpareTotals + forTotals)
		left -= max(used-s.share.SpareTotals, 0)
	}
	for _, g := range set.groups {
		if totals := g.members[0].totals; totals != nil {
			used := copies * totals.SetSpare((g.share.SpareTotals+forTotals)/copies)
			left -= max(used-g.share.SpareTotals, 0)
		}
	}
	for _, g := range set.groups {
		share := g.share.WithLoan(max(left, 0) / int64(len(set.groups)))
		share.IsFlushDue = isFlushDue
		for _, s := range g.members {
			s.LimitMemory(share)
		}
	}
}

func (set *Set) countTotals() (n int) {
	for _, g := range set.groups {
		if g.share.IsAutoTotals {
			n++
		}
	}
	return n + len(set.pulled())
}

// limitNames bounds what an encoder remembers of the names that it has written.
func limitNames(e flush.Encoder, share memory.SinkPlan) flush.Encoder {
	if limited, ok := e.(interface{ LimitNames(bytes int64) }); ok {
		limited.LimitNames(share.Names)
	}
	return e
}
