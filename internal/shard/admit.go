package shard

import (
	"slices"

	"weir/internal/shard/flood"
	"weir/tags"
)

// A place is room for one series, under both Options.MaxSeries and the memory budget. A flood is
// a pattern of names that keeps bringing new series: see package flood. When no place is free:
//
//   - A new series of a flood may only replace an idle series of the same flood. Series that
//     come again in the next interval, as those of a deploy do, are not a flood.
//   - Any other may replace a flood's series that has no samples in the open interval. If there is
//     none, it is admitted over the limit, and a flood's series is evicted after the flush (trim.go).
//   - Without a flood, idle series are evicted, lowest rank first (evict.go).

const (
	// The series may exceed Options.MaxSeries by 1/excessShare of it, or by minExcess if that is more.
	excessShare, minExcess = 4, 128
	// Folded series may take 1/foldedShare of a full table, or minExcess places if that is more.
	foldedShare = 2
	// In a table with fewer series than this, idle ones are evicted at once: it has too few new series to
	// detect a flood.
	minSurveyed = 256
)

// findPlace reserves a place for a new series, or says why there is none.
func (s *shard) findPlace(at address) (why Refusal, ok bool) {
	if !s.group.nameLimits.reserve(at.key) {
		return NameLimit, false
	}
	why, ok = s.reserve()
	if !ok {
		ok = s.makeRoom(at)
	}
	if ok {
		s.sampleNewSeries(at, true)
	} else {
		s.group.nameLimits.release(at.key)
	}
	return why, ok
}

// reserve takes a free place, or says which limit leaves none.
func (s *shard) reserve() (why Refusal, ok bool) {
	if s.budget.IsFull() {
		return MemoryLimit, false
	}
	return SeriesLimit, s.group.reserve()
}

// makeRoom reserves a place for a new series when none is free.
func (s *shard) makeRoom(at address) bool {
	_, id := splitKey(at.key)
	survey := s.group.survey()
	if flood.IsFolded(id) {
		return s.makeRoomForFolded(id, survey)
	}
	recurrence := s.newSeries.arrivals.Note(at.hash)
	group := survey.Arrive(nameOf(at.key), recurrence)
	if group.IsFlood() {
		return s.evictForPlace(func() bool { return s.evictFromSameFlood(survey, group, recurrence) })
	}
	if s.makeRoomForOrdinary(survey, group) {
		return true
	}
	s.sampleNewSeries(at, false)
	return false
}

// makeRoomForOrdinary serves a series that is not part of a flood, and tries the least harmful
// step first. group is the series' group in the survey, or nil.
func (s *shard) makeRoomForOrdinary(survey *flood.Survey, group *flood.Group) bool {
	if s.replaceFloodSeries(survey) {
		return true
	}
	floodsCanCoverExcess := survey.AdmittedSeries() > s.group.excessSeries()
	if floodsCanCoverExcess && s.reserveOverLimit() {
		return true
	}
	if s.replaceFloodGauge(survey) {
		return true
	}
	if s.replaceIdle(survey, group) {
		return true
	}
	// A flood may have filled the memory and sent nothing since, as after a restart.
	mayBeUndetectedFlood := group == nil && s.budget.IsFull() && survey.HasGrowing()
	if !mayBeUndetectedFlood {
		return false
	}
	return s.reserveOverLimit()
}

// makeRoomForFolded serves a series that has a folded tag.
func (s *shard) makeRoomForFolded(id string, survey *flood.Survey) bool {
	g := s.group
	_, list := tags.Split(id)
	foldedTags, canFoldMore := flood.CountFolded(list), flood.HasFoldable(list)
	usable := func(limit int64) int64 { return usablePart(limit, foldedTags, canFoldMore) }
	if s.eviction.foldedSeries >= usable(max(g.series.Load()/foldedShare, minExcess)) {
		return false
	}
	spareBytes := s.budget.Limit / 10 // see metric.Budget.IsFull
	mayExceedLimit := g.excessSeries() < usable(g.maxExcessSeries()) && s.budget.Used < s.budget.Limit-spareBytes+usable(spareBytes)

	ok := s.replaceFloodSeries(survey)
	if !ok && mayExceedLimit {
		ok = s.reserveOverLimit()
	}
	if !ok {
		ok = s.replaceFloodGauge(survey)
	}
	if ok {
		s.eviction.foldedSeries++
	}
	return ok
}

// usablePart returns the part of a limit that a series with so many folded tags may use. The part
// grows with each folded tag, so when one step of folding has run out of room, the next has some.
func usablePart(limit int64, foldedTags int, canFoldMore bool) int64 {
	if !canFoldMore {
		return limit
	}
	return limit - (limit*2/3)>>foldedTags
}

func (s *shard) replaceFloodSeries(survey *flood.Survey) bool {
	return s.evictForPlace(func() bool { return s.evictFromFloods(survey) })
}

func (s *shard) replaceFloodGauge(survey *flood.Survey) bool {
	return s.evictForPlace(func() bool { return s.evictFloodGauge(survey) })
}

// replaceIdle takes the place of an idle series. While the new series may still turn out to be a flood, it
// goes over the limit instead, and the eviction waits until after the flush.
func (s *shard) replaceIdle(survey *flood.Survey, group *flood.Group) bool {
	g := s.group
	canEvictLater := g.series.Load() >= minSurveyed && survey.HasGrowing() && g.evictableSeries() > g.excessSeries()
	if canEvictLater && s.reserveOverLimit() {
		return true
	}
	// A second flood takes longer to find than the first, and must not evict established series meanwhile.
	highestEvictable := lasting
	if survey.AdmittedSeries() > 0 && group.MayBecomeFlood() {
		highestEvictable = oneOff
	}
	for spared := oneOff + 1; spared <= highestEvictable+1; spared++ {
		if s.evictForPlace(func() bool { return s.evictIdle(spared) }) {
			return true
		}
		if !s.budget.IsFull() && g.excessSeries() == 0 && s.takePlaceFromAnyShard(spared) {
			return true
		}
	}
	return false
}

// evictForPlace calls evict until the limits allow one more series. It keeps the last evicted series' place
// reserved throughout, or a flood in another shard could take it.
func (s *shard) evictForPlace(evict func() bool) bool {
	for evict() {
		if !s.budget.IsFull() && s.group.series.Load() <= s.group.hardLimit() {
			return true
		}
		s.group.series.Add(-1)
	}
	return false
}

// reserveOverLimit takes a place over the limits.
func (s *shard) reserveOverLimit() bool {
	if !s.hasMemoryForExcess() || s.group.series.Load() >= s.group.hardLimit() {
		return false
	}
	s.group.series.Add(1)
	return true
}

// hardLimit is the most series that there can be before a flush.
func (g *Group) hardLimit() int64 { return int64(g.options.MaxSeries) + g.maxExcessSeries() }

func (g *Group) maxExcessSeries() int64 {
	return max(int64(g.options.MaxSeries)/excessShare, minExcess)
}

// excessSeries returns the number of series over the limit.
func (g *Group) excessSeries() int64 { return max(g.series.Load()-int64(g.options.MaxSeries), 0) }

// evictForInput frees a place for a document's series, which is never let in over the limit.
func (s *shard) evictForInput(in *Input) bool {
	survey := s.group.survey()
	recurrence := s.newSeries.arrivals.Note(in.hash)
	group := survey.Arrive(nameOf(in.key), recurrence)
	others := s.group.shards
	if s.budget.IsFull() {
		others = nil
	}
	steps := []func(*shard) bool{
		func(s *shard) bool { return s.evictFromFloods(survey) },
		func(s *shard) bool { return s.evictFloodGauge(survey) },
		func(s *shard) bool { return s.evictIdle(lasting) },
		func(s *shard) bool { return s.evictIdle(ranks) },
	}
	if group.IsFlood() {
		steps = []func(*shard) bool{func(s *shard) bool { return s.evictFromSameFlood(survey, group, recurrence) }}
	} else {
		s.sampleNewSeries(address{hash: in.hash, key: in.key}, false)
	}
	for _, evict := range steps {
		if evict(s) || slices.ContainsFunc(others, evict) {
			s.group.series.Add(-1)
			return true
		}
	}
	return false
}
