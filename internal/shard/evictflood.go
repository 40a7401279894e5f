package shard

import (
	"time"

	"weir/internal/shard/flood"
	"weir/internal/table"
)

// A flood's series are evicted in this order. The newest go before the oldest, which may be established
// series that happen to match the flood's pattern.
const (
	floodRecent   = iota // overdue, and sent once a short while ago
	floodNewest          // sent once, in the interval that has just ended; only a series outside the flood may replace it
	floodOld             // any other that is overdue, and loses only zeros
	floodOldGauge        // an overdue gauge or running total
	floodRanks

	recentIdle = 3 // intervals
	// scrapedAfter is how long after its latest sample a series has most likely been scraped.
	scrapedAfter = 2 * time.Minute
)

func (s *shard) floodRankOf(e *entry) int {
	v := &e.Value
	isOneOff := v.traits&recurs == 0
	switch {
	case v.epoch == expired || v.traits&isOwn != 0 || v.idle == 0:
		return floodRanks
	case v.isOverdue() && isOneOff && v.idle <= recentIdle:
		return floodRecent
	case v.isOverdue() && (s.keepsValue(e) || !isOneOff && s.group.options.IsScraped):
		return floodOldGauge
	case v.isOverdue():
		return floodOld
	case isOneOff && v.idle == 1:
		return floodNewest
	}
	return floodRanks
}

// evictFromFloods evicts a series of any flood, except an old gauge or running total.
func (s *shard) evictFromFloods(survey *flood.Survey) bool {
	return s.evictFromFloodsByRank(survey, floodRecent, floodNewest, floodOld)
}

// evictFloodGauge evicts an old gauge or running total of any flood.
func (s *shard) evictFloodGauge(survey *flood.Survey) bool {
	return s.evictFromFloodsByRank(survey, floodOldGauge)
}

func (s *shard) evictFromFloodsByRank(survey *flood.Survey, order ...int) bool {
	if survey.AdmittedSeries() == 0 {
		return false
	}
	isVictim := func(e *entry) bool { return survey.Find(nameOf(e.Key())).IsFlood() }
	return s.evictMatching("", isVictim, order...)
}

// evictFromSameFlood evicts an overdue series of a flood, for a new series of the same flood. It evicts an
// old gauge only if the new series also came in the interval before, and the flood has stopped bringing
// series that are seen for the first time.
func (s *shard) evictFromSameFlood(survey *flood.Survey, group *flood.Group, recurrence flood.Recurrence) bool {
	isVictim := s.isSpareIn(survey, group)
	return s.evictMatching(group.Pattern, isVictim, floodRecent, floodOld) ||
		recurrence == flood.Returning && !group.HasFirstSeen() && s.evictMatching(group.Pattern, isVictim, floodOldGauge)
}

// isSpareIn returns a test for the series that may make room for others of their own flood.
func (s *shard) isSpareIn(survey *flood.Survey, group *flood.Group) func(*entry) bool {
	return func(e *entry) bool { return !s.awaitsScrape(e) && survey.Find(nameOf(e.Key())) == group }
}

// awaitsScrape reports whether a series may have counts that no scrape has shown. Rather than replace it,
// which would lose those unnoticed, a flood's new series is folded, or refused and counted.
func (s *shard) awaitsScrape(e *entry) bool {
	o := &s.group.options
	return o.IsScraped && int64(e.Value.idle) <= int64(scrapedAfter/o.Interval)
}

func (s *shard) evictMatching(pattern string, isVictim func(*entry) bool, order ...int) bool {
	cursors := s.eviction.floodCursors[pattern]
	if cursors == nil {
		if s.eviction.floodCursors == nil {
			s.eviction.floodCursors = map[string]*[floodRanks]table.Cursor{}
		}
		cursors = new([floodRanks]table.Cursor)
		s.eviction.floodCursors[pattern] = cursors
	}
	for _, rank := range order {
		for e := s.table.Next(&cursors[rank]); e != nil; e = s.table.Next(&cursors[rank]) {
			if s.floodRankOf(e) != rank || !isVictim(e) || flood.IsFolded(e.Key()) && rank == floodNewest {
				continue
			}
			if e.Value.isOverdue() {
				decrementIfPositive(&s.eviction.evictable[s.rankOf(e)]) // or its place could be given away twice
			}
			s.evictEntry(e)
			return true
		}
	}
	return false
}
