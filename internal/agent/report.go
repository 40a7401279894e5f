package agent

import (
	"cmp"
	"fmt"
	"log/slog"
	"maps"
	"slices"

	"weir/internal/config"
	"weir/internal/ingest"
	"weir/internal/shard"
	"weir/metric"
	"weir/parser"
	"weir/tags"
)

// reporter tells, at each flush, what the agent did in the interval: as points
// for the sinks, and in the log where something was lost.
type reporter struct {
	prefix     string // of the agent's own names
	tags, meta string // that the operator adds to everything
	log        *slog.Logger
	etsy       *reader // takes Etsy's counters to the shards

	counted, reported Stats // as of the latest flush
	examples          [shard.Refusals]example
}

func newReporter(cfg config.Config, hostname string, log *slog.Logger) *reporter {
	r := &reporter{prefix: "weir." + tags.Node(hostname) + ".", log: log}
	r.reported.Sinks = make([]SinkStats, len(cfg.Sinks))
	var b tags.Builder
	b.AddNodes("weir")
	for key, value := range cfg.Tags.Add {
		b.Add(key, value)
	}
	for _, key := range tags.SafeKeys(slices.Concat(cfg.Tags.Meta, cfg.Tags.Exemplar)) {
		b.Demote(key)
	}
	id, meta, _ := b.Build(true) // the config check has tried these tags
	_, r.tags = tags.Split(id)
	r.meta = meta
	return r
}

func (r *reporter) offer(why shard.Refusal, id string) { r.examples[why].offer(id) }

// countAsEtsy sends Etsy StatsD's own counters as any client would, so that
// they are named like every other counter and merge with any of their name.
func (r *reporter) countAsEtsy(now Stats) {
	r.etsy.Payload(fmt.Appendf(nil, "statsd.bad_lines_seen:%d|c\nstatsd.packets_received:%d|c\nstatsd.metrics_received:%d|c",
		now.Lines.bad-r.counted.Lines.bad,
		now.Datagrams.Read-r.counted.Datagrams.Read,
		now.Lines.Received-r.counted.Lines.Received))
	r.etsy.Publish()
	r.counted = now
}

// report returns the agent's own points, to follow the flushed ones.
func (r *reporter) report(now Stats, period metric.Period, flushed []*metric.Block, readers []*reader) []*metric.Block {
	before := r.reported
	r.reported = now
	r.logLosses(before, now, readers)

	var snapshot metric.Snapshot
	add := func(kind metric.Kind, name string, value uint64) {
		snapshot.Add(&metric.Point{ID: name + r.tags, Meta: r.meta, Kind: kind, Origin: metric.Own, Value: float64(value)})
	}
	count := func(name string, before, now uint64) { add(metric.Counter, r.prefix+name, now-before) }

	var points uint64
	for _, b := range flushed {
		points += uint64(b.Len())
	}
	add(metric.Gauge, "statsd.numStats", points)
	add(metric.Gauge, r.prefix+"series", uint64(now.Series))
	count("datagrams.read", before.Datagrams.Read, now.Datagrams.Read)
	count("datagrams.dropped", before.Datagrams.Dropped, now.Datagrams.Dropped)
	count("lines.aggregated", before.Lines.Aggregated, now.Lines.Aggregated)
	count("lines.relayed", before.Lines.Relayed, now.Lines.Relayed)
	count("lines.refused", before.Lines.Refused, now.Lines.Refused)
	if now.Requests != (ingest.Stats{}) {
		count("requests.accepted", before.Requests.Accepted, now.Requests.Accepted)
		count("requests.refused", before.Requests.Refused, now.Requests.Refused)
	}
	for _, why := range slices.Sorted(maps.Keys(now.Lines.Reasons)) {
		if n := now.Lines.Reasons[why]; n > 0 {
			count("refused."+why, before.Lines.Reasons[why], n)
		}
	}
	for i, sink := range now.Sinks {
		name, was := fmt.Sprintf("sinks.%d.", i+1), before.Sinks[i]
		count(name+"delivered", was.Delivered, sink.Delivered)
		count(name+"discarded", was.Discarded, sink.Discarded)
		count(name+"overflowed", was.Overflowed, sink.Overflowed)
		add(metric.Gauge, r.prefix+name+"queued", sink.Queued)
	}
	return snapshot.Blocks(period)
}

func (r *reporter) logLosses(before, now Stats, readers []*reader) {
	if n := now.Datagrams.Dropped - before.Datagrams.Dropped; n > 0 {
		r.log.Warn("the kernel dropped datagrams because a receive buffer was full", "datagrams", n, "setting", "listen.receive_buffer")
	}
	for why := range shard.Refusals {
		name, text := shardReason(why)
		if n := now.RefusedSamples[name] - before.RefusedSamples[name]; n > 0 {
			r.log.Warn("refused samples: "+text, "reason", name, "samples", n, "example", r.examples[why].take())
		}
	}
	for _, why := range parser.Reasons() {
		n := now.Lines.Reasons[why.String()] - before.Lines.Reasons[why.String()]
		if n == 0 || why == parser.Dropped { // the operator asked for that
			continue
		}
		var line string
		for _, reader := range readers {
			line = cmp.Or(reader.refusals[why].example.take(), line)
		}
		r.log.Warn("refused lines: "+why.Explain(), "reason", why.String(), "lines", n, "example", line)
	}
}
