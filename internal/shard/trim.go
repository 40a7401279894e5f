package shard

// endInterval runs after a flush. It evicts series until they are back under the limit, those of floods
// first.
func (g *Group) endInterval() {
	g.clearEndedFloods()
	g.outdateSurvey()
	limited := g.nameLimits.endInterval()
	if len(limited) > 0 {
		g.each(func(_ int, s *shard) { s.evictIdleOfNames(limited) })
	}
	for _, evict := range []func(*shard) bool{
		func(s *shard) bool { return s.evictFromFloods(g.survey()) },
		func(s *shard) bool { return s.evictFloodGauge(g.survey()) },
		func(s *shard) bool { return s.evictIdle(lasting) },
		func(s *shard) bool { return s.evictIdle(ranks) },
	} {
		if g.excessSeries() == 0 {
			return
		}
		g.evictDownTo(int64(g.options.MaxSeries), evict)
	}
}

// clearEndedFloods evicts series of floods that have just ended, up to a quarter of the table. A flood may
// only replace its own series within one shard, so without this a later series with its pattern could find
// no place in the shard that it hashes to.
func (g *Group) clearEndedFloods() {
	survey := g.surveys.latest.Load()
	if survey == nil {
		return
	}
	target := g.series.Load() - g.series.Load()/excessShare
	for _, group := range survey.Ended() {
		g.evictDownTo(target, func(s *shard) bool { return s.evictMatching(group.Pattern, s.isSpareIn(survey, group), floodRecent) })
	}
}

func (g *Group) evictDownTo(series int64, evict func(*shard) bool) {
	// One shard at a time, or two could both evict for the last place.
	for i := range g.shards {
		eachOf(g.shards[i:i+1], func(_ int, s *shard) {
			for g.series.Load() > series && evict(s) {
				g.series.Add(-1)
			}
		})
	}
}
