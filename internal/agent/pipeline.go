package agent

import (
	"context"
	"log/slog"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"weir/internal/config"
	"weir/internal/disk/state"
	"weir/internal/ingest"
	"weir/internal/ingest/fleet"
	"weir/internal/inspect/accounts"
	"weir/internal/inspect/page"
	"weir/internal/inspect/tail"
	"weir/internal/resolve/owners"
	"weir/internal/series/linecounts"
	"weir/internal/shard"
	"weir/internal/sinks"
	"weir/listener"
	"weir/parser"
)

// A source is where a reader's payloads come from.
type source interface {
	Stats() listener.Stats
	Sender() netip.AddrPort
	Endpoint() listener.Endpoint
}

// pipeline takes payloads at its readers and delivers points at its sinks.
type pipeline struct {
	config     atomic.Pointer[config.Config]
	log        *slog.Logger
	sources    []source
	readers    []*reader // one for each source
	own        *reader   // takes Etsy StatsD's own counters to the shards
	ingester   *ingest.Ingester
	centre     fleet.Centre // under the ingester's lock
	totalsLoan int          // bytes, under the same lock; see limitRequests
	shards     *shard.Group
	clock      *clock
	reporter   *accounts.Reporter
	sinks      *sinks.Set
	state      *state.Dir // nil without one
	stateErr   error      // why the one in the settings is not in use
	page       *page.Page // nil without one
	lastPeek   sharedPeek
	tails      tail.Hub
	lineCounts linecounts.Counts
	mappings   atomic.Pointer[page.Mappings] // nil without rules
	flushedAt  atomic.Pointer[time.Time]     // when the latest flush began

	requestShares     atomic.Pointer[requestShares]
	stopReleasing     func() // see startReleasing
	hasSuggestedFleet atomic.Bool

	repeaters  repeaterSet
	markedDown atomic.Bool   // by the admin port or its setting
	deleted    atomic.Uint64 // series, through the admin port

	// flushing is held for a flush and for a reload. It guards the fields below.
	flushing  sync.Mutex
	views     []parser.View
	naming    naming
	mappedBy  mappingHistory
	owners    *owners.Registry // nil without exporter.names
	opened    time.Time        // when the open interval began
	stopped   bool
	nextFleet *time.Timer // flushes a centre's next interval
}

// run flushes each interval until ctx ends.
func (p *pipeline) run(ctx context.Context) {
	for {
		collection := p.collectBeforeFlush()
		hasEnded := p.clock.wait(ctx)
		collection.Stop()
		if !hasEnded {
			return
		}
		began := time.Now()
		p.flush(p.clock.advance(), false)
		// When CPU time is scarce, a flush can take the whole interval, and the next would discard
		// it undelivered. This delays nothing while a flush takes under half of the interval.
		took := time.Since(began)
		p.sinks.CatchUp(ctx, took, took)
	}
}

// stop flushes for the last time, and gives the sinks until the shutdown
// timeout. The readers must have stopped.
func (p *pipeline) stop() {
	waitForRepeaters := p.stopRepeaters()
	p.stopReleasing()
	p.shards.Seal() // or a request could be accepted and never flushed
	last := p.clock.cutShort()
	timeout := time.Duration(p.config.Load().ShutdownTimeout)
	// The last flush would discard what is left of a large one before it.
	limit, stallLimit := timeout/2, min(timeout/5, time.Second)
	p.sinks.CatchUp(context.Background(), limit, stallLimit)
	p.flush(last, true)
	p.shards.Stop()
	p.stopSinks(timeout)
	if p.state != nil {
		p.state.Close()
	}
	waitForRepeaters()
}

func (p *pipeline) stopSinks(timeout time.Duration) {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	p.sinks.Stop(ctx)
}
