package shard

import (
	"slices"

	"weir/internal/glob"
	"weir/internal/rollup"
	"weir/internal/table"
	"weir/metric"
	"weir/tags"
)

// series is what every kind keeps. It has no pointers, so the collector never
// looks at the table; what needs them is in the store's slices.
type series struct {
	value  float64
	state  uint32 // index into timers or aggregates
	meta   uint32 // index into metas plus one, or zero
	idle   uint32 // intervals that have ended since the latest sample
	epoch  epoch
	flags  metric.Flags
	traits traits
}

// traits are worked out when a series is made, so that a sweep need not read its tags.
type traits uint8

const (
	hasAggregate traits = 1 << iota
	isReading           // a Metrics 2.0 counter
	isTotal             // a Metrics 2.0 count, which a late point must not overwrite
	isRolledUp
	isOwn // not counted toward MaxSeries
)

// An aggregate is the state of a series that is more than one number. Timers,
// which are on the hot path, are not behind this interface.
type aggregate interface {
	add(*metric.Sample)
	// close completes a point and starts the next interval. A set returns its members.
	close(*metric.Point) *metric.Members
}

type entry = table.Entry[series]

// store holds a shard's series.
type store struct {
	table      *table.Table[series]
	timers     []metric.Distribution
	aggregates []aggregate
	metas      []meta
	expired    int // entries that wait for compact

	changes []tags.Tag // scratch for mergeMeta
	merged  []byte
}

func (s *store) create(at address, g *Group) *entry {
	e := s.table.Insert(at.hash, at.key)
	v := &e.Value
	kind, id := splitKey(at.key)
	switch mtype := mtypeOf(id); {
	case kind == metric.Timer:
		v.state = push(&s.timers, metric.NewDistribution(g.layout(id)))
	case mtype == tags.Count:
		v.traits = isTotal
	case mtype == tags.Counter:
		v.traits = isReading
	}
	if a := g.newAggregate(kind, id); a != nil {
		v.state, v.traits = push(&s.aggregates, a), v.traits|hasAggregate
	}
	if rollup.Concerns(g.options.Rollups, id) {
		v.traits |= isRolledUp
	}
	return e
}

func mtypeOf(id string) string {
	_, list := tags.Split(id)
	return tags.Get(list, tags.MType)
}

// newAggregate returns nil for a series that needs none.
func (g *Group) newAggregate(kind metric.Kind, id string) aggregate {
	switch mtype := mtypeOf(id); {
	case kind == metric.Set:
		return &set{open: metric.NewMembers(g.options.ExactMembers)}
	case mtype == tags.Rate:
		return new(mean)
	case mtype == tags.Counter:
		return &reading{disorder: 2 * g.options.Interval.Nanoseconds()}
	}
	return nil
}

func (g *Group) layout(id string) *metric.Layout {
	name, _ := tags.Split(id)
	if i := slices.IndexFunc(g.options.Views, func(v View) bool { return glob.Match(v.Match, name) }); i >= 0 {
		return &g.layouts[i]
	}
	return &g.layouts[len(g.layouts)-1]
}

func push[T any](to *[]T, v T) uint32 {
	*to = append(*to, v)
	return uint32(len(*to) - 1)
}

// expire empties a series and gives up its place. Its entry stays until compact.
func (s *store) expire(v *series, g *Group) {
	if v.traits&isOwn == 0 {
		g.series.Add(-1)
	}
	if v.traits&hasAggregate != 0 {
		s.aggregates[v.state] = nil
	}
	if v.meta != 0 {
		s.metas[v.meta-1].release()
		s.metas[v.meta-1] = meta{}
	}
	v.epoch, v.value, v.traits = expired, 0, v.traits&^isOwn
	s.expired++
}

func (s *store) revive(e *entry, g *Group) {
	if s.expired--; e.Value.traits&hasAggregate != 0 {
		s.aggregates[e.Value.state] = g.newAggregate(splitKey(e.Key()))
	}
}

// compact frees the memory of expired series. It moves all entries.
func (s *store) compact() {
	var kept store
	kept.table = s.table.Filter(func(e *entry) bool {
		v := &e.Value
		if v.epoch == expired {
			return false
		}
		if kind, _ := splitKey(e.Key()); kind == metric.Timer {
			v.state = push(&kept.timers, s.timers[v.state])
		} else if v.traits&hasAggregate != 0 {
			v.state = push(&kept.aggregates, s.aggregates[v.state])
		}
		if v.meta != 0 {
			v.meta = 1 + push(&kept.metas, s.metas[v.meta-1])
		}
		return true
	})
	*s = kept
}
