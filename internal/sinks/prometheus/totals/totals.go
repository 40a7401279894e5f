// Package totals turns flushes into samples as Prometheus has them: with their final
// names, running totals and times. It knows no wire format.
//
// It has two stages, with a sink's queue between them. Totals sees each flush once,
// and stores its samples in blocks. A Reader takes them out again and has no state. So
// a block that is sent again, by this process or a later one, says the same, and one
// that is lost takes no counts with it.
package totals

import (
	"hash/maphash"
	"log/slog"
	"math"
	"time"

	"weir/internal/sinks/labellimit"
	"weir/internal/sinks/prometheus/naming"
	"weir/internal/sinks/retention"
	"weir/metric"
)

// MaxAge and maxLead are the range around now for a sample's time, since Prometheus
// refuses a whole request for one sample that is an hour behind its newest.
const MaxAge, maxLead = 50 * time.Minute, 5 * time.Minute

// Options are the settings of Totals.
type Options struct {
	// Instance and IsClassic are the Reader's. A change to either renames series, which then need stale markers.
	Instance  string
	IsClassic bool
	// IsConventional leaves weir_id out of names, and HasMappings says that some series
	// may have final names. With either, series that get one name are merged.
	IsConventional, HasMappings bool
	// Bounds are the classic buckets of timers that have none of their own.
	Bounds []float64
	// MaxBuckets, unless it is zero, is the number of native buckets past which a histogram lowers its schema.
	MaxBuckets int
	// Labels are the store's limits. A series past them is left out.
	Labels labellimit.Limits
	// ImpliedOrigins are described by every flush, even one with no point of theirs.
	ImpliedOrigins []metric.Origin
	MayPause       retention.Pauses
	Memory         retention.Limits
	Log            *slog.Logger
}

// Totals keeps the running total and the latest time of each series. Stats may be called from any
// goroutine, and the other methods from one at a time.
type Totals struct {
	options Options
	namer   naming.Namer
	// Each origin is kept apart, since a centre flushes its series later than its own figures.
	origins    [metric.Relayed + 1]originSeries
	began, now time.Time
	out        output
	scratch    scratch
	merger     merger
	families   families
	labels     labellimit.Checker
	stats      Stats
	// lostToIdentity counts the points of this flush that only weir_id has put past max_labels.
	lostToIdentity int
	// hasSentMappings says that a sender has mapped some series, so they are merged whatever the options say.
	hasSentMappings bool
	budget          retention.Budget
	published       Published
}

// originSeries are the series of one metric.Origin.
type originSeries struct {
	series    map[string]*series // by the ID of their samples
	period    metric.Period      // of the latest flush
	flushes   uint32
	isOpen    bool // the current flush has points for it
	expiredAt time.Time
	// lastMarker is the time of the latest stale marker, which a new series of the same name must follow.
	lastMarker int64
}

// New returns totals of no series.
func New(o Options, now time.Time) *Totals {
	t := &Totals{began: now.Round(0)}
	t.merger = merger{seed: maphash.MakeSeed(), sources: map[sourceKey]*source{}}
	t.families = families{seed: t.merger.seed, byHash: map[uint64]family{}}
	for i := range t.origins {
		t.origins[i].series = map[string]*series{}
	}
	t.Configure(o)
	return t
}

// Stats returns the figures as of the latest flush.
func (t *Totals) Stats() Stats { return t.published.Load() }

// Add takes one flush, without what an earlier process has flushed of its
// interval. It returns the samples, in blocks for a Reader.
func (t *Totals) Add(flush []*metric.Block, now time.Time) []*metric.Block {
	if len(flush) == 0 {
		return nil
	}
	t.now = now.Round(0) // so that comparisons see steps of the clock
	t.evict()
	t.noteFinalNames(flush)
	if t.options.merges() {
		t.findRepeats(flush)
	}
	for _, origin := range t.options.ImpliedOrigins {
		t.openOrigin(origin, &flush[0].Period)
	}
	for _, b := range flush {
		for p := range b.Points() {
			t.openOrigin(p.Origin, &b.Period)
			t.point(&t.origins[p.Origin], p)
		}
	}
	t.releaseHeld()
	for origin := range t.origins {
		t.expire(metric.Origin(origin))
	}
	t.expireSources(t.now.Add(-max(MaxAge+maxLead, 2*flush[0].Interval)).UnixNano())
	t.publish()
	return t.out.take(flush[len(flush)-1].Period)
}

func (t *Totals) openOrigin(origin metric.Origin, period *metric.Period) {
	if l := &t.origins[origin]; !l.isOpen {
		l.isOpen, l.period, l.flushes = true, t.clampToProcess(*period), l.flushes+1
		t.budget.BeginFlush(origin)
	}
}

// clampToProcess keeps a period within this process's life, so that its samples
// cannot be out of order with those of an earlier or a later process. A
// centre flushes its open intervals at a stop, and again after the next start.
func (t *Totals) clampToProcess(p metric.Period) metric.Period {
	for _, at := range [...]*time.Time{&p.Start, &p.End} {
		if at.After(t.now) {
			*at = t.now
		} else if at.Before(t.began) && !t.now.Before(t.began) {
			*at = t.began
		}
	}
	return p
}

// expire ends the series that the agent no longer flushes.
func (t *Totals) expire(origin metric.Origin) {
	l := &t.origins[origin]
	hold := retention.Silence(l.period.Interval)
	if origin == metric.Relayed {
		hold = MaxAge + maxLead // after which no point can be older than the last
	}
	if !l.isOpen && t.now.Sub(l.expiredAt).Abs() < retention.MaxSilence {
		return
	}
	for id, s := range l.series {
		isMissing := l.isOpen && s.flush != l.flushes && !s.mayPause
		if isMissing || time.Duration(t.now.UnixNano()-s.seen).Abs() > hold {
			t.end(origin, id, s)
		}
	}
	l.isOpen, l.expiredAt = false, t.now
}

// End marks every series stale, and forgets it.
func (t *Totals) End() []*metric.Block {
	t.endAll()
	return t.out.take(metric.Period{Start: t.now, End: t.now, Stamp: t.now})
}

func (t *Totals) endAll() {
	for origin, l := range t.origins {
		for id, s := range l.series {
			t.end(metric.Origin(origin), id, s)
		}
	}
	t.expireSources(math.MaxInt64)
	t.publish()
}

// end forgets a series and marks it stale. A relayed series gets no marker, as in a scrape
// with explicit times: a late sender's next sample would be older than the marker.
func (t *Totals) end(origin metric.Origin, id string, s *series) {
	l := &t.origins[origin]
	if origin != metric.Relayed {
		t.out.beginRelayed(false)
		t.markStale(id, s, l.period.End.UnixMilli())
		l.lastMarker = max(l.lastMarker, s.last)
	}
	t.forget(l, id, s)
}

func (t *Totals) forget(l *originSeries, id string, s *series) {
	delete(l.series, id)
	t.stats.Bytes -= t.families.remove(id)
	t.stats.Series--
	t.stats.Bytes -= s.size(id)
}

func (t *Totals) publish() {
	t.reportLabels()
	before := t.published.Swap(t.stats)
	t.stats.LogSince(before, t.options.Log)
	Warner(t.options.Log)(before.LeftOut.Clash, t.stats.LeftOut.Clash, "series are left out, since their Prometheus names belong to another type")
}
