// Package store keeps the running totals that a scrape shows, by their final names and labels.
//
// It is updated by each flush, and between flushes by peeks at the open interval. Both describe the
// interval from its start, so the store remembers what it has taken from each of the agent's series, its
// sources, and adds only the rest. Nothing is ever taken back, so no total or bucket can fall.
package store

import (
	"cmp"
	"hash/maphash"
	"log/slog"
	"slices"
	"sync"
	"time"

	"weir/internal/series/statistic"
	"weir/internal/sinks/prometheus/naming"
	"weir/internal/sinks/prometheus/totals"
	"weir/internal/sinks/retention"
	"weir/internal/table"
	"weir/metric"
)

// Options are the settings of a Store.
type Options struct {
	// Bounds are the classic buckets of timers that have none of their own.
	Bounds   []float64
	Memory   retention.Limits
	MayPause retention.Pauses
	// IsCentre says that senders' series come in flushes of their own, later than the agent's figures.
	IsCentre bool
	// IsSaved says that the shards go on from their latest flush after a crash.
	IsSaved bool
	Log     *slog.Logger
}

// A Store has the series of one page. Any goroutine may call Write and Stats. The other
// methods are for one at a time.
type Store struct {
	// mu is held for one block of an update, and for one piece of a page.
	mu      sync.RWMutex
	options Options
	seed    maphash.Seed
	series  *table.Table[series]
	timers  timers
	serial  uint64 // of the latest series

	families map[string]*family
	// sorted is replaced and never changed, so that a page can keep it. added wait to join it.
	sorted, added []*family

	// open has the sources that a peek has taken from, and lasting those that outlast an interval.
	open, lasting map[uint64]*source

	began, updated int64 // when the store was made, and last updated
	renamedAt      int64 // see rename.go
	passes         uint32
	namer          naming.Namer
	scratch        scratch

	stats          totals.Stats
	allowed, spare int64
	clashExample   string
	clashPass      uint32 // that gave the example
	published      totals.Published
}

// New returns a store of no series.
func New(o Options, now time.Time) *Store {
	s := &Store{
		seed: maphash.MakeSeed(), series: table.New[series](), families: map[string]*family{},
		open: map[uint64]*source{}, lasting: map[uint64]*source{},
		began: now.UnixNano(), updated: now.UnixNano(), namer: naming.NewConventionalNamer(false),
	}
	s.Configure(o)
	return s
}

// Configure changes the options. The series past a lower limit stay until they expire.
func (s *Store) Configure(o Options) {
	s.mu.Lock()
	defer s.mu.Unlock()
	o.Log = cmp.Or(o.Log, slog.Default())
	s.options = o
}

// A pass is one update of the store.
type pass struct {
	isFlush    bool
	isSkipped  bool // see rename.go
	now        int64
	interval   time.Duration
	revivedAt  map[uint64]int64 // by source
	hasSenders bool             // some point is from senders' lines
	// See successors.go.
	contested map[*family]bool
	waiting   map[uint64]bool // by source
	isRetry   bool
}

// Add takes one flush, without what an earlier process has flushed of its interval. The points
// of revived replace those of the same series: they have only what came since a TTL passed.
func (s *Store) Add(flush, revived []*metric.Block, now time.Time) {
	in := &pass{isFlush: true, now: now.UnixNano(), revivedAt: map[uint64]int64{}, contested: map[*family]bool{}, waiting: map[uint64]bool{}}
	for _, b := range revived {
		for p := range b.Points() {
			in.revivedAt[sourceKey(p)] = p.Start
		}
	}
	s.update(slices.Concat(flush, revived), in)
}

// AddOpen takes the open interval so far. The next AddOpen or Add includes it again.
func (s *Store) AddOpen(peek []*metric.Block, now time.Time) {
	s.update(peek, &pass{now: now.UnixNano()})
}

func (s *Store) update(blocks []*metric.Block, in *pass) {
	s.passes++
	for _, b := range blocks {
		s.addBlock(b, in)
	}
	s.addSuccessors(blocks, in)
	s.mu.Lock()
	if in.isFlush {
		s.endInterval(in)
	}
	s.sortFamilies()
	s.updated = in.now
	stats, example, log := s.stats, s.clashExample, s.options.Log
	s.mu.Unlock()
	s.publish(stats, example, log)
}

func (s *Store) addBlock(b *metric.Block, in *pass) {
	s.mu.Lock()
	defer s.mu.Unlock()
	in.interval = b.Interval
	for p := range b.Points() {
		if in.isRetry && !in.waiting[sourceKey(p)] {
			continue
		}
		in.hasSenders = in.hasSenders || p.Origin == metric.Aggregated
		// A running total that began during a peek is given a start before that, which would later pass for a reset.
		if in.isFlush || !statistic.IsCumulative(p) || p.Start != b.End.UnixNano()-1 {
			s.addPoint(p, in)
		}
	}
}

// SetSpare changes the bytes that may be used beyond the series' allowances, and returns how many
// are. Timers that no longer fit shrink at the next flush.
func (s *Store) SetSpare(bytes int64) (used int64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.options.Memory.Allowance == nil {
		return 0
	}
	s.spare = bytes
	return max(s.stats.Bytes-s.allowed, 0)
}

// room returns the bytes that are free, which may be negative.
func (s *Store) room() int64 {
	if s.options.Memory.Allowance == nil {
		return s.options.Memory.MaxBytes - s.stats.Bytes
	}
	return min(s.allowed+s.spare, s.options.Memory.MaxBytes) - s.stats.Bytes
}

// Stats returns the figures as of the latest update. Only flushes count what is left out.
func (s *Store) Stats() totals.Stats { return s.published.Load() }

func (s *Store) publish(stats totals.Stats, clashExample string, log *slog.Logger) {
	before := s.published.Swap(stats)
	stats.LogSince(before, log)
	totals.Warner(log)(before.LeftOut.Clash, stats.LeftOut.Clash, "series are left out of the page, since their names clash with others", "example", clashExample)
	if n := stats.Coarsened - before.Coarsened; n > 0 {
		log.Warn("summaries and histograms are less accurate, for want of room", "times", n, "setting", "sink.totals_size")
	}
}
