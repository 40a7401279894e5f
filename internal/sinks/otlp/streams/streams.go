// Package streams turns flushes into the data points of OTLP, with their final names,
// totals and times. It sees each flush once, before the sink's queue, so no retry can add
// anything twice. Package message encodes the blocks that it makes.
//
// The data model: https://opentelemetry.io/docs/specs/otel/metrics/data-model/
package streams

import (
	"cmp"
	"hash/maphash"
	"log/slog"
	"slices"
	"time"

	"weir/internal/sinks/labellimit"
	"weir/internal/sinks/prometheus/totals"
	"weir/internal/sinks/retention"
	"weir/internal/text/spelling"
	"weir/metric"
)

// Options are the settings of a Table.
type Options struct {
	IsDelta bool
	// MayFall lets a negative count lower a sum.
	MayFall  bool
	MayPause retention.Pauses
	// ImpliedOrigins are described by every flush, even one with no point of theirs.
	ImpliedOrigins []metric.Origin
	// Resource has the keys and values of the resource in turn.
	Resource []string
	// Bounds, if any, are the explicit buckets of timers that have none of their own.
	Bounds []float64
	// MaxBuckets bounds each sign of an exponential histogram.
	MaxBuckets int
	Labels     labellimit.Limits
	Memory     retention.Limits
	Log        *slog.Logger
}

// A Table has a stream for each series. Stats may be called from any goroutine, and the
// other methods from one at a time.
type Table struct {
	options Options
	seed    maphash.Seed
	streams map[string]*stream // by the ID of their points
	// displaced has the IDs of the streams that could not have their series' own, by source.
	displaced map[uint64]string
	names     map[uint64]nameOwner // by the hash of the name
	// Each origin has its own flushes, since a centre flushes its series later than its own figures.
	origins    [metric.Relayed + 1]originState
	began, now int64
	budget     retention.Budget

	hasWarnedOfTargetLabels bool

	namer     namer
	units     spelling.Cache
	labels    labellimit.Checker
	scratch   scratch
	out       output
	stats     totals.Stats
	published totals.Published
}

type originState struct {
	flushes  uint32
	isOpen   bool  // the current flush has points for it
	end      int64 // of its latest flush
	interval time.Duration
	// lastEnded is the latest time of a stream that has ended, which a new one with its ID must follow.
	lastEnded int64
}

// New returns a table without streams.
func New(o Options, now time.Time) *Table {
	t := &Table{
		seed: maphash.MakeSeed(), began: now.UnixNano(), now: now.UnixNano(), units: spelling.ToUCUM(),
		streams: map[string]*stream{}, displaced: map[uint64]string{}, names: map[uint64]nameOwner{},
	}
	t.Configure(o)
	return t
}

// Configure changes the options. With another resource, temporality or type of sum, every stream is another
// one, so it returns the points that end the old ones.
func (t *Table) Configure(o Options) []*metric.Block {
	o.Log = cmp.Or(o.Log, slog.Default())
	if o.IsDelta != t.options.IsDelta || o.MayFall != t.options.MayFall || !slices.Equal(o.Resource, t.options.Resource) {
		t.endAll()
	}
	t.options, t.out.resource, t.labels.Limits, t.budget.Limits = o, o.Resource, o.Labels, o.Memory
	for id, s := range t.streams {
		if o.Labels.IsSet() && !o.Labels.Fits(t.measure(id, s.class)) {
			t.forget(id, s) // the store would refuse its last point too
		}
	}
	return t.finish()
}

// A waitingPoint is one that must wait until the other points of its flush have been seen.
type waitingPoint struct{ block, index int32 }

// Add takes one flush, without what an earlier process has flushed of its interval, and returns its data points.
func (t *Table) Add(flush []*metric.Block, now time.Time) []*metric.Block {
	if len(flush) == 0 {
		return nil
	}
	t.now = now.UnixNano()
	t.evict()
	for _, origin := range t.options.ImpliedOrigins {
		t.openOrigin(origin, &flush[0].Period)
	}
	// New series wait, so that which of them gets a name does not depend on their order.
	var unknown, relayed []waitingPoint
	for i, b := range flush {
		at := waitingPoint{block: int32(i)}
		for p := range b.Points() {
			t.openOrigin(p.Origin, &b.Period)
			switch {
			case p.Kind == metric.Text || p.Kind == metric.Event:
				t.stats.LeftOut.Text++
			case p.Origin == metric.Relayed:
				relayed = append(relayed, at)
			case !t.addKnown(p, &b.Period):
				unknown = append(unknown, at)
			}
			at.index++
		}
	}
	t.addWaiting(flush, unknown)
	t.addWaiting(flush, relayed)
	t.expire()
	t.publish()
	return t.out.take(flush[len(flush)-1].Period)
}

func (t *Table) openOrigin(origin metric.Origin, period *metric.Period) {
	if o := &t.origins[origin]; !o.isOpen {
		t.budget.BeginFlush(origin)
		o.isOpen, o.flushes = true, o.flushes+1
		o.end, o.interval = t.clampToProcess(period.End), period.Interval
	}
}

// addKnown adds a point that has a stream. Otherwise it applies for the point's name, and returns false.
func (t *Table) addKnown(p *metric.Point, period *metric.Period) bool {
	u := t.lookUp(p, period)
	if u.stream == nil {
		t.applyForName(u.id, classOf(p))
		return false
	}
	t.add(&u)
	return true
}

func (t *Table) addWaiting(flush []*metric.Block, waiting []waitingPoint) {
	for len(waiting) > 0 {
		at := waitingPoint{block: waiting[0].block}
		b := flush[at.block]
		for p := range b.Points() {
			if len(waiting) > 0 && waiting[0] == at {
				waiting = waiting[1:]
				u := t.lookUp(p, &b.Period)
				t.add(&u)
			}
			at.index++
		}
	}
}

// End ends every stream.
func (t *Table) End() []*metric.Block {
	t.endAll()
	return t.finish()
}

// finish returns the points that were made between flushes.
func (t *Table) finish() []*metric.Block {
	t.publish()
	now := time.Unix(0, t.now)
	return t.out.take(metric.Period{Start: now, End: now, Stamp: now})
}

// Stats returns the figures as of the latest flush.
func (t *Table) Stats() totals.Stats { return t.published.Load() }

func (t *Table) publish() {
	t.stats.Series = len(t.streams)
	t.stats.LeftOut.Counts, t.stats.OverLimit = t.labels.Report(t.options.Log)
	before := t.published.Swap(t.stats)
	warn := totals.Warner(t.options.Log)
	was, now := before.LeftOut, t.stats.LeftOut
	warn(was.Text, now.Text, "texts are left out, since OTLP's metrics have none")
	warn(was.Negative, now.Negative, "counters that fell are sent as unchanged, since a monotonic sum cannot fall", "setting", "sink.monotonic")
	warn(was.BadTime, now.BadTime, "relayed points are left out, since they are out of order or too far from now")
	warn(was.Clash, now.Clash, "series are left out, since their OTLP names belong to another type")
	warn(was.Full, now.Full, "there is no room for the streams of new series, which are left out", "setting", "sink.totals_size")
	warn(before.Coarsened, t.stats.Coarsened, "histograms have wider buckets for want of room", "setting", "sink.totals_size")
	warn(before.Overflowed, t.stats.Overflowed, "values that overflowed are left out")
}
