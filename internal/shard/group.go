// Package shard aggregates samples into series.
//
// A Group has one shard a core, and each series lives in the one that its hash
// picks. A reader's Router gathers samples into batches and passes them down a
// lane of its own to each shard, so no line takes a lock and one sender's lines
// stay in order. A shard applies them (shard.go) and, once an interval, sweeps
// its series into a snapshot (sweep.go).
package shard

import (
	"hash/maphash"
	"slices"
	"sync"
	"sync/atomic"

	"weir/metric"
)

// Options say how to aggregate.
type Options struct {
	Shards    int // at most 1,024
	MaxSeries int
	// KeepIdle is, by kind, the number of intervals without a sample for which
	// a series is still flushed.
	KeepIdle     [metric.Set + 1]uint32
	ExactSamples int
	ExactMembers int
	Views        []View
	// OnFull is told the ID of a sample that MaxSeries keeps out. It is called
	// from the shards' goroutines, at most once a batch.
	OnFull func(id string)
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
	series  atomic.Int64 // that count toward MaxSeries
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

// Flush ends the interval and returns a point for each series. It includes
// all that routers had published before the call.
func (g *Group) Flush(period metric.Period) []*metric.Block {
	blocks := make([][]*metric.Block, len(g.shards))
	var swept sync.WaitGroup
	for i, s := range g.shards {
		swept.Add(1)
		s.requests <- func() {
			defer swept.Done()
			blocks[i] = s.sweep(period)
		}
	}
	swept.Wait()
	return slices.Concat(blocks...)
}

// Stats are running totals, in good lines. Those that were routed and are
// neither aggregated nor refused are still in a lane.
type Stats struct {
	Routed, Aggregated, OverLimit uint64
	// SamplesOverLimit covers the lines that feed several series, of which only one is refused.
	SamplesOverLimit uint64
	Series           int
}

// Stats may be called from any goroutine.
func (g *Group) Stats() Stats {
	stats := Stats{Series: int(g.series.Load())}
	for _, s := range g.shards {
		stats.Aggregated += s.aggregated.Load()
		stats.OverLimit += s.overLimit.Load()
		stats.SamplesOverLimit += s.samplesOverLimit.Load()
	}
	// Read last, so that it is never behind the shards.
	for _, r := range g.routers {
		stats.Routed += r.routed.Load()
	}
	return stats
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
