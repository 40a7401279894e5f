package store

import (
	"weir/internal/sinks/prometheus/naming"
	"weir/metric"
)

// When a final name goes to another type, one flush lacks the old family and has the first
// points of the new. Those wait until the old one has left, so that they are not lost.

// waitFor reports whether a point that clashes with a family will be tried again.
func (u *update) waitFor(other *family) bool {
	if !u.isFlush || u.isRetry || !naming.HasFinalName(u.Point) {
		return false
	}
	u.contested[other], u.waiting[u.key] = true, true
	return true
}

// addSuccessors removes the expired series that were in the way, and adds the points that have waited.
func (s *Store) addSuccessors(blocks []*metric.Block, in *pass) {
	if len(in.waiting) == 0 {
		return
	}
	isGone := func(e *entry) bool { return s.hasExpired(&e.Value, in) && in.contested[s.familyOf(e.Key())] }
	s.mu.Lock()
	anyGone := false
	for e := range s.series.All() {
		anyGone = anyGone || isGone(e)
	}
	if anyGone {
		s.remove(isGone)
	}
	s.mu.Unlock()
	in.isRetry = true
	for _, b := range blocks {
		s.addBlock(b, in)
	}
}
