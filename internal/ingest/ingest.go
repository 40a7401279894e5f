// Package ingest takes JSON documents into the shards, each whole or not at all.
package ingest

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"weir/internal/cumulative"
	"weir/internal/fleet"
	"weir/internal/shard"
	"weir/parser"
	"weir/parser/document"
)

// minTolerance is how far from now a value may always end and be aggregated.
// It covers a sender's retries.
const minTolerance = time.Minute

// minStreams leaves room for senders' restarts, each of which is a new stream.
const minStreams = 100_000

// Stats are running totals. Every value of an accepted request is aggregated,
// relayed, dropped, late or unfit, unless the request is a repeat.
type Stats struct {
	Accepted   uint64 `json:"accepted"`
	Refused    uint64 `json:"refused"`
	Repeated   uint64 `json:"repeated"` // accepted reports that had been taken before
	Aggregated uint64 `json:"values_aggregated"`
	Relayed    uint64 `json:"values_relayed"`
	Dropped    uint64 `json:"values_dropped"` // by a rule, or events without a sink
	Late       uint64 `json:"values_late"`    // for an interval that a centre has flushed, or one too far ahead
	Unfit      uint64 `json:"values_refused"` // that a centre has left out of a report

	// The rest is for the log.
	Conflicts uint64                                     `json:"-"` // unfit values, but for those that a limit kept out
	Overlong  uint64                                     `json:"-"` // values for more than the centre's interval
	Examples  struct{ Late, Conflict, Overlong Example } `json:"-"`
}

// An Example is the latest value of its sort.
type Example struct {
	Sender, Name, Problem string
}

// Ingester may be used from any goroutine.
type Ingester struct {
	shards    *shard.Group
	interval  time.Duration
	tolerance time.Duration
	noEvents  bool
	riders    []string // keys that are no part of an identity
	stats     atomic.Pointer[Stats]

	mu      sync.Mutex // one request at a time
	parser  *parser.Parser
	streams *cumulative.Tracker
	ledger  fleet.Ledger
	centre  *fleet.Centre
}

// New returns an ingester, which must be configured before its first request.
func New(shards *shard.Group, centre *fleet.Centre) *Ingester {
	in := &Ingester{shards: shards, centre: centre, streams: cumulative.NewTracker(math.MaxInt)}
	in.stats.Store(new(Stats))
	return in
}

// Between runs do while no request is in hand. Configure, Save and the centre need that.
func (in *Ingester) Between(do func()) {
	in.mu.Lock()
	defer in.mu.Unlock()
	do()
}

// Configure takes a parser with its options, and the number of running totals to follow.
func (in *Ingester) Configure(p *parser.Parser, o parser.Options, maxStreams int) {
	in.parser, in.tolerance, in.noEvents = p, max(o.Interval, minTolerance), o.NoEvents
	in.interval = o.Interval
	in.riders = slices.Concat(o.MetaKeys, o.ExemplarKeys)
	in.streams.SetLimit(max(maxStreams, minStreams))
}

// Save returns senders' running totals, and the ledger of their reports, in chunks.
func (in *Ingester) Save() (streams, ledger [][]byte) { return in.streams.Save(), in.ledger.Save() }

// RestoreStreams takes a chunk that Save made, before the first request.
func (in *Ingester) RestoreStreams(chunk []byte) error { return in.streams.Restore(chunk) }

// RestoreLedger is RestoreStreams for the ledger.
func (in *Ingester) RestoreLedger(chunk []byte) error { return in.ledger.Restore(chunk) }

// Stats never waits for a request.
func (in *Ingester) Stats() Stats { return *in.stats.Load() }

// Ingest applies a body, or counts and returns the error of reading it. A fault
// in the body is a *document.Error; others are shard.ErrFull and shard.ErrStopped.
func (in *Ingester) Ingest(origin fleet.Origin, body []byte, err error) error {
	var values []document.Value
	if err == nil {
		values, err = document.Parse(body) // most of the work, which other requests need not wait for
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	r := request{Ingester: in, origin: origin, now: time.Now(), stats: in.Stats()}
	if err == nil {
		err = r.apply(values)
	}
	if r.stats.Accepted++; err != nil {
		r.stats = in.Stats()
		r.stats.Refused++
	}
	in.stats.Store(&r.stats)
	return err
}
