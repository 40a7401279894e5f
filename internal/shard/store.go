package shard

import (
	"slices"

	"weir/internal/borrow"
	"weir/internal/glob"
	"weir/internal/table"
	"weir/metric"
	"weir/tags"
)

// series is what every kind keeps. It has no pointers, so the collector never
// looks at the table; what needs them is in the store's slices.
type series struct {
	value float64
	state uint32 // index into timers or sets
	meta  uint32 // index into metas plus one, or zero
	idle  uint32 // intervals that have ended since the latest sample
	epoch epoch
	flags metric.Flags
	own   bool // not counted toward MaxSeries
}

type entry = table.Entry[series]

// store holds a shard's series.
type store struct {
	table   *table.Table[series]
	timers  []metric.Distribution
	sets    []metric.Members
	metas   [][]byte
	expired int // entries that wait for compact

	changes []tags.Tag // scratch for mergeMeta
	merged  []byte
}

func (s *store) create(hash uint64, key string, g *Group) *entry {
	e := s.table.Insert(hash, key)
	switch kind, id := splitKey(key); kind {
	case metric.Timer:
		e.Value.state = push(&s.timers, metric.NewDistribution(g.layout(id)))
	case metric.Set:
		e.Value.state = push(&s.sets, metric.NewMembers(g.options.ExactMembers))
	}
	return e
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

// metaOf returns a series' meta tags, valid until they next change.
func (s *store) metaOf(v *series) string {
	if v.meta == 0 {
		return ""
	}
	return borrow.String(s.metas[v.meta-1])
}

// mergeMeta keeps the latest value of each meta tag. If ever new keys would
// make the list too long, the older ones go.
func (s *store) mergeMeta(v *series, latest string) {
	before := s.metaOf(v)
	if before == latest {
		return
	}
	if v.meta == 0 {
		v.meta = 1 + push(&s.metas, nil)
	}
	s.changes = s.changes[:0]
	for key, value := range tags.All(latest) {
		s.changes = append(s.changes, tags.Tag{Key: key, Value: value})
	}
	if s.merged = tags.AppendWith(s.merged[:0], before, s.changes...); len(s.merged) <= tags.MaxLength {
		latest = borrow.String(s.merged)
	}
	s.metas[v.meta-1] = append(s.metas[v.meta-1][:0], latest...)
}

// compact frees the memory of expired series. It moves all entries.
func (s *store) compact() {
	var kept store
	kept.table = s.table.Filter(func(e *entry) bool {
		v := &e.Value
		if v.epoch == expired {
			return false
		}
		switch kind, _ := splitKey(e.Key()); kind {
		case metric.Timer:
			v.state = push(&kept.timers, s.timers[v.state])
		case metric.Set:
			v.state = push(&kept.sets, s.sets[v.state])
		}
		if v.meta != 0 {
			v.meta = 1 + push(&kept.metas, s.metas[v.meta-1])
		}
		return true
	})
	*s = kept
}
