package agent

import (
	"weir/flush"
	"weir/parser"
)

// seriesLimit is the reason under which the shards' refusals are counted.
const seriesLimit = "series_limit"

// Stats are the agent's accounts since its start.
type Stats struct {
	Datagrams Datagrams   `json:"datagrams"`
	Lines     Lines       `json:"lines"`
	Series    Series      `json:"series"`
	Sinks     []SinkStats `json:"sinks"`
}

// Series says how many there are, and what limits.max_series has kept out.
type Series struct {
	Count          int    `json:"count"`
	RefusedSamples uint64 `json:"refused_samples"`
}

// Datagrams accounts for all that reached a socket.
type Datagrams struct {
	Read    uint64 `json:"read"`
	Dropped uint64 `json:"dropped"` // by the kernel
	Bytes   uint64 `json:"bytes"`   // read
}

// Lines accounts for every line that is not blank. Received is the sum of the
// next three.
type Lines struct {
	Received   uint64 `json:"received"`
	Aggregated uint64 `json:"aggregated"`
	Pending    uint64 `json:"pending"` // on their way to a shard
	Refused    uint64 `json:"refused"`
	// Reasons divides Refused.
	Reasons map[string]uint64 `json:"refused_by_reason"`
}

// bad returns the lines that were refused for a fault of their own.
func (l Lines) bad() uint64 { return l.Refused - l.Reasons[seriesLimit] }

// SinkStats accounts for every point that was flushed to one sink.
type SinkStats struct {
	Type    string `json:"type"`
	Address string `json:"address"`
	flush.Stats
}

func (p *pipeline) stats() Stats {
	shards := p.shards.Stats()
	s := Stats{Series: Series{shards.Series, shards.SamplesOverLimit}, Lines: Lines{
		Received:   shards.Routed,
		Aggregated: shards.Aggregated,
		Pending:    shards.Routed - shards.Aggregated - shards.OverLimit,
		Refused:    shards.OverLimit,
		Reasons:    map[string]uint64{seriesLimit: shards.OverLimit},
	}}
	for _, why := range parser.Reasons() {
		var n uint64
		for _, r := range p.readers {
			n += r.refusals[why].lines.Load()
		}
		s.Lines.Received += n
		s.Lines.Refused += n
		s.Lines.Reasons[why.String()] = n
	}
	for _, source := range p.sources {
		socket := source.Stats()
		s.Datagrams.Read += socket.Datagrams
		s.Datagrams.Dropped += socket.Dropped
		s.Datagrams.Bytes += socket.Bytes
	}
	for _, sink := range p.sinks {
		s.Sinks = append(s.Sinks, SinkStats{sink.kind, sink.address, sink.Stats()})
	}
	return s
}
