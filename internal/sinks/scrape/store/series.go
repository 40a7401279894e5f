package store

import (
	"math"
	"time"

	"weir/internal/series/statistic"
	"weir/internal/sinks/prometheus/exposition"
	"weir/internal/sinks/prometheus/naming"
	"weir/internal/table"
	"weir/metric"
	"weir/tags"
)

const (
	// never is the hidesAt of a series without a TTL.
	never = math.MaxInt64
	// indexSize is the bytes of a series' slot in the table and its place in its family.
	indexSize = 24
)

// A series is one name and set of labels. It holds no pointers. Times are in Unix nanoseconds.
type series struct {
	value   float64 // of a counter or a gauge
	taken   float64 // the first source's value at the latest peek of the open interval
	start   int64   // of the first source, if it has a TTL
	created int64
	hidesAt int64
	serial  uint64 // its place in its family
	source  uint64 // the first
	// keptUntil, in Unix seconds, is how long it stays although flushes lack it.
	keptUntil    uint32
	pass         uint32 // the latest that had a point for it
	timer        uint32 // its number in Store.timers, if it is one
	typ          exposition.Type
	isOwn        bool // one of the agent's figures
	isMerged     bool // it has had more than one source
	givesHelp    bool // to its family
	isLevelTaken bool // a gauge has a value in taken
}

type entry = table.Entry[series]

// An update is a point and the series that it is being added to.
type update struct {
	*metric.Point
	*pass
	series *series
	id     string
	key    uint64 // of the point's source
	typ    exposition.Type
	scale  naming.Scale
	isNew  bool
}

// count adds to one of the figures, unless the flush will come to the point again.
func (u *update) count(figure *uint64) {
	if u.isFlush {
		*figure++
	}
}

func (s *Store) addPoint(p *metric.Point, in *pass) {
	u := update{Point: p, pass: in, key: sourceKey(p), typ: typeOf(p)}
	if p.Kind == metric.Text || p.Kind == metric.Event {
		u.count(&s.stats.LeftOut.Text)
		return
	}
	if at, ok := in.revivedAt[u.key]; ok && p.Start != at {
		return
	}
	u.id, u.scale = s.namer.Name(p)
	if !s.findOrAdmit(&u) {
		return
	}
	s.renew(&u)
	switch {
	case p.Origin == metric.Relayed && !s.takesRelayed(&u):
	case p.Kind == metric.Timer:
		s.addTimer(&u)
	case p.Kind == metric.Set:
		s.addSet(&u)
	case u.typ == exposition.Gauge:
		s.addGauge(&u)
	case p.Kind == metric.Gauge || statistic.IsCumulative(p):
		s.addRunningTotal(&u)
	default:
		s.addCounter(&u)
	}
	u.series.pass = s.passes
}

func typeOf(p *metric.Point) exposition.Type {
	switch p.Kind {
	case metric.Counter:
		return exposition.Counter
	case metric.Timer:
		if statistic.IsGaugeDistribution(p.Descriptor) {
			return exposition.GaugeHistogram
		} else if naming.IsSummary(p) {
			return exposition.Summary
		}
		return exposition.Histogram
	}
	if _, list := tags.Split(p.ID); !naming.HasFinalName(p) && naming.IsCounter(p, tags.Get(list, tags.MType)) {
		return exposition.Counter
	}
	return exposition.Gauge
}

// restart makes a counter or a timer begin again from zero, with a creation time that says so.
func (s *Store) restart(v *series) {
	v.value, v.created = 0, max(s.updated, v.created+int64(time.Millisecond))
	if v.timer != 0 {
		t := s.timers.at(v.timer)
		s.stats.Bytes += timerReserve - t.size()
		*t = timer{}
	}
}
