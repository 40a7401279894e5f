package shard

import (
	"slices"

	"weir/internal/series/origin"
	"weir/metric"
	"weir/tags"
)

// A movedSeries has been taken out of its shard, to be inserted under a new ID after a reload.
type movedSeries struct {
	key    string
	series series
	state  *movedState // nil for a plain number
	age    uint32      // see ageOf
	isCopy bool        // the old series stays
}

type movedState struct {
	contents
	detail     detail
	meta       string
	size       int64 // of the contents
	preRestart *preRestart
}

func copyOf(v *series, to origin.Identity) movedSeries {
	m := movedSeries{key: keyOf(metric.Gauge, to.ID), series: *v, age: v.idle, isCopy: true}
	m.series.flags = v.flags&^origin.Marks | to.Marks
	return m
}

// isDeltaGauge reports whether a gauge has never been set, so that its value is a sum of deltas.
func isDeltaGauge(key string, v *series) bool {
	kind, _ := splitKey(key)
	return kind == metric.Gauge && v.flags&wasSet == 0
}

// ageOf returns the intervals since a series' latest sample, counting samples from before a restart.
func (s *shard) ageOf(e *entry) uint32 {
	if s.preRestart[e] != nil {
		return 0
	}
	return e.Value.idle
}

// takeForMove takes a series out of its shard.
func (s *shard) takeForMove(e *entry, fate *origin.Fate) movedSeries {
	v, was := &e.Value, s.preRestart[e]
	kind, _ := splitKey(e.Key())
	m := movedSeries{key: keyOf(kind, fate.ID), series: *v, age: s.ageOf(e)}
	m.series.flags = v.flags&^origin.Marks | fate.Marks
	if mtypeOf(fate.ID) != "" {
		m.series.flags &^= metric.Millis
	}
	if v.state != 0 || v.detail != 0 || was != nil || fate.Meta != "" {
		m.state = s.takeState(e, fate)
	}
	if was != nil && was.isSetAside {
		// An earlier process has flushed these values under the old name, so there they stay.
		v.retire()
		return m
	}
	if was != nil {
		m.state.preRestart = was
		delete(s.preRestart, e)
	}
	s.remove(e)
	return m
}

func (s *shard) takeState(e *entry, fate *origin.Fate) *movedState {
	v, state := &e.Value, &movedState{meta: fate.Meta}
	kind, id := splitKey(e.Key())
	s.mergeLapsed(e)
	if v.hasDetail() {
		state.detail = *s.detailOf(v)
	}
	state.detail.descriptor = renamed(s.descriptorOf(v), id, fate)
	if kind == metric.Timer {
		s.timers.at(v.state).Summarise(&s.summary) // which may fold it, and so change its size
	}
	state.size = s.stateSize(e)
	state.contents = s.takeContents(e, s.descriptorOf(v))
	s.stateBudget(e).Used -= state.size
	return state
}

// renamed returns a descriptor that suits the new identity.
func renamed(d *metric.Descriptor, oldID string, fate *origin.Fate) *metric.Descriptor {
	if d == nil {
		return nil
	}
	oldName, _ := tags.Split(oldID)
	newName, _ := tags.Split(fate.ID)
	if oldName == newName && slices.Equal(d.Columns, fate.Columns) {
		return d
	}
	own := *d
	own.Columns = fate.Columns
	if oldName != newName {
		own.Name = ""
	}
	return &own
}

// insertMoved creates a moved series, or merges it into the one that is there.
func (g *Group) insertMoved(m *movedSeries) {
	kind, id := splitKey(m.key)
	hash, i := g.place(&metric.Series{Kind: kind, ID: id})
	s, state := g.shards[i], m.state
	if state == nil {
		state = &movedState{contents: contents{value: m.series.value}}
	}
	e := s.table.Find(hash, m.key)
	isNew := e == nil || e.Value.epoch == expired
	if isNew {
		if m.isCopy && !g.reserve() {
			return
		}
		if !m.isCopy && m.series.traits&isOwn == 0 {
			g.series.Add(1) // the place that it gave up
		}
		if m.series.traits&isOwn == 0 {
			g.nameLimits.add(m.key)
		}
		e = s.create(e, address{hash: hash, key: m.key, descriptor: state.detail.descriptor})
	}
	s.merge(e, m, state, isNew)
}

func (s *shard) merge(e *entry, m *movedSeries, state *movedState, isNew bool) {
	v := &e.Value
	kind, _ := splitKey(m.key)
	// If both are equally old the greater value wins, so that the result does not depend on the order of
	// merging.
	age := s.ageOf(e)
	isLatest := isNew || origin.IsRetired(v.flags) || m.age < age || m.age == age && m.series.value > v.value
	s.stateBudget(e).Used += state.size
	// A retired gauge that is not ending is kept in case its lines come back. The deltas come from those
	// lines, so they add to it.
	hasEnded := origin.IsRetired(v.flags) && v.traits&isEnding != 0
	hasDeltas := isDeltaGauge(m.key, &m.series) || isDeltaGauge(m.key, v) && !origin.IsRetired(v.flags)
	isSum := hasDeltas && !isNew && !hasEnded && v.traits&isReading == 0
	if kind == metric.Text || kind == metric.Gauge && !isSum {
		s.mergeGauge(e, state, isLatest)
	} else {
		s.mergeTotal(e, state)
	}
	if isLatest {
		v.setFlags(m.series.flags)
		v.idleHistory = m.series.idleHistory
		s.replaceMeta(v, state.meta)
	}
	if v.hasTTL() && m.series.hasTTL() && isLatest {
		s.detailOf(v).latest = state.detail.latest
	}
	v.flags |= m.series.flags & wasSet
	if isNew || m.series.idle < v.idle {
		v.idle = m.series.idle
	}
	v.traits = v.traits&^isEnding | m.series.traits&(isOwn|wasClosed|recurs) | isStale
	s.mergePreRestart(e, state.preRestart)
}

// mergeGauge keeps the gauge that was set last. Metrics 2.0 counters keep all their readings.
func (s *shard) mergeGauge(e *entry, from *movedState, isLatest bool) {
	v := &e.Value
	other, isCounter := from.aggregate.(*counters)
	if readings, ok := s.readingsOf(e); ok && isCounter {
		readings.merge(other)
		s.budget.Used -= from.size
		return
	}
	if !isLatest {
		s.budget.Used -= from.size
		return
	}
	replaced := s.takeContents(e, from.detail.descriptor)
	if replaced.aggregate != nil {
		s.budget.Used -= replaced.aggregate.size()
	}
	from.unit = "" // it comes with its descriptor
	if from.aggregate == nil && v.state != 0 {
		v.value = from.value
		return
	}
	s.addContents(&from.contents, e)
	if from.detail.replaced != 0 {
		s.detailOf(v).replaced = from.detail.replaced
	}
}

// mergeTotal adds up counters, timers, sets and delta gauges.
func (s *shard) mergeTotal(e *entry, from *movedState) {
	v := &e.Value
	if v.detail == 0 && from.detail.descriptor == nil {
		from.unit = ""
	}
	if !isCumulative(s.descriptorOf(v)) {
		from.flushed = 0
	}
	if d := from.detail.descriptor; d == nil || d.Type == metric.Double {
		s.widen(e)
	}
	s.addContents(&from.contents, e)
	if !isCumulative(s.descriptorOf(v)) || !isCumulative(from.detail.descriptor) {
		return
	}
	d := s.detailOf(v)
	d.start = min(d.start, from.detail.start)
	d.flushed += from.detail.flushed
	d.flushedInt += from.detail.flushedInt
}

func (s *shard) mergePreRestart(e *entry, was *preRestart) {
	if was == nil {
		return
	}
	switch {
	case s.preRestart[e] != nil:
		s.preRestart[e].growth += was.growth
	case s.preRestart == nil:
		s.preRestart = map[*entry]*preRestart{e: was}
	default:
		s.preRestart[e] = was
	}
}
