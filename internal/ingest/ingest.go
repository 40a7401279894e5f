// Package ingest takes JSON documents into the shards, each whole or not at all.
package ingest

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"weir/internal/cumulative"
	"weir/internal/shard"
	"weir/parser"
)

// minTolerance is how far from now a value may always end and be aggregated.
// It covers a sender's retries.
const minTolerance = time.Minute

// minStreams leaves room for senders' restarts, each of which is a new stream.
const minStreams = 100_000

// Stats are running totals. Every value of an accepted request is aggregated,
// relayed or dropped.
type Stats struct {
	Accepted   uint64 `json:"accepted"`
	Refused    uint64 `json:"refused"`
	Aggregated uint64 `json:"values_aggregated"`
	Relayed    uint64 `json:"values_relayed"`
	Dropped    uint64 `json:"values_dropped"` // by a rule, or events without a sink
}

// Ingester may be used from any goroutine.
type Ingester struct {
	shards    *shard.Group
	tolerance time.Duration
	noEvents  bool
	riders    []string // keys that are no part of an identity
	stats     atomic.Pointer[Stats]

	mu      sync.Mutex // one request at a time, which also bounds their memory
	parser  *parser.Parser
	streams *cumulative.Tracker
}

// New returns an ingester, which must be configured before its first request.
func New(shards *shard.Group) *Ingester {
	in := &Ingester{shards: shards, streams: cumulative.NewTracker(math.MaxInt)}
	in.stats.Store(new(Stats))
	return in
}

// Between runs do while no request is in hand. Configure and Save need that.
func (in *Ingester) Between(do func()) {
	in.mu.Lock()
	defer in.mu.Unlock()
	do()
}

// Configure takes a parser with its options, and the number of running totals to follow.
func (in *Ingester) Configure(p *parser.Parser, o parser.Options, maxStreams int) {
	in.parser, in.tolerance, in.noEvents = p, max(o.Interval, minTolerance), o.NoEvents
	in.riders = slices.Concat(o.MetaKeys, o.ExemplarKeys)
	in.streams.SetLimit(max(maxStreams, minStreams))
}

// Save returns senders' running totals, in chunks.
func (in *Ingester) Save() [][]byte { return in.streams.Save() }

// Restore takes a chunk that Save made, before the first request.
func (in *Ingester) Restore(chunk []byte) error { return in.streams.Restore(chunk) }

// Stats never waits for a request.
func (in *Ingester) Stats() Stats { return *in.stats.Load() }

// Ingest applies a body, or counts and returns the error of reading it. A fault
// in the body is a *document.Error; others are shard.ErrFull and shard.ErrStopped.
func (in *Ingester) Ingest(body []byte, readErr error) error {
	in.mu.Lock()
	defer in.mu.Unlock()
	r := request{Ingester: in, now: time.Now(), stats: in.Stats()}
	err := readErr
	if err == nil {
		err = r.apply(body)
	}
	if r.stats.Accepted++; err != nil {
		r.stats = in.Stats()
		r.stats.Refused++
	}
	in.stats.Store(&r.stats)
	return err
}
