// Package shard aggregates samples into series.
//
// A Group has one shard a core, and each series lives in the one that its hash
// picks. A reader's Router gathers samples into batches and passes them down a
// lane of its own to each shard, so no line takes a lock and one sender's lines
// stay in order. A shard applies them (apply.go) and, once an interval, sweeps
// its series into a snapshot (sweep.go).
package shard

import (
	"hash/maphash"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"weir/internal/rollup"
	"weir/metric"
)

// Options say how to aggregate.
type Options struct {
	Shards    int // at most 1,024
	Interval  time.Duration
	MaxSeries int
	// MaxRelayed bounds the bytes of relayed points and events in one interval.
	MaxRelayed int64
	// KeepIdle is, by kind, the number of intervals without a sample for which
	// a series is still flushed.
	KeepIdle     [metric.Set + 1]uint32
	ExactSamples int
	ExactMembers int
	Views        []View
	Rollups      []rollup.Rule
	// OnRefuse is told the ID of a refused sample. It is called from the shards'
	// goroutines, at most once a batch for each reason.
	OnRefuse func(why Refusal, id string)
}

// View gives histogram bins to the timers whose name fits a glob.
type View struct {
	Match  string
	Bounds []float64
}

// Group is a set of shards.
type Group struct {
	options Options
	seed    maphash.Seed    // random, so that senders cannot choose names that collide
	layouts []metric.Layout // one for each view, then the one without bins
	shards  []*shard
	routers []*Router
	series  atomic.Int64  // that count toward MaxSeries
	relayed atomic.Int64  // bytes that count toward MaxRelayed
	rollups *rollup.Table // during a flush
	running sync.WaitGroup
}

// NewGroup returns shards that do not run yet. Make every Router, then Start.
func NewGroup(o Options) *Group {
	g := &Group{options: o, seed: maphash.MakeSeed()}
	for _, view := range append(slices.Clip(o.Views), View{}) {
		g.layouts = append(g.layouts, metric.Layout{Exact: o.ExactSamples, Bounds: view.Bounds})
	}
	for range o.Shards {
		g.shards = append(g.shards, newShard(g))
	}
	return g
}

// Start starts a goroutine for each shard.
func (g *Group) Start() {
	for _, s := range g.shards {
		g.running.Go(s.run)
	}
}

// Stop ends the goroutines. Every router must be at rest.
func (g *Group) Stop() {
	for _, s := range g.shards {
		close(s.requests)
	}
	g.running.Wait()
}

// Flushed is the outcome of an interval.
type Flushed struct {
	Series  []*metric.Block // a point for each series and each roll-up
	Relayed []*metric.Block
	Events  []*metric.Block
}

// Flush ends the interval. It includes all that routers had published before the call.
func (g *Group) Flush(period metric.Period) (all Flushed) {
	g.rollups = rollup.NewTable(g.options.Rollups, g.options.ExactSamples, g.options.ExactMembers)
	parts := make([]Flushed, len(g.shards))
	g.each(func(i int, s *shard) {
		parts[i].Series = s.sweep(period)
		parts[i].Relayed, parts[i].Events = s.takeRelayed(period)
	})
	for _, part := range append(parts, Flushed{Series: g.rollups.Blocks(period)}) {
		all = Flushed{append(all.Series, part.Series...), append(all.Relayed, part.Relayed...), append(all.Events, part.Events...)}
	}
	g.rollups = nil
	return all
}

// Sync waits until the shards have applied all that routers have published.
func (g *Group) Sync() { g.each(func(int, *shard) {}) }

// each runs do in every shard's goroutine, and waits.
func (g *Group) each(do func(int, *shard)) {
	var done sync.WaitGroup
	for i, s := range g.shards {
		done.Add(1)
		s.requests <- func() {
			defer done.Done()
			do(i, s)
		}
	}
	done.Wait()
}

// hash places a series: the high half picks its shard, and the low half its slot.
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
