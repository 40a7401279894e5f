package totals

import (
	"time"

	"weir/internal/sinks/retention"
	"weir/metric"
)

// SetSpare changes the spare bytes, and evicts what no longer fits. It returns how
// many of them are in use.
func (t *Totals) SetSpare(bytes int64) (used int64) {
	t.budget.Spare = bytes
	t.evict()
	return t.budget.SpareUsed(t.stats.Bytes)
}

// evict brings the totals within their allowances and the spare bytes. The series that
// have been silent longest go first, and then large histograms start over.
func (t *Totals) evict() {
	t.budget.Settle()
	for _, age := range []time.Duration{retention.MaxSilence, 3 * time.Minute, time.Minute, 20 * time.Second, 0} {
		t.whileTooLarge(func(origin metric.Origin, id string, s *series) {
			isSilent := s.flush != t.origins[origin].flushes
			if isSilent && time.Duration(t.now.UnixNano()-s.seen).Abs() >= age {
				t.end(origin, id, s)
			}
		})
	}
	t.whileTooLarge(func(origin metric.Origin, id string, s *series) {
		before := s.size(id)
		if s.histogram == nil || before <= t.budget.AllowanceOf(metric.Timer, origin, id) {
			return
		}
		if s.histogram.recent != nil {
			t.shrinkRecent(s.histogram, t.budget.AllowanceOf(metric.Timer, origin, id)-int64(seriesSize+len(id)))
		} else if len(s.histogram.cells) > 0 {
			s.histogram.reset()
			s.isCleared = true
		}
		t.stats.Bytes += s.size(id) - before
	})
}

func (t *Totals) whileTooLarge(shrink func(origin metric.Origin, id string, s *series)) {
	for origin := range t.origins {
		for id, s := range t.origins[origin].series {
			if !t.budget.MustEvict(t.stats.Bytes) {
				return
			}
			shrink(metric.Origin(origin), id, s)
		}
	}
}

// hasRoomToGrow reports whether a timer's histogram may grow to a number of cells.
func (t *Totals) hasRoomToGrow(u *update, cells int) bool {
	grown := u.size(u.id) + cellSize*int64(cells-cap(u.histogram.cells))
	return t.stats.Bytes <= t.budget.Limit() || grown <= u.allowance && t.stats.Bytes <= t.budget.MaxBytes
}
