package shard

import (
	"math"

	"weir/internal/memory/borrow"
	"weir/internal/series/origin"
	"weir/internal/shard/rollup"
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

type sweeper struct {
	slot                 int64 // of the closing interval
	end                  int64
	snapshot             metric.Snapshot
	borrowsIDs           bool            // the snapshot does, from the table
	part                 metric.Snapshot // see resume.go
	revived              metric.Snapshot // see ttl.go
	rollups, partRollups *rollup.Table   // the second is nil unless the interval is resumed
	saver                saver
	overdue              [ranks]int64
	point                metric.Point
	summary              metric.Summary
	fallingGauge         string
	flags                metric.Flags // every flag that any point in snapshot has
}

// sweep closes the interval for every series. It does not stop ingest: it
// keeps applying batches, and a sample for a series that it has not reached
// closes that series first.
func (s *shard) sweep(period metric.Period, scope Scope) *sweeper {
	w := &sweeper{end: period.End.UnixNano(), slot: s.group.slotOf(period.Stamp.UnixNano()), saver: saver{scope: scope, period: period}}
	w.rollups = s.group.newRollups()
	if s.group.isResumed {
		w.partRollups = s.group.newRollups()
	}
	closing := s.epoch
	// Only series that have stayed away for an interval count. If none were kept
	// while idle, every sweep would otherwise rebuild the table.
	wasteful := s.expired > 0 && s.expired >= s.table.Len()/4
	w.borrowsIDs = s.group.options.OutlivesBlocks && !wasteful
	if w.borrowsIDs {
		w.snapshot.Borrow(s.table.Chunks())
	}
	s.sweeping = w
	s.epoch = odd + even - closing
	for e := range s.walk {
		if e.Value.epoch == closing {
			s.close(e)
		}
	}
	w.saver.closeChunk()
	s.sweeping, s.preRestart = nil, nil
	if len(s.lapsed) == 0 {
		s.lapsed = nil
	}
	if wasteful {
		s.compact(nil)
	}
	s.share.peaks = [2]int64{0, s.share.peaks[0]}
	s.resetEviction(w.overdue)
	return w
}

// close adds a series' point to the snapshot and starts its next interval, or
// lets it expire.
func (s *shard) close(e *entry) {
	v, w := &e.Value, s.sweeping
	if s.lapsed != nil && s.lapsed[e.Key()] != nil {
		s.closeRevived(e)
		return
	}
	if w.partRollups != nil {
		s.closePart(e)
	}
	w.saver.add(&s.store, e)
	repeat, keep := s.idleLimits(e, w.end)
	if v.idle <= repeat {
		s.emit(e)
	} else {
		s.rollUpSilent(e, w)
	}
	if v.idle >= keep || v.traits&isEnding != 0 {
		s.expire(e)
		return
	}
	v.updateIdleHistory()
	v.idle = min(v.idle+1, Forever-1)
	v.epoch = s.epoch
	if v.isOverdue() {
		w.overdue[s.rankOf(e)]++
	}
}

// idleLimits returns for how many idle intervals a series is flushed, and is kept, as of a time.
func (s *shard) idleLimits(e *entry, now int64) (repeat, keep uint32) {
	v, o := &e.Value, &s.group.options
	kind, _ := splitKey(e.Key())
	if v.flags&metric.Once == 0 {
		repeat = o.KeepIdle[kind]
	}
	keep = repeat
	if isCumulative(s.descriptorOf(v)) {
		keep = max(o.KeepIdle[kind], o.KeepIdle[metric.Gauge], 1)
		if v.flags&metric.Once == 0 {
			repeat = keep
		}
	}
	if v.traits&isReading != 0 {
		keep = max(keep, uint32(keepReadings/o.Interval), 1)
	}
	if v.hasTTL() {
		repeat, keep = s.limitsByTTL(v, now)
	}
	if !origin.IsRetired(v.flags) {
		return repeat, keep
	}
	if !s.keepsValue(e) {
		keep = 0
	}
	return 0, keep
}

func (s *shard) emit(e *entry) {
	v, point := &e.Value, &s.sweeping.point
	cumulative := isCumulative(s.descriptorOf(v))
	if cumulative {
		// Its first sample may have come between the end of the interval and the sweep.
		s.detailOf(v).start = min(s.detailOf(v).start, s.sweeping.end-1)
	}
	s.read(e, point, &s.sweeping.summary)
	if cumulative && point.Kind != metric.Set {
		point.Rate, point.HasRate = s.gain(e, point)/s.group.options.Interval.Seconds(), true
	}
	s.markRepeat(v, point)
	s.sweeping.snapshot.Add(point)
	s.sweeping.flags |= point.Flags
	s.sweeping.noteFalling(v, point)
	if v.traits&isTotal != 0 {
		s.group.noteTotal(point, s.sweeping.slot)
	}
	s.rollUp(s.sweeping.rollups, v, point, s.sweeping.end)
	if cumulative {
		s.accumulate(e, point)
		return
	}
	v.value = 0
	if point.Kind == metric.Gauge {
		v.value = point.Value
	}
	if point.Kind == metric.Timer {
		s.timers.at(v.state).Reset()
		// A document's buckets, or its lack of any, hold for its interval only.
		if d := point.Descriptor; d != nil && d.View == "" && d.Mapping == nil && d.Buckets.Scheme != metric.Automatic {
			own := *d
			own.Buckets = metric.Buckets{}
			s.releaseState(e)
			s.describe(v, &own)
			s.openState(e, &own)
		}
	} else if v.state != 0 {
		s.aggregates[v.state-1].reset(point.Kind)
	}
}

func (s *shard) markRepeat(v *series, p *metric.Point) {
	if s.group.options.MarksRepeats && v.idle > 0 && p.Kind == metric.Gauge {
		p.Flags |= origin.Repeated
	}
}

// rollUp adds a series' point to its roll-ups. end is that of the period.
func (s *shard) rollUp(to *rollup.Table, v *series, p *metric.Point, end int64) {
	if v.traits&isRolledUp == 0 || to == nil {
		return
	}
	if p.Kind == metric.Gauge && origin.IsRetired(v.flags) {
		return // the series that replaces it counts instead
	}
	switch {
	case v.traits&isReading != 0:
		to.Add(s.withHeldRate(v, *p, end), nil)
	case p.Kind == metric.Set:
		to.Add(p, &s.aggregateOf(v).(*set).members)
	default:
		to.Add(p, nil)
	}
}

// rollUpSilent keeps a Metrics 2.0 counter that is not flushed in its sums, which would otherwise fall as if
// they had been reset.
func (s *shard) rollUpSilent(e *entry, w *sweeper) {
	v := &e.Value
	if v.traits&isReading == 0 || v.traits&isRolledUp == 0 || w.rollups == nil || origin.IsRetired(v.flags) {
		return
	}
	s.read(e, &w.point, nil)
	s.markRepeat(v, &w.point)
	w.rollups.AddSilent(s.withHeldRate(v, w.point, w.end))
}

func (s *shard) withHeldRate(v *series, p metric.Point, end int64) *metric.Point {
	p.Rate, p.HasRate = s.aggregateOf(v).(*counters).heldRate(end)
	return &p
}

// read describes a series as it is now. It changes no value, but may fold a timer's pending samples.
func (s *store) read(e *entry, p *metric.Point, summary *metric.Summary) {
	s.readWith(e, p, summary, (*metric.Distribution).Summarise)
}

func (s *store) readWith(e *entry, p *metric.Point, summary *metric.Summary, summarise func(*metric.Distribution, *metric.Summary)) {
	v := &e.Value
	kind, id := splitKey(e.Key())
	*p = metric.Point{ID: id, Kind: kind, Flags: v.flags &^ (lastingFlags | origin.Marks), Value: v.value}
	if v.detail&onlyShared != 0 {
		p.Descriptor = s.descriptorOf(v)
	} else if v.detail != 0 {
		d := s.detailOf(v)
		p.Meta, p.Descriptor = borrow.String(d.list), d.descriptor
		if isCumulative(d.descriptor) {
			p.Start = d.start
			p.Value += d.flushedCount(kind)
		}
		if v.hasTTL() {
			p.Start, p.Time = d.start, d.latest
		}
	}
	if kind == metric.Timer {
		p.Summary = summary
		summarise(s.timers.at(v.state), summary)
	} else if v.state != 0 {
		s.aggregates[v.state-1].fill(p)
	}
	if kind == metric.Timer && isCumulative(p.Descriptor) {
		summary.Weight += s.detailOf(v).flushed
	}
}
