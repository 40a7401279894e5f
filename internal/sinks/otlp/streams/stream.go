package streams

import (
	"cmp"
	"time"

	"weir/internal/series/statistic"
	"weir/internal/sinks/otlp/message"
	"weir/internal/sinks/prometheus/totals"
	"weir/metric"
	"weir/tags"
)

// Times are in Unix nanoseconds.
const (
	// tick is the least time between two points of a stream, since most stores keep milliseconds.
	tick = int64(time.Millisecond)
	// maxShift is how far a point moves to follow the one before. A larger gap is a step
	// back of the clock, which the agent has chosen to follow.
	maxShift = int64(time.Second)
	// maxZeroLead is how long before a stream's first value its zero may be, so that
	// a query's window has both even when intervals are long.
	maxZeroLead = int64(5 * time.Minute)
	// maxAge and maxLead are the range around now for a relayed point. Stores refuse
	// little more, and Prometheus then refuses the whole request.
	maxAge, maxLead = int64(totals.MaxAge), int64(5 * time.Minute)
)

// A stream is the points of one name and set of attributes. One series is its source.
type stream struct {
	total  number
	start  int64 // of its total; 0 until it has begun, and again when it must start over
	last   int64 // the time of its latest point, or 0
	source uint64
	unit   string
	extra  *extra

	flush, seen uint32 // its origin's flush and the Unix second when it last had a point
	class       class
	origin      metric.Origin
	isInteger   bool
	mayPause    bool // a flush without it does not mean that it has expired
	isDisplaced bool
}

// extra is what most counters and gauges do without.
type extra struct {
	histogram *histogram
	previous  *runningTotal // if its source is one
}

// An update is a point and the stream that it is being added to.
type update struct {
	*metric.Point
	*stream
	period    *metric.Period
	id        string
	from, at  int64 // the time that the point covers
	allowance int64
	// sourceStart, unless 0, replaces from as the start of a total that begins now.
	sourceStart int64
}

func (t *Table) add(u *update) {
	o := &t.origins[u.Origin]
	if !t.setTimes(u) {
		t.stats.LeftOut.BadTime++
		return
	}
	u.allowance = t.budget.Allow(u.Point, u.id)
	if u.stream == nil && !t.admit(u) {
		return
	}
	u.flush, u.seen = o.flushes, uint32(t.now/int64(time.Second))
	u.mayPause = t.options.MayPause.Includes(u.Point)

	// A series' unit comes with its latest sample, so one that lacks it changes nothing.
	if unit := t.unitOf(u.Point); unit != "" && unit != u.unit {
		t.startOver(u)
		u.unit = unit
	}
	before := u.extra.size()
	if isInteger(u.Point) != u.isInteger {
		u.isInteger, u.start, u.extra = !u.isInteger, 0, nil
	}
	switch u.class {
	case sumClass:
		t.addSum(u)
	case timerClass:
		t.addTimer(u)
	default:
		t.addGauge(u)
	}
	t.stats.Bytes += u.extra.size() - before
	if t.stats.Bytes > t.budget.Limit() && u.size(u.id) > u.allowance {
		t.shrink(u.stream)
	}
}

// clampToProcess keeps a time within this process's life, so that its points cannot overlap those of an
// earlier or a later one. A centre flushes its open intervals at a stop, and again after the next start.
func (t *Table) clampToProcess(at time.Time) int64 {
	if t.now < t.began { // the clock has stepped back
		return min(at.UnixNano(), t.now)
	}
	return min(max(at.UnixNano(), t.began), t.now)
}

// setTimes makes a point begin where the one before ended, and reports whether it can be sent.
func (t *Table) setTimes(u *update) bool {
	if u.Origin == metric.Relayed {
		return t.setRelayedTimes(u)
	}
	u.from, u.at = t.clampToProcess(u.period.Start), t.clampToProcess(u.period.End)
	last := t.origins[u.Origin].lastEnded
	switch isKnown := u.stream != nil && u.last != 0; {
	case isKnown && u.last-u.at >= maxShift:
		u.start = 0
	case isKnown:
		u.from = u.last
	case last-u.at < maxShift:
		u.from = max(u.from, last)
	}
	u.at = max(u.at, u.from+tick)
	return true
}

func (t *Table) setRelayedTimes(u *update) bool {
	u.at = u.Time
	hasStart := u.Start > 0 && u.Start < u.at
	switch {
	case u.at < t.now-maxAge:
		return false
	case u.stream != nil && u.last != 0:
		// A count that comes out of order still belongs in the total.
		if u.at < u.last+tick && !addsUp(u.Point) && !u.updatesGauge() {
			return false
		}
		u.from, u.at = u.last, max(u.at, u.last+tick)
	case hasStart:
		u.from = u.Start
	default:
		// An earlier process may have sent points up to this one's start.
		u.from = min(max(u.at-int64(u.period.Interval), t.began), u.at-2*tick)
	}
	return u.at <= t.now+maxLead
}

func addsUp(p *metric.Point) bool {
	return (p.Kind == metric.Counter || p.Kind == metric.Timer) && !statistic.IsCumulative(p) && !statistic.IsGaugeDistribution(p.Descriptor)
}

// unitOf returns a point's unit in UCUM, or "" for none.
func (t *Table) unitOf(p *metric.Point) (unit string) {
	_, list := tags.Split(p.ID)
	switch d := p.Descriptor; {
	case p.Kind == metric.Set: // a count of members has no unit
	case d != nil && (d.Unit != "" || d.Mapping != nil && d.Mapping.HasFinalName):
		unit = message.ValidText(d.Unit)
	case tags.Get(list, tags.MType) != "" && tags.Get(list, tags.Unit) != "":
		unit = t.units.Of(tags.Text(tags.Get(list, tags.Unit)))
	case p.Flags&metric.Millis != 0:
		unit = "ms"
	}
	if unit == "1" { // which senders write for no unit, and stores read as a ratio
		return ""
	}
	return unit
}

// startOver ends a stream whose next point is of another unit or shape.
func (t *Table) startOver(u *update) {
	if u.last != 0 && t.emitEnd(u.id, u.stream, u.from+tick) {
		u.from, u.at = u.last, max(u.at, u.last+tick)
	}
	u.start = 0
}

// begin starts a total from zero. A cumulative one says so in a point, since Prometheus and
// others ignore start times, and would miss the first value or the reset.
func (t *Table) begin(u *update) {
	u.start, u.total = cmp.Or(u.sourceStart, u.from), number{}
	if u.class == timerClass {
		u.extra.histogram.reset()
	}
	if t.options.IsDelta || statistic.IsGaugeDistribution(u.Descriptor) {
		return
	}
	zeroAt := max(u.from+tick, u.at-maxZeroLead)
	u.at = max(u.at, zeroAt+tick)
	t.emit(u, zeroAt, message.Initial, nil)
}

// emit writes a stream's value as its next point.
func (t *Table) emit(u *update, at int64, flags metric.Flags, exemplars []metric.Exemplar) {
	p := t.pointOf(u.id, u.stream, at, exemplars)
	p.Flags |= flags
	p.Meta = t.namer.metadata(u.Meta)
	description := ""
	if u.Descriptor != nil {
		description = u.Descriptor.Description
	}
	t.out.add(&p, about{u.unit, description, u.isInteger})
}

// emitEnd writes a point without a value, and reports whether it has. A store of deltas needs
// none. Nor does a relayed stream get one: a late sender's next point would be older.
func (t *Table) emitEnd(id string, s *stream, at int64) bool {
	if t.options.IsDelta || s.origin == metric.Relayed || s.last == 0 {
		return false
	}
	s.total = number{}
	if s.class == timerClass {
		s.extra.histogram.reset()
	}
	p := t.pointOf(id, s, at, nil)
	p.Flags |= message.Ended
	t.out.add(&p, about{s.unit, "", s.isInteger})
	return true
}

func (t *Table) pointOf(id string, s *stream, at int64, exemplars []metric.Exemplar) metric.Point {
	s.last = at
	p := metric.Point{ID: id, Kind: metric.Gauge, Origin: s.origin, Time: at, Value: s.total.float, Int: s.total.integer}
	switch s.class {
	case sumClass:
		p.Kind = metric.Counter
		if t.options.MayFall {
			p.Flags = message.MayFall
		}
	case timerClass:
		h := &s.extra.histogram.Histogram
		p.Kind, p.Text = message.HistogramKind, t.scratch.writer.Fields(h, exemplars)
		if h.Bins != nil {
			p.Flags = message.Explicit
		}
	default:
		return p
	}
	p.Start = s.start
	if t.options.IsDelta {
		p.Flags |= message.Delta
	}
	return p
}
