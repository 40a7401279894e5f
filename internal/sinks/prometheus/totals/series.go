package totals

import (
	"strings"
	"time"

	"weir/internal/series/statistic"
	"weir/internal/sinks/prometheus/naming"
	"weir/internal/text/numeral"
	"weir/metric"
)

const (
	// seriesSize is the bytes of a series and its place in a map, beside its ID.
	seriesSize = 128
	// maxZeroLead is how long before a new counter's first value its zero may be, so that
	// a query's window has both even when intervals are long.
	maxZeroLead = 5 * time.Minute
	// maxTimeShift is the milliseconds by which a sample moves to follow the one before.
	// A larger gap is a step back of the clock, which the agent has chosen to follow.
	maxTimeShift = 1000
)

type series struct {
	total float64
	runningTotal
	histogram    *histogram
	last         int64  // the time of its latest sample, in milliseconds
	seen         int64  // when it was last flushed, in nanoseconds
	firstSource  uint64 // whose runningTotal it has, if series are merged
	flush        uint32
	kind         MetricType
	mayPause     bool // a flush without it does not mean that it has expired
	isCumulative bool // its latest point is a running total
	isCleared    bool // its histogram was emptied to make room
}

// A runningTotal is what a cumulative series had at its latest flush.
type runningTotal struct {
	lastCumulative float64 // of a counter
	start          int64
}

func (s *series) size(id string) int64 { return int64(seriesSize+len(id)) + s.histogram.size() }

// An update is a point and the series that it is being added to.
type update struct {
	*metric.Point
	*series
	id             string
	scale          naming.Scale
	at, zeroAt     int64 // in milliseconds
	allowance      int64
	isNew          bool
	startsFromZero bool // the point is a running total that has just begun

	source     uint64
	isRepeated bool // other points of this flush have its ID
	isJoining  bool // the series has other sources' counts, so this point must not reset it
	isVisitor  bool // it is relayed, and its series is aggregated
}

func (t *Totals) point(l *originSeries, p *metric.Point) {
	if p.Kind == metric.Text || p.Kind == metric.Event {
		t.stats.LeftOut.Text++
		return
	}
	u := update{Point: p}
	u.id, u.scale = t.namer.Name(p)
	var owner metric.Origin
	u.series, owner = t.find(p.Origin, u.id)
	u.isNew, u.isVisitor = u.series == nil, p.Origin == metric.Relayed && owner != metric.Relayed
	if !u.isNew && t.options.merges() && u.kind != typeOf(p) {
		t.stats.LeftOut.Clash++
		return
	}
	if u.isNew && !t.fitsStore(&u) {
		return
	}
	if !u.setTimes(&l.period) {
		t.stats.LeftOut.BadTime++
		return
	}
	u.allowance = t.budget.Allow(p, u.id)
	if u.isNew && !t.admit(l, &u) {
		return
	}
	if owner != p.Origin && !u.isVisitor {
		delete(t.origins[owner].series, u.id)
		l.series[strings.Clone(u.id)] = u.series
	}
	if !u.isVisitor {
		u.flush, u.seen = l.flushes, t.now.UnixNano()
		u.mayPause = t.options.MayPause.Includes(p)
	}
	if t.options.merges() {
		t.addMerged(l, &u, statistic.IsCumulative(p))
	} else {
		t.add(l, &u)
	}
}

// admit makes the series of an update, if there is room and its name is free.
func (t *Totals) admit(l *originSeries, u *update) bool {
	u.series = &series{kind: typeOf(u.Point), last: l.lastMarker}
	if !t.budget.Admit(u.Origin, u.allowance, t.stats.Bytes+u.size(u.id)) {
		t.stats.LeftOut.Full++
		return false
	}
	if t.options.merges() {
		bytes, ok := t.families.add(u.id, u.kind, u.Origin == metric.Own)
		if !ok {
			t.stats.LeftOut.Clash++
			return false
		}
		t.stats.Bytes += bytes
	}
	l.series[strings.Clone(u.id)] = u.series
	t.stats.Series++
	t.stats.Bytes += u.size(u.id)
	return true
}

func (t *Totals) add(l *originSeries, u *update) {
	u.trackCumulative(l)
	t.out.beginRelayed(u.Origin == metric.Relayed)
	t.out.metadata = u.metadata()
	switch u.Kind {
	case metric.Timer:
		t.timer(u)
	case metric.Counter:
		t.counter(u, l.period.Interval)
	default:
		t.gauge(u)
	}
	t.out.metadata = ""
}

// setTimes reports whether Prometheus would take a sample for the point.
func (u *update) setTimes(period *metric.Period) bool {
	if u.Origin != metric.Relayed {
		// An earlier process may have had a sample at the start, and a marker just after it.
		u.zeroAt = max(period.Start.UnixMilli()+2, period.End.Add(-maxZeroLead).UnixMilli())
		u.at = max(period.End.UnixMilli(), u.zeroAt+1)
		return true
	}
	at := time.Unix(0, u.Time)
	if age := period.End.Sub(at); age > MaxAge || age < -maxLead {
		return false
	}
	u.at, u.zeroAt = at.UnixMilli(), at.UnixMilli()-1
	if u.series == nil || u.at > u.last {
		return true
	}
	// A count that comes out of order still belongs in the total.
	u.at, u.zeroAt = u.last+1, u.last+1
	return (u.Kind == metric.Counter || u.Kind == metric.Timer) && !statistic.IsCumulative(u.Point) && !statistic.IsGaugeDistribution(u.Descriptor)
}

// trackCumulative works out whether the point is a running total, and one that began
// from zero just now. An older one may be known to Prometheus from before a restart.
func (u *update) trackCumulative(l *originSeries) {
	isCumulative := statistic.IsCumulative(u.Point)
	since := l.period.Start
	if l.flushes > 1 {
		since = since.Add(-time.Second) // a reader's clock may lag
	}
	switch {
	case !isCumulative, u.isCumulative && u.Start == u.start:
		u.startsFromZero = false
	case u.Origin == metric.Relayed:
		u.startsFromZero = !u.isNew
	default:
		u.startsFromZero = u.Start >= since.UnixNano() || !u.isNew && !u.isCumulative
	}
	u.isCumulative, u.start = isCumulative, u.Start
}

func (t *Totals) gauge(u *update) {
	if value := u.scale.Of(u.Value); numeral.IsFinite(value) {
		t.sample(u, metric.Point{ID: u.id, Value: value})
	} else {
		t.stats.Overflowed++
	}
}

func (t *Totals) markStale(id string, s *series, at int64) {
	p := metric.Point{ID: id, Flags: staleBit}
	if s.histogram != nil {
		p.Summary = &metric.Summary{Bounds: s.histogram.bounds}
	}
	t.emit(s, at, p)
}

// emit writes a series' next sample.
func (t *Totals) emit(s *series, at int64, p metric.Point) {
	if at <= s.last && s.last-at < maxTimeShift {
		at = s.last + 1
	}
	s.last = at
	p.Kind, p.Time = metric.Gauge, at*int64(time.Millisecond)
	if s.histogram != nil && s.histogram.recent != nil {
		t.emitSummary(s.histogram, at, p)
		return
	}
	if p.Summary != nil {
		p.Kind, p.Flags, p.Share = metric.Timer, p.Flags|s.histogram.flags, uint64(s.histogram.halvings)
	}
	t.out.add(&p)
}
