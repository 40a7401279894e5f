package agent

import (
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync/atomic"

	"weir/internal/cardinality"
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
	figures    etsyFigures

	counted, reported Stats                 // as of the latest flush
	earlierStats      atomic.Pointer[Stats] // as of the flush before
	examples          [shard.Refusals]examples
	badLines          []examples                         // by reason
	refused           atomic.Pointer[cardinality.Sample] // in the latest interval that had no room for some
	earlier           map[string]float64                 // the open interval's counts before a restart
}

func newReporter(log *slog.Logger) *reporter {
	r := &reporter{log: log, badLines: make([]examples, len(parser.Reasons())+1)}
	r.earlierStats.Store(new(Stats))
	return r
}

// name sets what the agent's own points are called.
func (r *reporter) name(cfg config.Config, hostname string) {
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
	r.prefix, r.meta = "weir."+tags.Node(hostname)+".", meta
	r.figures.prefix = strings.TrimPrefix(cfg.Etsy.PrefixStats+".", ".")
}

func (r *reporter) offer(why shard.Refusal, id string) { r.examples[why].offer(id, noSender) }

// report returns the agent's own points, to follow the flushed ones: for the
// whole interval, and for the part since a restart.
func (r *reporter) report(now Stats, period metric.Period, flushed *shard.Flushed) (whole, part []*metric.Block) {
	before := r.reported
	r.reported = now
	r.earlierStats.Store(&before)
	r.logLosses(before, now, &flushed.Refused)

	var wholes, parts metric.Snapshot
	add := func(kind metric.Kind, name string, value float64) {
		p := metric.Point{ID: name + r.tags, Meta: r.meta, Kind: kind, Origin: metric.Own, Value: value}
		parts.Add(&p)
		p.Value += r.earlier[p.ID]
		wholes.Add(&p)
		delete(r.earlier, p.ID)
	}
	var points int
	for _, b := range flushed.Series {
		points += b.Len()
	}
	r.figures.each(max(points, now.fleetPoints), now.Sinks, func(name string, value float64) { add(metric.Gauge, name, value) })
	ownFigures(before, now, func(kind metric.Kind, name string, value uint64) { add(kind, r.prefix+name, float64(value)) })
	for id, value := range r.earlier { // of what has not occurred since
		wholes.Add(&metric.Point{ID: id, Meta: r.meta, Kind: metric.Counter, Origin: metric.Own, Value: value})
	}
	r.earlier = nil
	return wholes.Blocks(period), parts.Blocks(period)
}

// ownFigures gives an interval's figures. Those for rare things start when they first occur.
func ownFigures(before, now Stats, add func(kind metric.Kind, name string, value uint64)) {
	count := func(name string, before, now uint64) { add(metric.Counter, name, now-before) }
	rare := func(name string, before, now uint64) {
		if now > 0 {
			count(name, before, now)
		}
	}
	add(metric.Gauge, "series", uint64(now.Series))
	count("datagrams.read", before.Datagrams.Read, now.Datagrams.Read)
	count("datagrams.dropped", before.Datagrams.Dropped, now.Datagrams.Dropped)
	count("lines.aggregated", before.Lines.Aggregated, now.Lines.Aggregated)
	count("lines.relayed", before.Lines.Relayed, now.Lines.Relayed)
	count("lines.refused", before.Lines.Refused, now.Lines.Refused)
	if now.Requests != (ingest.Stats{}) {
		count("requests.accepted", before.Requests.Accepted, now.Requests.Accepted)
		count("requests.refused", before.Requests.Refused, now.Requests.Refused)
	}
	rare("requests.repeated", before.Requests.Repeated, now.Requests.Repeated)
	rare("requests.values_late", before.Requests.Late, now.Requests.Late)
	rare("requests.values_refused", before.Requests.Unfit, now.Requests.Unfit)
	rare("connections.refused", before.Connections.Refused, now.Connections.Refused)
	rare("series_deleted", before.SeriesDeleted, now.SeriesDeleted)
	repeaterFigures(before, now, add)
	rare("limits.evicted", before.Limits.Evicted, now.Limits.Evicted)
	rare("limits.folded", before.Limits.Folded, now.Limits.Folded)
	rare("limits.coarsened", before.Limits.Coarsened, now.Limits.Coarsened)
	for _, why := range slices.Sorted(maps.Keys(now.Lines.Reasons)) {
		rare("refused."+why, before.Lines.Reasons[why], now.Lines.Reasons[why])
	}
	sinkFigures(before, now, add)
}

// sinkFigures adds up the nodes of a cluster.
func sinkFigures(before, now Stats, add func(kind metric.Kind, name string, value uint64)) {
	type figures struct{ delivered, discarded, overflowed, queued uint64 }
	totals := map[int]figures{}
	for _, sink := range now.Sinks {
		f, was := totals[sink.Number], before.sink(sink.ID)
		if !sink.IsRemoved { // or what it hands over would count twice
			f.delivered += sink.Delivered - was.Delivered
		}
		f.discarded += sink.Discarded - was.Discarded
		f.overflowed += sink.Overflowed - was.Overflowed
		f.queued += sink.Queued
		totals[sink.Number] = f
	}
	for _, number := range slices.Sorted(maps.Keys(totals)) {
		name, f := fmt.Sprintf("sinks.%d.", number), totals[number]
		add(metric.Counter, name+"delivered", f.delivered)
		add(metric.Counter, name+"discarded", f.discarded)
		add(metric.Counter, name+"overflowed", f.overflowed)
		add(metric.Gauge, name+"queued", f.queued)
	}
}

// saveOwn returns the points of a stop, for restore.
func saveOwn(points []*metric.Block, isStop bool) (chunks [][]byte) {
	for _, b := range points {
		if chunk, err := b.AppendBinary(nil); isStop && err == nil {
			chunks = append(chunks, chunk)
		}
	}
	return chunks
}

// restore keeps the counts of an earlier process, if they are of the open interval.
func (r *reporter) restore(saved []byte, open metric.Period) error {
	b, err := metric.ParseBlock(saved)
	if err != nil || !b.Stamp.Equal(open.Stamp) {
		return err
	}
	if r.earlier == nil {
		r.earlier = map[string]float64{}
	}
	for p := range b.Points() {
		if r.figures.restore(p); p.Kind == metric.Counter {
			r.earlier[strings.Clone(p.ID)] = p.Value
		}
	}
	return nil
}
