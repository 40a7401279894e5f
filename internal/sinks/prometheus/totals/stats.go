package totals

import (
	"log/slog"
	"sync"

	"weir/internal/sinks/labellimit"
)

// Stats are the figures of Totals.
type Stats struct {
	Series  int     `json:"series"`
	Bytes   int64   `json:"bytes"`
	LeftOut LeftOut `json:"left_out"`
	// OverLimit is a series that was left out lately for its labels.
	OverLimit string `json:"over_limit,omitempty"`
	// Coarsened counts the times that a scraped timer lost accuracy for want of room.
	Coarsened uint64 `json:"coarsened,omitempty"`
	// Overflowed counts values that are not finite.
	Overflowed uint64 `json:"-"`
}

// LeftOut counts the points that gave no sample, by reason.
type LeftOut struct {
	Text     uint64 `json:"text"`
	Negative uint64 `json:"negative"` // a counter's sum for an interval
	BadTime  uint64 `json:"bad_time"` // of a relayed point
	Full     uint64 `json:"totals_full"`
	Clash    uint64 `json:"clash"` // its name belongs to another type
	labellimit.Counts
}

// Published has the figures of the latest update, for any goroutine to read.
type Published struct {
	mu    sync.Mutex
	stats Stats
}

// Load returns the figures.
func (p *Published) Load() Stats {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.stats
}

// Swap replaces the figures, and returns the earlier ones.
func (p *Published) Swap(stats Stats) (before Stats) {
	p.mu.Lock()
	defer p.mu.Unlock()
	before, p.stats = p.stats, stats
	return before
}

// Warner returns a function that logs a warning if a count of points has grown.
func Warner(log *slog.Logger) func(before, now uint64, message string, more ...any) {
	return func(before, now uint64, message string, more ...any) {
		if now > before {
			log.Warn(message, append([]any{"points", now - before}, more...)...)
		}
	}
}

// LogSince warns of what has been left out since some earlier figures.
func (s Stats) LogSince(before Stats, log *slog.Logger) {
	warn := Warner(log)
	was, now := before.LeftOut, s.LeftOut
	warn(was.Text, now.Text, "texts are left out, since Prometheus has none")
	warn(was.Negative, now.Negative, "counters that fell are left as they were, since Prometheus would take that for a reset")
	warn(was.BadTime, now.BadTime, "relayed points are left out, since they are out of order or too far from now for Prometheus")
	warn(was.Full, now.Full, "there is no room for the totals of new series, which are left out", "setting", "sink.totals_size")
	warn(before.Overflowed, s.Overflowed, "values that overflowed are left out")
}
