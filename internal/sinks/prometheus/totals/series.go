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
	total          float64
	lastCumulative float64 // of a cumulative counter, at its latest flush
	histogram      *histogram
	last           int64 // the time of its latest sample, in milliseconds
	seen           int64 // when it was last flushed, in nanoseconds
	start          int64 // of a cumulative series
	flush          uint32
	mayPause       bool // a flush without it does not mean that it has expired
	isCumulative   bool // its latest point is a running total
	isCleared      bool // its histogram was emptied to make room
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
}

func (t *Totals) point(l *originSeries, p *metric.Point) {
	if p.Kind == metric.Text || p.Kind == metric.Event {
		t.stats.LeftOut.Text++
		return
	}
	u := update{Point: p}
	u.id, u.scale = t.namer.Name(p)
	u.series = l.series[u.id]
	if !u.setTimes(&l.period) {
		t.stats.LeftOut.BadTime++
		return
	}
	u.allowance = t.allowance(p.Kind, p.Origin, u.id)
	l.allowed += u.allowance
	u.isNew = u.series == nil
	if u.isNew {
		u.series = new(series)
		t.budget += u.allowance
		// The agent's own figures are few, and most wanted when there is no room.
		if p.Origin != metric.Own && t.stats.Bytes+u.size(u.id) > t.limit() {
			t.stats.LeftOut.Full++
			return
		}
		l.series[strings.Clone(u.id)] = u.series
		t.stats.Series++
		t.stats.Bytes += u.size(u.id)
	}
	u.flush, u.seen = l.flushes, t.now.UnixNano()
	u.mayPause = p.Flags&metric.Once != 0 || p.Origin == metric.Relayed
	u.trackCumulative(l)
	t.out.beginRelayed(p.Origin == metric.Relayed)
	t.out.metadata = u.metadata()
	switch p.Kind {
	case metric.Timer:
		t.timer(&u)
	case metric.Counter:
		t.counter(&u, l.period.Interval)
	default:
		t.gauge(&u)
	}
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
		t.emit(u.series, u.at, metric.Point{ID: u.id, Value: value})
	} else {
		t.stats.Overflowed++
	}
}

func (t *Totals) counter(u *update, interval time.Duration) {
	value, isCumulative := u.scale.Of(u.Value), u.isCumulative
	isFinite := numeral.IsFinite(value)
	// A cumulative counter can be too large for a float to show its growth, which its rate still has.
	growth := u.scale.Of(u.Rate * interval.Seconds())
	if isCumulative && isFinite && u.HasRate && growth > 0 && numeral.LosesPrecision(value, growth) {
		u.lastCumulative, value, isCumulative = value, growth, false
	}
	// Without a zero before it, increase() would miss the first value.
	if u.startsFromZero || !isCumulative && (u.isNew || isFinite && value > 0 && numeral.LosesPrecision(u.total, value)) {
		u.total = 0
		if isCumulative {
			u.lastCumulative = 0
		}
		t.emit(u.series, u.zeroAt, metric.Point{ID: u.id})
	}
	switch {
	case !isFinite:
		t.stats.Overflowed++
		if isCumulative {
			return
		}
	case isCumulative:
		t.addCumulative(u.series, value)
	case value < 0:
		t.stats.LeftOut.Negative++
	default:
		u.total += value
	}
	t.emit(u.series, u.at, metric.Point{ID: u.id, Value: u.total})
}

// addCumulative adds what a cumulative counter has gained. It can fall without starting
// over: by a negative value, or as a roll-up whose members change.
func (t *Totals) addCumulative(s *series, value float64) {
	switch {
	case value < s.lastCumulative:
		t.stats.LeftOut.Negative++
	case s.total == s.lastCumulative:
		s.total = value // without the rounding of a difference
	default:
		s.total = finite(s.total + (value - s.lastCumulative))
	}
	s.lastCumulative = value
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
	if p.Summary != nil {
		p.Kind = metric.Timer
	}
	t.out.add(&p)
}
