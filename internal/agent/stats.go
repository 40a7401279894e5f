package agent

import (
	"weir/internal/ingest"
	"weir/internal/shard"
	"weir/parser"
)

// shardReason names and explains one of the shards' refusals.
func shardReason(why shard.Refusal) (name, text string) {
	switch why {
	case shard.SeriesLimit:
		return "series_limit", "there are more series than limits.max_series allows"
	case shard.RelayLimit:
		return "relay_limit", "the interval's relayed points take more than limits.max_relayed allows"
	}
	return "late", "an old count would overwrite a total that has been flushed"
}

// Stats are the agent's accounts since its start.
type Stats struct {
	Datagrams Datagrams    `json:"datagrams"`
	Lines     Lines        `json:"lines"`
	Requests  ingest.Stats `json:"requests"`
	// RefusedSamples has what the shards refused, also of lines that fed other series.
	RefusedSamples map[string]uint64 `json:"refused_samples"`
	Series         int               `json:"series"`
	Sinks          []SinkStats       `json:"sinks"`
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
	shards := p.shards.Stats()
	s := Stats{Requests: p.ingester.Stats(), Series: shards.Series, RefusedSamples: map[string]uint64{}, Lines: Lines{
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
			n += r.refusals[why].lines.Load()
		}
		s.Lines.Received += n
		s.Lines.Refused += n
		if s.Lines.Reasons[why.String()] = n; why.IsFault() {
			s.Lines.bad += n
		}
	}
	for _, source := range p.sources {
		socket := source.Stats()
		s.Datagrams.Read += socket.Datagrams
		s.Datagrams.Dropped += socket.Dropped
		s.Datagrams.Bytes += socket.Bytes
	}
	s.Sinks = p.sinks.stats()
	return s
}
