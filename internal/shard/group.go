// Package shard aggregates samples into series.
//
// A Group has one shard a core, and each series lives in the one that its hash
// picks. A reader's Router gathers samples into batches and passes them down a
// lane (a pair of rings) of its own to each shard, so no line takes a lock and one sender's lines
// stay in order. A shard applies them (apply.go) and, once an interval, sweeps
// its series into a snapshot (sweep.go).
package shard

import (
	"hash/maphash"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"weir/internal/shard/flood"
	"weir/internal/shard/rollup"
	"weir/metric"
)

// Options say how to aggregate.
type Options struct {
	Shards    int // at most 1,024
	Interval  time.Duration
	MaxSeries int
	// MaxSeriesPerName, unless 0, bounds the series that differ only in their tags.
	MaxSeriesPerName int
	// FoldTags aggregates a sample that finds no room with its runaway tags folded.
	FoldTags bool
	// MaxBytes is the memory budget of the series, which the shards share equally.
	MaxBytes int64
	// IsSaved says that flushes save the series, which takes another copy of them.
	IsSaved bool
	// OutlivesBlocks says that the group is kept for as long as the blocks of its
	// flushes, so that they can borrow their IDs from it.
	OutlivesBlocks bool
	// MarksRepeats gives origin.Repeated to the points of gauges that have had no sample in their interval.
	// A sink needs that if it merges gauges, and the latest is to win.
	MarksRepeats bool
	// IsScraped says that a sink shows running totals of the series, which their eviction loses.
	IsScraped bool
	// SinkCost, if set, returns the bytes that the sinks need for a series. They count toward MaxBytes.
	SinkCost func(kind metric.Kind, idLen int) int64
	// IsSetByUser says that MaxBytes comes from limits.max_memory. Timers then get their whole reserve at
	// once, and series are charged so that the setting admits as many as in earlier releases.
	IsSetByUser bool
	// MaxRelayed bounds the bytes of relayed points and events in one interval.
	MaxRelayed int64
	// KeepIdle is, by kind, the number of intervals without a sample for which
	// a series is still flushed. A cumulative one is kept as long as a gauge.
	KeepIdle     [metric.Text + 1]uint32
	ExactSamples int
	ExactMembers int
	Rollups      []rollup.Rule
	// Views has the views' names. The running totals of one that is gone end.
	Views map[string]bool
	// OnRefuse is told the ID of a refused sample. It is called from the shards'
	// goroutines, at most once a batch for each reason.
	OnRefuse func(why Refusal, id string)
}

// Group is a set of shards.
type Group struct {
	options    Options
	seed       maphash.Seed // random, so that senders cannot choose names that collide
	shards     []*shard
	routers    []*Router
	series     atomic.Int64 // that count toward MaxSeries
	relayed    atomic.Int64 // bytes that count toward MaxRelayed
	lent       atomic.Int64 // see SetLent
	nameLimits nameLimits
	surveys    surveys
	isResumed  bool // an earlier process has flushed part of the open interval
	totals     struct {
		sync.Mutex
		history
	}
	// exclusive is held for a flush, a document or a reload.
	exclusive sync.Mutex
	stopped   bool

	readMu, inspectMu sync.Mutex    // for Read and inspect
	flushes           atomic.Uint64 // that have begun
}

// NewGroup returns shards that do not run yet. Make every Router, then Start.
func NewGroup(o Options) *Group {
	g := &Group{options: o, seed: maphash.MakeSeed()}
	for range o.Shards {
		g.shards = append(g.shards, newShard(g))
	}
	g.connectFolder()
	g.configureNameLimits()
	return g
}

// Start starts a goroutine for each shard.
func (g *Group) Start() {
	for _, s := range g.shards {
		s.running.Go(s.run)
	}
}

// Seal makes Apply and Look refuse from now on.
func (g *Group) Seal() {
	g.exclusive.Lock()
	defer g.exclusive.Unlock()
	g.stopped = true
}

// Stop ends the goroutines. Every router must be at rest.
func (g *Group) Stop() {
	g.Seal()
	g.inspectMu.Lock()
	defer g.inspectMu.Unlock()
	// The first shard goes last, since the others may be waiting to forward samples to it.
	for _, s := range slices.Backward(g.shards) {
		close(s.requests)
		s.running.Wait()
	}
}

// Sync waits until the shards have applied all that routers have published.
func (g *Group) Sync() {
	g.exclusive.Lock()
	defer g.exclusive.Unlock()
	g.drainAll()
}

// each runs do in every shard's goroutine, and waits.
func (g *Group) each(do func(int, *shard)) { eachOf(g.shards, do) }

func eachOf(shards []*shard, do func(int, *shard)) {
	var done sync.WaitGroup
	for i, s := range shards {
		done.Add(1)
		s.requests <- func() {
			defer done.Done()
			do(i, s)
			s.publishMemory() // before the caller goes on, so that Stats shows what do has changed
		}
	}
	done.Wait()
}

// place picks a series' shard by the high half of its hash. The low half picks its slot.
func (g *Group) place(series *metric.Series) (hash uint64, shard int) {
	hash = g.hash(series.Kind, series.ID)
	if len(g.shards) > 1 && flood.IsFolded(series.ID) {
		return hash, 0
	}
	return hash, int((hash >> 32) * uint64(len(g.shards)) >> 32)
}

func (g *Group) hash(kind metric.Kind, id string) uint64 {
	const goldenRatio = 0x9e3779b97f4a7c15
	return maphash.String(g.seed, id) + uint64(kind)*goldenRatio
}

// reserve takes a place for a new series, if there is one.
func (g *Group) reserve() bool {
	for {
		n := g.series.Load()
		if n >= int64(g.options.MaxSeries) {
			return false
		}
		if g.series.CompareAndSwap(n, n+1) {
			return true
		}
	}
}
