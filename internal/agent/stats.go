package agent

import (
	"runtime"
	"runtime/metrics"

	"weir/internal/cardinality"
	"weir/internal/ingest"
	"weir/internal/shard"
	"weir/internal/sinks"
	"weir/listener"
	"weir/parser"
)

// torn is the reason for a line that its connection did not finish.
const torn = "torn"

// shardReason names and explains one of the shards' refusals.
func shardReason(why shard.Refusal) (name, text string) {
	switch why {
	case shard.SeriesLimit:
		return "series_limit", "there are more series than limits.max_series allows"
	case shard.MemoryLimit:
		return "memory_limit", "the series take all that limits.max_memory allows"
	case shard.RelayLimit:
		return "relay_limit", "the interval's relayed points take more than limits.max_relayed allows"
	}
	return "late", "an old count would overwrite a total that has been flushed"
}

// Stats are the agent's accounts since its start.
type Stats struct {
	Datagrams   Datagrams    `json:"datagrams"`
	Connections Connections  `json:"connections"`
	Lines       Lines        `json:"lines"`
	Requests    ingest.Stats `json:"requests"`
	// RefusedSamples has what the shards refused, also of lines that fed other series.
	RefusedSamples map[string]uint64 `json:"refused_samples"`
	Series         int               `json:"series"`
	Sinks          []sinks.Stats     `json:"sinks"`
	Repeaters      []RepeaterStats   `json:"repeaters,omitempty"`
	SeriesDeleted  uint64            `json:"series_deleted"` // through the admin port
	Limits         Limits            `json:"limits"`
	Runtime        Runtime           `json:"runtime"`

	packets     uint64 // datagrams, and reads from streams
	fleetPoints int    // in a centre's latest flush of the hosts' series and its own
}

// Connections accounts for TCP and Unix streams.
type Connections struct {
	Open     int    `json:"open"`
	Accepted uint64 `json:"accepted"`
	Refused  uint64 `json:"refused"`
	// AcceptErrors counts tries that failed, as for want of descriptors.
	AcceptErrors uint64 `json:"accept_errors"`
}

// Limits says how near the series are to their limits, and what that has cost.
type Limits struct {
	MaxSeries      int    `json:"max_series"`
	SeriesBytes    int64  `json:"series_bytes"`
	MaxSeriesBytes int64  `json:"max_series_bytes"`
	Evicted        uint64 `json:"evicted"`   // idle series that made room
	Folded         uint64 `json:"folded"`    // timers and sets that were estimated sooner, once an interval
	Coarsened      uint64 `json:"coarsened"` // those that lost the stated accuracy
	// Refused describes the series that found no room, in the open interval and the latest that had any.
	Refused *cardinality.Report `json:"refused,omitempty"`
}

// Runtime is the process as Go sees it.
type Runtime struct {
	Goroutines int    `json:"goroutines"`
	HeapBytes  uint64 `json:"heap_bytes"` // live at the latest collection
}

// Datagrams accounts for all that reached a socket.
type Datagrams struct {
	Read    uint64 `json:"read"`
	Dropped uint64 `json:"dropped"` // by the kernel
	Bytes   uint64 `json:"bytes"`   // read
}

// Lines accounts for every line that is not blank. Received is the sum of the
// next four.
type Lines struct {
	Received   uint64 `json:"received"`
	Aggregated uint64 `json:"aggregated"`
	Relayed    uint64 `json:"relayed"`
	Pending    uint64 `json:"pending"` // on their way to a shard
	Refused    uint64 `json:"refused"`
	// Reasons divides Refused.
	Reasons map[string]uint64 `json:"refused_by_reason"`

	bad uint64 // refused for a fault of their own
}

func (p *pipeline) stats() Stats {
	shards, hosts := p.shards.Stats(), p.centre.Stats()
	s := Stats{Requests: p.ingester.Stats(), Series: shards.Series + hosts.Series, fleetPoints: hosts.Points, RefusedSamples: map[string]uint64{}, Lines: Lines{
		Received: shards.Routed, Aggregated: shards.Aggregated, Relayed: shards.Relayed,
		Reasons: map[string]uint64{}, bad: shards.Refused[shard.Late],
	}}
	for why := range shard.Refusals {
		name, _ := shardReason(why)
		s.Lines.Reasons[name], s.RefusedSamples[name] = shards.Refused[why], shards.RefusedSamples[why]
		s.Lines.Refused += shards.Refused[why]
	}
	s.Lines.Pending = shards.Routed - shards.Aggregated - shards.Relayed - s.Lines.Refused
	for _, why := range parser.Reasons() {
		var n uint64
		for _, r := range p.readers {
			n += r.refused[why].Load()
		}
		s.Lines.Received += n
		s.Lines.Refused += n
		if s.Lines.Reasons[why.String()] = n; why.IsFault() {
			s.Lines.bad += n
		}
	}
	for _, source := range p.sources {
		s.addSource(source.Stats())
	}
	s.Repeaters, s.SeriesDeleted = p.repeaters.stats(), p.deleted.Load()
	limits := p.config.Load().Limits
	s.Sinks, s.Limits = p.sinks.Stats(), Limits{
		MaxSeries: limits.MaxSeries, SeriesBytes: shards.Bytes + hosts.Bytes, MaxSeriesBytes: seriesShare(limits.MaxMemory),
		Evicted: shards.Evicted, Folded: shards.Folded + hosts.Folded, Coarsened: shards.Coarsened + hosts.Coarsened,
	}
	return s
}

// sink returns the zero value for one that did not exist yet.
func (s *Stats) sink(id string) sinks.Stats {
	for _, sink := range s.Sinks {
		if sink.ID == id {
			return sink
		}
	}
	return sinks.Stats{}
}

func (s *Stats) addSource(from listener.Stats) {
	s.Datagrams.Read += from.Datagrams
	s.Datagrams.Dropped += from.Dropped
	s.Datagrams.Bytes += from.Bytes
	s.packets += from.Datagrams + from.Reads
	s.Connections.Open += from.Connections
	s.Connections.Accepted += from.Accepted
	s.Connections.Refused += from.Refused
	s.Connections.AcceptErrors += from.AcceptErrors

	s.Lines.Reasons[torn] += from.Torn
	s.Lines.Reasons[parser.TooLong.String()] += from.TooLong
	s.Lines.Received += from.Torn + from.TooLong
	s.Lines.Refused += from.Torn + from.TooLong
	s.Lines.bad += from.Torn + from.TooLong
}

// fullStats is stats with what takes some time to work out.
func (p *pipeline) fullStats() Stats {
	s, refused := p.stats(), p.shards.Refused()
	if earlier := p.reporter.refused.Load(); earlier != nil {
		refused.Merge(earlier)
	}
	if report := refused.Report(); report.Series > 0 {
		s.Limits.Refused = &report
	}
	heap := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(heap)
	s.Runtime = Runtime{runtime.NumGoroutine(), heap[0].Value.Uint64()}
	return s
}
