// Package sinks runs the sinks that the settings name. It gives each its encoder,
// transport and spool, gives each its share of a flush, and makes backlogs follow
// their sinks through reloads and restarts. Delivery itself is package flush's.
//
// What differs between kinds of sink is behind the interface of package kind, and
// package registry lists the kinds.
package sinks

import (
	"context"
	"io"
	"log/slog"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"weir/flush"
	"weir/internal/config"
	"weir/internal/sinks/cure"
	"weir/internal/sinks/graphite/cluster"
	"weir/internal/sinks/kind"
	"weir/metric"
)

// Flush is one flush, in each form that a kind of sink may want. Whole and Part differ
// only when a restart fell inside the interval.
type Flush struct {
	Whole  []*metric.Block // the interval's totals, for kind.IntervalTotals
	Part   []*metric.Block // what no earlier process has flushed, for the other inputs
	Events []*metric.Block
	// Revived is for pulled sinks: see shard.Flushed.
	Revived []*metric.Block
}

// A sink is one running destination: a [[sink]], or one node of a cluster.
type sink struct {
	*flush.Sink
	identity
	id      string
	address string      // without secrets
	dir     string      // of its spool, if any
	totals  kind.Totals // if its kind wants running totals

	latestCure *cure.Latest
	group      *sinkGroup
	isRemoved  bool // it gets no flushes, and hands its backlog over to the group
}

// Set is the agent's sinks. Its methods may be called from any goroutine, but
// one Configure must end before the next, and before Stop.
type Set struct {
	stdout io.Writer
	log    *slog.Logger
	spools string // the directory of them all, if any

	sinks       atomic.Pointer[[]sink]
	pulledSinks atomic.Pointer[[]pulledSink]

	mu       sync.Mutex // keeps flushes and reloads apart
	started  int        // how many sinks have been started, for their ids
	loan     int64      // bytes that the sinks may use beyond their shares
	groups   []*sinkGroup
	draining []drainingSink
	source   *kind.Source // nil until Serve

	removals   removals
	split      *splitIntervals
	isStopping atomic.Bool
}

// Start opens the sinks, which first deliver what their spools hold.
func Start(cfg config.Config, hostname string, stdout io.Writer, log *slog.Logger) (*Set, error) {
	set := &Set{stdout: stdout, log: log}
	set.removals.draining, set.removals.spools = map[string]sink{}, map[string]int64{}
	set.sinks.Store(new([]sink))
	set.pulledSinks.Store(new([]pulledSink))
	if cfg.State != "" {
		set.spools = filepath.Join(cfg.State, "spool")
	}
	set.split = loadSplitIntervals(cfg.State, set.spools, log)
	err := set.Configure(cfg, hostname)
	if err != nil {
		return nil, err
	}
	return set, nil
}

func (set *Set) current() []sink { return *set.sinks.Load() }

// Running returns the sinks that have queues, in the order of Stats.
func (set *Set) Running() (all []*flush.Sink) {
	for _, s := range set.current() {
		all = append(all, s.Sink)
	}
	return all
}

// BeginStop says that the flushes from now on are the last, and may be partial.
func (set *Set) BeginStop() { set.isStopping.Store(true) }

// Enqueue never waits for a receiver, and for a disk at most a second and a half.
func (set *Set) Enqueue(f Flush) {
	set.mu.Lock()
	defer set.mu.Unlock()
	set.endHandovers()
	if set.isStopping.Load() {
		f.Whole = markPartial(f.Whole)
	}
	earlier := set.noteSplit(f.Whole)
	var written sync.WaitGroup
	var own ownFilter
	for _, g := range set.groups {
		wanted := own.flushFor(g, f)
		written.Go(func() { g.enqueueFlush(wanted, earlier) })
	}
	for _, s := range set.pulled() {
		wanted := own.flushFor(s.sinkGroup, f)
		written.Go(func() { s.endpoint.Add(wanted.Part, wanted.Revived, time.Now()) })
	}
	written.Wait()
}

// noteSplit stores that a flush is of a split interval, if it is, and returns the
// other rings that placed the interval's partial totals.
func (set *Set) noteSplit(blocks []*metric.Block) []*cluster.Ring {
	overwriting := slices.DeleteFunc(slices.Clone(set.groups), func(g *sinkGroup) bool { return !g.lastWriteWins() })
	if set.spools == "" || len(blocks) == 0 || len(overwriting) == 0 {
		return nil // without a state directory, no backlog or total outlasts a restart
	}
	isSplit := set.split.noteFlush(blocks[0].Period, overwriting)
	set.split.save()
	if !isSplit {
		return nil
	}
	return set.split.earlierRings(blocks[0].Stamp, overwriting)
}

// Stop lets the sinks deliver until ctx ends, and then closes their spools.
func (set *Set) Stop(ctx context.Context) {
	var stopped sync.WaitGroup
	for _, s := range set.current() {
		if s.isRemoved { // first, since they fill the others' queues
			stopped.Go(func() { s.Stop(ctx) })
		}
	}
	stopped.Wait()
	set.mu.Lock()
	stopped.Go(set.stopPulled)
	for _, g := range set.groups {
		g.isOutdated.Store(true)
		for _, s := range g.members {
			stopped.Go(func() {
				s.markStale()
				s.Stop(ctx)
			})
		}
	}
	for _, d := range set.draining {
		stopped.Go(func() {
			defer context.AfterFunc(ctx, d.cancel)()
			<-d.done
		})
	}
	set.mu.Unlock() // a node that has just returned may still be in a handover, which needs the lock to end
	stopped.Wait()
}
