package shard

import (
	"math"
	"runtime"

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
	snapshot metric.Snapshot
	point    metric.Point
	summary  metric.Summary
}

// sweep closes the interval for every series. It does not stop ingest: it
// keeps applying batches, and a sample for a series that it has not reached
// closes that series first.
func (s *shard) sweep(period metric.Period) []*metric.Block {
	s.sweeping = &sweeper{slot: s.slotOf(period.Stamp.UnixNano())}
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
			runtime.Gosched() // for a reader that shares the core
			s.drain()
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

// close adds a series' point to the snapshot and starts its next interval, or
// lets it expire.
func (s *shard) close(e *entry) {
	v := &e.Value
	kind, id := splitKey(e.Key())
	keep := s.group.options.KeepIdle[kind]
	if v.flags&metric.Once != 0 {
		keep = 0
	}
	if v.idle <= keep {
		s.emit(v, kind, id)
	}
	if v.traits&isReading != 0 {
		keep = max(keep, uint32(keepReadings/s.group.options.Interval), 1)
	}
	if v.idle >= keep {
		s.expire(v, s.group)
		return
	}
	v.idle = min(v.idle+1, Forever-1)
	v.epoch = s.epoch
}

func (s *shard) emit(v *series, kind metric.Kind, id string) {
	point := &s.sweeping.point
	*point = metric.Point{ID: id, Meta: s.metaOf(v), Kind: kind, Flags: v.flags, Value: v.value}
	var members *metric.Members
	if kind == metric.Timer {
		point.Summary = &s.sweeping.summary
		s.timers[v.state].Summarise(point.Summary)
		s.timers[v.state].Reset()
	} else if v.traits&hasAggregate != 0 {
		members = s.aggregates[v.state].close(point)
	}
	if v.value = 0; kind == metric.Gauge {
		v.value = point.Value
	}
	s.sweeping.snapshot.Add(point)
	if v.traits&isTotal != 0 {
		s.totals.note(s.group.hash(kind, id), s.sweeping.slot, s.table.Len())
	}
	if v.traits&isRolledUp != 0 {
		s.group.rollups.Add(point, members)
	}
}
