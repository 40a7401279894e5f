package totals

import (
	"time"

	"weir/internal/sinks/retention"
	"weir/metric"
)

// Under a memory budget, the totals have no fixed size. Each series that the agent
// holds adds its Options.Allowance to the limit, and the rest comes out of the spare bytes:
// large histograms, relayed series, and series that the agent has expired.

// SetSpare changes the spare bytes, and evicts what no longer fits. It returns how
// many of them are in use.
func (t *Totals) SetSpare(bytes int64) (used int64) {
	if t.options.Allowance == nil {
		return 0
	}
	t.spare = bytes
	t.evict()
	return max(t.stats.Bytes-t.allowed(), 0)
}

// allowed sums the allowances of the series in each origin's latest flush.
func (t *Totals) allowed() (bytes int64) {
	for i := range t.origins {
		bytes += t.origins[i].allowed
	}
	return bytes
}

// allowance is 0 without a budget.
func (t *Totals) allowance(kind metric.Kind, origin metric.Origin, id string) int64 {
	if t.options.Allowance == nil || origin == metric.Relayed {
		return 0
	}
	return t.options.Allowance(kind, len(id))
}

// limit returns the bytes that the totals may take during this flush.
func (t *Totals) limit() int64 {
	if t.options.Allowance == nil {
		return t.options.MaxBytes
	}
	return min(t.budget, t.options.MaxBytes)
}

// evict brings the totals within their allowances and the spare bytes. The series that
// have been silent longest go first, and then large histograms start over.
func (t *Totals) evict() {
	if t.options.Allowance == nil {
		return
	}
	t.budget = t.allowed() + t.spare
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
		if s.histogram == nil || before <= t.allowance(metric.Timer, origin, id) {
			return
		}
		if s.histogram.recent != nil {
			t.shrinkRecent(s.histogram, t.allowance(metric.Timer, origin, id)-int64(seriesSize+len(id)))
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
			if t.stats.Bytes <= t.budget {
				return
			}
			shrink(metric.Origin(origin), id, s)
		}
	}
}

// hasRoomToGrow reports whether a timer's histogram may grow to a number of cells.
func (t *Totals) hasRoomToGrow(u *update, cells int) bool {
	grown := u.size(u.id) + cellSize*int64(cells-cap(u.histogram.cells))
	return t.stats.Bytes <= t.limit() || grown <= u.allowance && t.stats.Bytes <= t.options.MaxBytes
}
