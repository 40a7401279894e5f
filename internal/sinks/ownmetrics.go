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

// OwnMetrics tells the agent's own metrics from its senders'.
type OwnMetrics struct {
	// Etsy's counters are aggregated, rolled up and merged like a sender's, so only their names tell them apart.
	counters []string
}

// OwnMetricsOf returns those of an agent with these settings.
func OwnMetricsOf(cfg *config.Config) OwnMetrics {
	if cfg.Exporter.Names { // the agent makes no such counters, so these names are senders'
		return OwnMetrics{}
	}
	prefix := strings.TrimPrefix(cfg.Etsy.PrefixStats+".", ".")
	return OwnMetrics{[]string{prefix + EtsyBadLines, prefix + EtsyPackets, prefix + EtsyMetrics}}
}

// Has reports whether a series is the agent's own. A relayed point never is.
func (o OwnMetrics) Has(seriesKind metric.Kind, id string, origin metric.Origin) bool {
	if origin == metric.Aggregated && seriesKind == metric.Counter {
		name, _ := tags.Split(id)
		return slices.Contains(o.counters, name)
	}
	return origin == metric.Own
}

// An ownFilter removes the agent's own figures from one flush, for the sinks with own_metrics = false.
type ownFilter struct {
	own OwnMetrics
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
		f.own, f.filtered = OwnMetricsOf(&s.Agent), map[*metric.Block][]*metric.Block{}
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

func (f *ownFilter) withoutOwn(b *metric.Block) []*metric.Block {
	if !f.hasOwn(b) {
		return []*metric.Block{b}
	}
	var kept metric.Snapshot
	for p := range b.Points() {
		if !f.own.Has(p.Kind, p.ID, p.Origin) {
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
		if f.own.Has(p.Kind, p.ID, p.Origin) {
			return true
		}
	}
	return false
}
