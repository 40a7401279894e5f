package store

import (
	"maps"
	"time"

	"weir/internal/sinks/prometheus/exposition"
	"weir/metric"
)

// New settings may move the agent's series to other names, with their values of the open interval. The store
// cannot tell which went where. So it takes a peek just before the move, and skips what one just after it has.

// keepRenamed is how long an old name stays, so that its last values are scraped. It is Prometheus's default interval.
const keepRenamed = time.Minute

// SkipOpen notes the open interval so far as taken, and adds none of it to any total. The latest update
// must have been an AddOpen of the same samples, under their old names.
func (s *Store) SkipOpen(peek []*metric.Block, now time.Time) {
	s.forgetRenamable(now)
	s.update(peek, &pass{now: now.UnixNano(), isSkipped: true})
	s.mu.Lock()
	defer s.mu.Unlock()
	for e := range s.series.All() {
		if v := &e.Value; v.typ != exposition.Gauge {
			v.keptUntil = max(v.keptUntil, uint32(now.Add(keepRenamed).Unix()))
		}
	}
}

// forgetRenamable forgets what peeks have taken, since other series may now have those sources' names.
// Relayed points are never renamed.
func (s *Store) forgetRenamable(now time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.renamedAt = now.UnixNano()
	maps.DeleteFunc(s.open, func(_ uint64, src *source) bool {
		isRelayed := src.taken > 0
		if !isRelayed {
			s.stats.Bytes -= src.size()
		}
		return !isRelayed
	})
	for e := range s.series.All() {
		e.Value.taken, e.Value.isLevelTaken = 0, false
	}
}
