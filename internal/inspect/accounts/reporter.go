package accounts

import (
	"log/slog"
	"slices"
	"strings"
	"sync/atomic"

	"weir/internal/config"
	"weir/internal/shard"
	"weir/internal/shard/cardinality"
	"weir/metric"
	"weir/parser"
	"weir/tags"
)

// A Reporter reports, at each flush, what the agent did in the interval: as points
// for the sinks, and in the log where something was lost. Unless a method says
// otherwise, its calls must not overlap.
type Reporter struct {
	prefix     string // of the agent's own names
	tags, meta string // that the operator adds to everything
	log        *slog.Logger
	figures    etsyFigures

	counted, reported Stats                 // as of the latest flush
	earlierStats      atomic.Pointer[Stats] // as of the flush before
	examples          [shard.Refusals]examples
	badLines          []examples                         // by reason
	refused           atomic.Pointer[cardinality.Sample] // in the latest interval that had no room for some
	packed, falling   onceWarning
	earlier           map[string]float64 // the open interval's counts before a restart
}

// NewReporter returns one that has yet to be configured.
func NewReporter(log *slog.Logger) *Reporter {
	r := &Reporter{log: log, badLines: make([]examples, len(parser.Reasons())+1)}
	r.earlierStats.Store(new(Stats))
	return r
}

// Configure sets what the agent's own points are called.
func (r *Reporter) Configure(cfg config.Config, hostname string) {
	b := tags.Builder{AsSent: cfg.Names.AsSent}
	b.AddNodes("weir")
	for key, value := range cfg.Tags.Add {
		b.Add(key, value)
	}
	demoted := slices.Concat(cfg.Tags.Meta, cfg.Tags.Exemplar)
	if !b.AsSent {
		demoted = tags.SafeKeys(demoted)
	}
	for _, key := range demoted {
		b.Demote(key)
	}
	id, meta, _ := b.Build(true) // the config check has tried these tags
	_, r.tags = tags.Split(id)
	r.prefix = "weir." + tags.Node(hostname) + "."
	r.meta = meta
	r.figures.isOff = cfg.Exporter.Names
	r.figures.prefix = strings.TrimPrefix(cfg.Etsy.PrefixStats+".", ".")
}

// Report returns the agent's own points, to follow the flushed ones: for the
// whole interval, and for the part since a restart.
func (r *Reporter) Report(now Stats, period metric.Period, flushed *shard.Flushed) (whole, part []*metric.Block) {
	before := r.reported
	r.reported = now
	r.earlierStats.Store(&before)
	r.logLosses(before, now, &flushed.Refused)
	r.logAmbiguousInput(tags.Text(flushed.FallingGauge))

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

// NoRoom describes the series refused in the latest interval that had no room for
// some, or returns nil. Any goroutine may call it.
func (r *Reporter) NoRoom() *cardinality.Sample { return r.refused.Load() }

// Save returns the points of a stop, for Restore.
func Save(points []*metric.Block, isStop bool) (chunks [][]byte) {
	for _, b := range points {
		chunk, err := b.AppendBinary(nil)
		if isStop && err == nil {
			chunks = append(chunks, chunk)
		}
	}
	return chunks
}

// Restore keeps the counts of an earlier process, if they are of the open interval.
func (r *Reporter) Restore(saved []byte, open metric.Period) error {
	b, err := metric.ParseBlock(saved)
	if err != nil || !b.Stamp.Equal(open.Stamp) {
		return err
	}
	if r.earlier == nil {
		r.earlier = map[string]float64{}
	}
	for p := range b.Points() {
		r.figures.restore(p)
		if p.Kind == metric.Counter {
			r.earlier[strings.Clone(p.ID)] = p.Value
		}
	}
	return nil
}
