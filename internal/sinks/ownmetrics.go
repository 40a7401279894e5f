package sinks

import (
	"slices"
	"strings"

	"weir/internal/config"
	"weir/internal/sinks/kind"
	"weir/metric"
	"weir/tags"
)

// The names of Etsy StatsD's counters about itself, after etsy.prefix_stats.
const (
	EtsyBadLines = "bad_lines_seen"
	EtsyPackets  = "packets_received"
	EtsyMetrics  = "metrics_received"
)

// An ownFilter removes the agent's own figures from one flush, for the sinks with own_metrics = false.
type ownFilter struct {
	// Etsy's counters are aggregated, rolled up and merged like a sender's, so only their names tell them apart.
	counters []string
	// filtered lets sinks share the work and the memory.
	filtered map[*metric.Block][]*metric.Block
}

// filterFor returns the blocks that a sink gets. A block that loses all of its points
// stays as an empty one, since running totals expire by its period. No queue keeps it.
func (f *ownFilter) filterFor(s kind.Setup, blocks []*metric.Block) []*metric.Block {
	if s.OwnMetrics {
		return blocks
	}
	if f.filtered == nil {
		f.counters, f.filtered = EtsyCounters(&s.Agent), map[*metric.Block][]*metric.Block{}
	}
	kept := make([]*metric.Block, 0, len(blocks))
	for _, b := range blocks {
		if f.filtered[b] == nil {
			f.filtered[b] = f.withoutOwn(b)
		}
		kept = append(kept, f.filtered[b]...)
	}
	return kept
}

// flushFor is filterFor for a whole flush.
func (f *ownFilter) flushFor(g *sinkGroup, all Flush) Flush {
	all.Whole = f.filterFor(g.Setup, all.Whole)
	all.Part = f.filterFor(g.Setup, all.Part)
	return all
}

// EtsyCounters returns the names of the agent's own metrics that are aggregated like a sender's counters.
func EtsyCounters(cfg *config.Config) []string {
	if cfg.Exporter.Names { // the agent makes none, so these names are senders'
		return nil
	}
	prefix := strings.TrimPrefix(cfg.Etsy.PrefixStats+".", ".")
	return []string{prefix + EtsyBadLines, prefix + EtsyPackets, prefix + EtsyMetrics}
}

func (f *ownFilter) withoutOwn(b *metric.Block) []*metric.Block {
	if !f.hasOwn(b) {
		return []*metric.Block{b}
	}
	var kept metric.Snapshot
	for p := range b.Points() {
		if !f.isOwn(p) {
			kept.Add(p)
		}
	}
	if kept.Size() == 0 {
		return []*metric.Block{{Period: b.Period}}
	}
	return kept.Blocks(b.Period)
}

func (f *ownFilter) hasOwn(b *metric.Block) bool {
	for p := range b.Points() {
		if f.isOwn(p) {
			return true
		}
	}
	return false
}

func (f *ownFilter) isOwn(p *metric.Point) bool {
	if p.Origin == metric.Aggregated && p.Kind == metric.Counter {
		name, _ := tags.Split(p.ID)
		return slices.Contains(f.counters, name)
	}
	return p.Origin == metric.Own
}
