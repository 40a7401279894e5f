package shard

import (
	"cmp"
	"strings"

	"weir/internal/disk/wire"
	"weir/internal/series/statistic"
	"weir/internal/table"
	"weir/metric"
	"weir/tags"
)

// series is what every kind keeps. It has no pointers, so the collector never
// looks at the table; what needs them is in the store's slices.
type series struct {
	value       float64
	state       uint32 // its place in timers or aggregates, or 0
	detail      uint32 // its place in details, or 0; see onlyShared
	idle        uint32 // intervals that have ended since the latest sample
	epoch       epoch
	flags       metric.Flags
	traits      traits
	idleHistory idleHistory
}

// wasSet is a flag of a series that has had a sample other than a delta. It takes
// the bit of metric.Exact, which means nothing beyond one sample.
const wasSet = metric.Exact

// setFlags takes a sample's flags, and keeps the lasting ones.
func (v *series) setFlags(flags metric.Flags) { v.flags = flags&^wasSet | v.flags&lastingFlags }

// traits are worked out when a series is made, so that a sweep need not read its tags.
type traits uint8

const (
	isReading traits = 1 << iota // a Metrics 2.0 counter
	isTotal                      // it has Metrics 2.0 counts, which a late point must not overwrite
	isRolledUp
	isOwn // not counted toward MaxSeries

	// These change with time.
	isStale   // the settings have changed since its latest sample
	isEnding  // it expires at the next flush
	wasClosed // it has had samples in an interval that has ended
	recurs    // it has had samples in several
)

// An aggregate is the state of a series that is more than one number. Timers,
// which are on the hot path, are not behind this interface.
type aggregate interface {
	add(*metric.Sample)
	// fill completes a point with what there is so far.
	fill(*metric.Point)
	// reset starts the next interval, unless the series is cumulative.
	reset(metric.Kind)
	size() int64
	// save writes what a point lacks, and load takes that and the point.
	save(*wire.Writer)
	load(*wire.Reader, *metric.Point)
}

// plain is the aggregate of a series that needs none.
type plain struct{}

func (plain) add(*metric.Sample)               {}
func (plain) fill(*metric.Point)               {}
func (plain) reset(metric.Kind)                {}
func (plain) size() int64                      { return 0 }
func (plain) save(*wire.Writer)                {}
func (plain) load(*wire.Reader, *metric.Point) {}

type entry = table.Entry[series]

// store holds a shard's series.
type store struct {
	table        *table.Table[series]
	timers       timerPages
	aggregates   []aggregate
	details      []detail
	shared       sharedDescriptors
	expired      int // entries that wait for compact
	expiredBytes int64

	changes []tags.Tag // scratch for mergeMeta
	merged  []byte
	summary metric.Summary // scratch for openAmount
}

func (s *store) aggregateOf(v *series) aggregate {
	if v.state == 0 {
		return nil
	}
	return s.aggregates[v.state-1]
}

// open readies a new or an expired entry.
func (s *shard) open(e *entry, d *metric.Descriptor) {
	v := &e.Value
	kind, id := splitKey(e.Key())
	v.traits, v.idleHistory, v.flags = s.costs.rollupTrait(kind, id), 0, 0
	switch mtype := mtypeOf(id); {
	case hasTotals(kind, mtype):
		v.traits |= isTotal
	case mtype == tags.Counter && kind == metric.Gauge:
		v.traits |= isReading
	}
	s.chargeSeries(e, 1)
	if d != nil {
		s.describe(v, d)
	}
	if d != nil && v.hasDetail() {
		s.detailOf(v).begin()
	}
	s.openState(e, d)
	s.setBudgetLimits()
}

func (s *shard) layoutFor(d *metric.Descriptor) metric.Layout {
	return metric.Layout{Exact: s.layout.Exact, Bounds: d.Buckets.Bounds, Budget: &s.growth, Weighted: statistic.IsWeighted(d)}
}

// openState gives a series an empty timer or aggregate, if it needs one. d is its descriptor.
func (s *shard) openState(e *entry, d *metric.Descriptor) {
	v := &e.Value
	if kind, id := splitKey(e.Key()); kind == metric.Timer {
		layout := &s.layout
		if isMapped(d) {
			layout = &s.shared.find(d).layout
		} else if d != nil && len(d.Buckets.Bounds) > 0 {
			layout = new(s.layoutFor(d))
		}
		if v.state == 0 {
			v.state = s.timers.add()
		}
		*s.timers.at(v.state) = s.group.options.newTimer(layout)
	} else if a := s.newAggregate(kind, mtypeOf(id), d); a != nil || v.state != 0 {
		// An entry that has had an aggregate keeps its place, if only for one that does nothing.
		put(&s.aggregates, &v.state, cmp.Or(a, aggregate(plain{})))
	}
	s.stateBudget(e).Used += s.stateSize(e)
}

// mtypeOf makes one search, which costs less than taking the tags apart.
func mtypeOf(id string) string {
	_, rest, _ := strings.Cut(id, ";"+tags.MType+"=")
	mtype, _ := tags.Split(rest)
	return mtype
}

// newAggregate returns nil for a series that needs none.
func (s *shard) newAggregate(kind metric.Kind, mtype string, d *metric.Descriptor) aggregate {
	switch {
	case kind == metric.Set:
		return newSet(s.group.options.ExactMembers, &s.growth)
	case kind == metric.Text:
		return new(text)
	case mtype == tags.Rate:
		return new(mean)
	case mtype == tags.Counter:
		return &counters{maxReorder: 2 * s.group.options.Interval.Nanoseconds(), budget: &s.budget}
	case d != nil && d.Type == metric.Int64:
		return new(integer)
	}
	return nil
}

// put stores v at a place, which counts from one. A place of 0 is given a new one.
func put[T any](in *[]T, place *uint32, v T) {
	if *place == 0 {
		*in = append(*in, v)
		*place = uint32(len(*in))
	}
	(*in)[*place-1] = v
}

// expire empties a series and gives up its place.
func (s *shard) expire(e *entry) {
	if e.Value.traits&isOwn == 0 {
		s.group.series.Add(-1)
	}
	s.empty(e)
}

// empty frees a series' values. Its entry stays until compact.
func (s *shard) empty(e *entry) {
	v := &e.Value
	if v.traits&isOwn == 0 {
		s.group.nameLimits.release(e.Key())
	}
	s.mergeLapsed(e)
	s.releaseState(e)
	s.releaseMapping(v)
	s.chargeSeries(e, -1)
	if kind, _ := splitKey(e.Key()); kind == metric.Timer {
		*s.timers.at(v.state) = metric.Distribution{}
	} else if v.state != 0 {
		s.aggregates[v.state-1] = nil
	}
	if v.detail != 0 {
		s.budget.Used -= int64(s.detailOf(v).charged)
		s.detailOf(v).release()
		*s.detailOf(v) = detail{}
	}
	v.epoch, v.value = expired, 0
	s.expired++
	s.expiredBytes += expiredSize(e)
	s.setBudgetLimits()
}
