package shard

import (
	"math"
	"runtime"

	"weir/internal/borrow"
	"weir/metric"
)

// An epoch says which interval a series' values belong to. Two are enough,
// since a sweep brings every series up to date.
type epoch uint8

const (
	expired epoch = iota // none: it is not flushed, and a sample revives it
	odd
	even
)

// Forever is the KeepIdle of series that never expire.
const Forever = math.MaxUint32

// sweepStep is the number of series between two looks at the lanes.
const sweepStep = 2048

type sweeper struct {
	slot     int64 // of the closing interval
	end      int64
	snapshot metric.Snapshot
	point    metric.Point
	summary  metric.Summary
}

// sweep closes the interval for every series. It does not stop ingest: it
// keeps applying batches, and a sample for a series that it has not reached
// closes that series first.
func (s *shard) sweep(period metric.Period) []*metric.Block {
	s.sweeping = &sweeper{end: period.End.UnixNano(), slot: s.group.slotOf(period.Stamp.UnixNano())}
	closing := s.epoch
	// Only series that have stayed away for an interval count. If none were kept
	// while idle, every sweep would otherwise rebuild the table.
	wasteful := s.expired > 0 && s.expired >= s.table.Len()/4
	s.epoch = odd + even - closing
	n := 0
	for e := range s.table.All() {
		if e.Value.epoch == closing {
			s.close(e)
		}
		if n++; n%sweepStep == 0 {
			s.yield()
		}
	}
	blocks := s.sweeping.snapshot.Blocks(period)
	s.sweeping = nil
	if wasteful {
		s.compact()
		for _, l := range s.lanes {
			clear(l.aliases.entries)
		}
	}
	return blocks
}

// yield lets ingest go on during a long walk over the series.
func (s *shard) yield() {
	runtime.Gosched() // for a reader that shares the core
	s.drain()
}

// close adds a series' point to the snapshot and starts its next interval, or
// lets it expire.
func (s *shard) close(e *entry) {
	v := &e.Value
	kind, _ := splitKey(e.Key())
	keep := s.group.options.KeepIdle[kind]
	cumulative, once := isCumulative(s.descriptorOf(v)), v.flags&metric.Once != 0
	if cumulative {
		keep = max(keep, s.group.options.KeepIdle[metric.Gauge], 1)
	} else if once {
		keep = 0
	}
	if v.idle == 0 || !once && v.idle <= keep {
		s.emit(e, cumulative)
	} else if v.traits&isReading != 0 && v.traits&isRolledUp != 0 {
		// A sum that left out a silent counter would fall, as if it had been reset.
		s.read(e, &s.sweeping.point, nil)
		s.rollUpReading(v, &s.sweeping.point, true)
	}
	if v.traits&isReading != 0 {
		keep = max(keep, uint32(keepReadings/s.group.options.Interval), 1)
	}
	if v.idle >= keep {
		s.expire(e, s.group)
		return
	}
	v.idle = min(v.idle+1, Forever-1)
	v.epoch = s.epoch
}

func (s *shard) emit(e *entry, cumulative bool) {
	v, point := &e.Value, &s.sweeping.point
	if cumulative {
		// Its first sample may have come between the end of the interval and the sweep.
		s.detailOf(v).start = min(s.detailOf(v).start, s.sweeping.end-1)
	}
	s.read(e, point, &s.sweeping.summary)
	if cumulative && point.Kind != metric.Set {
		point.Rate, point.HasRate = s.detailOf(v).growth(point)/s.group.options.Interval.Seconds(), true
	}
	s.sweeping.snapshot.Add(point)
	if v.traits&isTotal != 0 {
		s.group.noteTotal(point, s.sweeping.slot)
	}
	if v.traits&isReading != 0 && v.traits&isRolledUp != 0 {
		s.rollUpReading(v, point, false)
	} else if v.traits&isRolledUp != 0 {
		var members *metric.Members
		if point.Kind == metric.Set {
			members = &s.aggregates[v.state-1].(*set).members
		}
		s.group.rollups.Add(point, members)
	}

	if cumulative {
		return
	}
	if v.value = 0; point.Kind == metric.Gauge {
		v.value = point.Value
	}
	if point.Kind == metric.Timer {
		s.timers[v.state-1].Reset()
		// A document's buckets, or its lack of any, hold for its interval only.
		if d := point.Descriptor; d != nil && d.View == "" && d.Buckets.Scheme != metric.Automatic {
			own := *d
			own.Buckets = metric.Buckets{}
			s.detailOf(v).descriptor = &own
			s.openTimer(v, &own, s.group)
		}
	} else if v.state != 0 {
		s.aggregates[v.state-1].reset(point.Kind)
	}
}

func (s *shard) rollUpReading(v *series, p *metric.Point, isSilent bool) {
	held := *p
	held.Rate, held.HasRate = s.aggregates[v.state-1].(*counters).heldRate(s.sweeping.end)
	if isSilent {
		s.group.rollups.AddSilent(&held)
	} else {
		s.group.rollups.Add(&held, nil)
	}
}

// read describes a series as it is now, and changes nothing.
func (s *store) read(e *entry, p *metric.Point, summary *metric.Summary) {
	v := &e.Value
	kind, id := splitKey(e.Key())
	*p = metric.Point{ID: id, Kind: kind, Flags: v.flags &^ metric.Exact, Value: v.value}
	if v.detail != 0 {
		d := s.detailOf(v)
		if p.Meta, p.Descriptor = borrow.String(d.list), d.descriptor; isCumulative(d.descriptor) {
			p.Start = d.start
		}
	}
	if kind == metric.Timer {
		p.Summary = summary
		s.timers[v.state-1].Summarise(summary)
	} else if v.state != 0 {
		s.aggregates[v.state-1].fill(p)
	}
}
