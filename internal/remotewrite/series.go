package remotewrite

import (
	"strings"
	"time"

	"weir/internal/numeral"
	"weir/internal/statistic"
	"weir/metric"
)

const (
	// seriesSize is the bytes of a series and its place in a map, beside its ID.
	seriesSize = 112
	// maxZeroLead keeps a zero within reach of Prometheus when intervals are long.
	maxZeroLead = 5 * time.Minute
	// maxNudge is the milliseconds by which a sample moves to follow the one before.
	// A larger gap is a step back of the clock, which the agent has chosen to follow.
	maxNudge = 1000
)

type series struct {
	total     float64
	histogram *histogram
	last      int64 // the time of its latest sample, in milliseconds
	seen      int64 // when it was last flushed, in nanoseconds
	start     int64 // of a cumulative row
	flush     uint32
	isOnce    bool // a flush without it does not mean that it has expired
	isRow     bool // its latest point is a running total
}

func (s *series) size(id string) int64 { return int64(seriesSize+len(id)) + s.histogram.size() }

// An update is a point on its way into its series.
type update struct {
	*metric.Point
	*series
	id         string
	scale      scale
	at, zeroAt int64 // in milliseconds
	isNew      bool
	isFresh    bool // the point is a running total that has just begun
}

func (t *Totals) point(l *lane, p *metric.Point) {
	if p.Kind == metric.Text || p.Kind == metric.Event {
		t.stats.LeftOut.Text++
		return
	}
	u := update{Point: p}
	u.id, u.scale = t.namer.name(p)
	u.series = l.series[u.id]
	if !u.setTimes(&l.period) {
		t.stats.LeftOut.BadTime++
		return
	}
	if u.isNew = u.series == nil; u.isNew {
		if u.series = new(series); t.stats.Bytes+u.size(u.id) > t.options.MaxBytes {
			t.stats.LeftOut.Full++
			return
		}
		l.series[strings.Clone(u.id)] = u.series
		t.stats.Series++
		t.stats.Bytes += u.size(u.id)
	}
	u.flush, u.seen, u.isOnce = l.flushes, t.now.UnixNano(), p.Flags&metric.Once != 0 || p.Origin == metric.Relayed
	u.followRow(l)
	t.out.beginRelayed(p.Origin == metric.Relayed)
	switch p.Kind {
	case metric.Timer:
		t.timer(&u)
	case metric.Counter:
		t.counter(&u)
	default:
		t.level(&u)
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
	if age := period.End.Sub(at); age > maxAge || age < -maxLead {
		return false
	}
	u.at, u.zeroAt = at.UnixMilli(), at.UnixMilli()-1
	if u.series == nil || u.at > u.last {
		return true
	}
	// A count that comes out of order still belongs in the total.
	u.at, u.zeroAt = u.last+1, u.last+1
	return (u.Kind == metric.Counter || u.Kind == metric.Timer) && !statistic.IsCumulative(u.Point)
}

// followRow works out whether the point is a running total, and one that began
// from zero just now. An older one may be known to Prometheus from before a restart.
func (u *update) followRow(l *lane) {
	isRow := statistic.IsCumulative(u.Point)
	since := l.period.Start
	if l.flushes > 1 {
		since = since.Add(-time.Second) // a reader's clock may lag
	}
	switch {
	case !isRow, u.isRow && u.Start == u.start:
	case u.Origin == metric.Relayed:
		u.isFresh = !u.isNew
	default:
		u.isFresh = u.Start >= since.UnixNano() || !u.isNew && !u.isRow
	}
	u.isRow, u.start = isRow, u.Start
}

func (t *Totals) level(u *update) {
	if value := u.scale.of(u.Value); numeral.IsFinite(value) {
		t.emit(u.series, u.at, metric.Point{ID: u.id, Value: value})
	} else {
		t.stats.Overflowed++
	}
}

func (t *Totals) counter(u *update) {
	// Without a zero before it, increase() would miss the first value.
	if u.isFresh || u.isNew && !u.isRow {
		u.total = 0
		t.emit(u.series, u.zeroAt, metric.Point{ID: u.id})
	}
	value := u.scale.of(u.Value)
	total := value
	if !u.isRow {
		total += u.total
	}
	switch {
	case !numeral.IsFinite(total):
		if t.stats.Overflowed++; u.isRow {
			return
		}
	case value < 0 && !u.isRow:
		t.stats.LeftOut.Negative++
	default:
		u.total = total
	}
	t.emit(u.series, u.at, metric.Point{ID: u.id, Value: u.total})
}

func (t *Totals) markStale(id string, s *series, at int64) {
	p := metric.Point{ID: id, Flags: stale}
	if s.histogram != nil {
		p.Summary = &metric.Summary{Bounds: s.histogram.bounds}
	}
	t.emit(s, at, p)
}

// emit writes a series' next sample.
func (t *Totals) emit(s *series, at int64, p metric.Point) {
	if at <= s.last && s.last-at < maxNudge {
		at = s.last + 1
	}
	if s.last, p.Kind, p.Time = at, metric.Gauge, at*int64(time.Millisecond); p.Summary != nil {
		p.Kind = metric.Timer
	}
	t.out.add(&p)
}
