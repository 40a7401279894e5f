package agent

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
	"weir/internal/remotewrite"
	"weir/metric"
)

// outgoing is one flush. Where the last write wins, a sink gets the interval's
// whole totals. One that adds up gets the events, and the part that is new.
type outgoing struct{ whole, part, events []*metric.Block }

// SinkStats accounts for every point that was flushed to one sink, or to one
// node of a cluster.
type SinkStats struct {
	Number  int    `json:"sink"` // of its [[sink]], from 1
	Type    string `json:"type"`
	Address string `json:"address"`
	// IsRemoved marks one that is handing its backlog over to the sink of that number.
	IsRemoved bool `json:"removed,omitempty"`
	flush.Stats
	Totals *remotewrite.Stats `json:"totals,omitempty"` // of a Prometheus sink

	id string // stays the same across reloads, and is never used again
}

type sink struct {
	*flush.Sink
	identity
	id      string
	address string              // without secrets
	dir     string              // of its spool, if any
	totals  *remotewrite.Totals // of a Prometheus sink

	team      *team
	isRemoved bool // it gets no flushes, and hands its backlog over to the team
}

// sinkSet is the agent's sinks. Its methods may be called from any goroutine, but
// one prepare must be committed or aborted before the next, and before stop.
type sinkSet struct {
	stdout io.Writer
	log    *slog.Logger
	spools string // the directory of them all, if any

	sinks atomic.Pointer[[]sink]

	mu      sync.Mutex // keeps a flush from a sink that is being removed
	started int        // sinks, ever
	teams   []*team
	leaving []leaver
}

func startSinks(cfg config.Config, hostname string, stdout io.Writer, log *slog.Logger) (*sinkSet, error) {
	set := &sinkSet{stdout: stdout, log: log}
	if set.sinks.Store(new([]sink)); cfg.State != "" {
		set.spools = filepath.Join(cfg.State, "spool")
	}
	commit, _, err := set.prepare(cfg, hostname)
	if err != nil {
		return nil, err
	}
	commit()
	return set, nil
}

func (set *sinkSet) current() []sink { return *set.sinks.Load() }

// enqueue never waits for a receiver, and for a disk at most a second.
func (set *sinkSet) enqueue(f outgoing) {
	set.mu.Lock()
	defer set.mu.Unlock()
	set.endHandovers()
	var written sync.WaitGroup
	for _, t := range set.teams {
		if t.IsCluster() {
			written.Go(func() { t.route(f.whole) })
			continue
		}
		s := t.members[0]
		if s.totals != nil {
			written.Go(func() { s.Enqueue(s.totals.Add(f.part, time.Now())) })
			continue
		}
		blocks := f.whole
		if s.kind == config.JSON {
			blocks = slices.Concat(f.events, f.part)
		}
		written.Go(func() { s.Enqueue(blocks) })
	}
	written.Wait()
}

func (set *sinkSet) stats() (all []SinkStats) {
	for _, s := range set.current() {
		all = append(all, SinkStats{s.team.number, s.kind, s.address, s.isRemoved, s.Stats(), nil, s.id})
		all[len(all)-1].addTotals(s.totals)
	}
	return all
}

// stop lets the sinks deliver until ctx ends, and then closes their spools.
func (set *sinkSet) stop(ctx context.Context) {
	var stopped sync.WaitGroup
	for _, s := range set.current() {
		if s.isRemoved { // first, since they fill the others' queues
			stopped.Go(func() { s.Stop(ctx) })
		}
	}
	stopped.Wait()
	set.mu.Lock()
	defer set.mu.Unlock()
	for _, t := range set.teams {
		t.isOutdated.Store(true)
		for _, s := range t.members {
			stopped.Go(func() {
				s.markStale()
				s.Stop(ctx)
			})
		}
	}
	for _, l := range set.leaving {
		stopped.Go(func() {
			defer context.AfterFunc(ctx, l.hurry)()
			<-l.gone
		})
	}
	stopped.Wait()
}
