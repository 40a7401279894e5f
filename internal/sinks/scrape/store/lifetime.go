package store

import (
	"maps"
	"slices"
	"time"

	"weir/internal/sinks/retention"
	"weir/internal/table"
	"weir/metric"
)

// The shards decide how long a series lasts: it leaves the store when a flush lacks it.

// hidesAt returns when a point's TTL ends.
func hidesAt(p *metric.Point) int64 {
	ttl := retention.TTL(p)
	if p.Origin != metric.Aggregated || p.Time == 0 || ttl <= 0 {
		return never
	}
	return p.Time + min(int64(ttl), never-p.Time)
}

// renew extends a series' life by a point. One that has come back after its TTL starts from zero.
func (s *Store) renew(u *update) {
	v, until := u.series, hidesAt(u.Point)
	if !u.isNew && until != never && u.Start >= v.hidesAt {
		s.restart(v)
		v.created, u.isNew = u.Start, true
	}
	if v.isMerged {
		until = max(until, v.hidesAt)
	}
	v.hidesAt = until
	v.keptUntil = max(v.keptUntil, s.keptUntil(u))
}

// keptUntil returns the Unix second up to which flushes may lack a point's source, which has not expired.
func (s *Store) keptUntil(u *update) uint32 {
	var silence time.Duration
	switch {
	case s.options.MayPause.Includes(u.Point):
		silence = retention.Silence(u.interval)
	case s.options.IsCentre:
		silence = 3 * u.interval
	default:
		return 0
	}
	return uint32(time.Unix(0, u.now).Add(silence).Unix())
}

// endInterval forgets what peeks have taken, and the series and sources that have expired.
func (s *Store) endInterval(in *pass) {
	// An agent that has just become a centre holds back the interval that was peeked at.
	isClosed := in.hasSenders || !s.options.IsCentre
	if isClosed {
		for _, src := range s.open {
			s.stats.Bytes -= src.size()
		}
		s.open = map[uint64]*source{}
	}
	second := uint32(in.now / int64(time.Second))
	maps.DeleteFunc(s.lasting, func(_ uint64, src *source) bool {
		hasExpired := src.pass != s.passes && src.keptUntil <= second
		if hasExpired {
			s.stats.Bytes -= src.size()
		}
		return hasExpired
	})

	hasExpired := func(e *entry) bool { return s.hasExpired(&e.Value, in) }
	anyExpired := false
	s.allowed = 0
	for e := range s.series.All() {
		if isClosed {
			e.Value.taken, e.Value.isLevelTaken = 0, false
		}
		if hasExpired(e) {
			anyExpired = true
		} else if e.Value.pass == s.passes && e.Value.keptUntil <= second || s.options.IsCentre {
			s.allowed += s.allowance(e.Value.typ, metric.Aggregated, e.Key())
		}
	}
	if anyExpired {
		s.remove(hasExpired)
	}
}

// hasExpired is for the end of a flush.
func (s *Store) hasExpired(v *series, in *pass) bool {
	return v.hidesAt <= in.now || v.pass != s.passes && v.keptUntil <= uint32(in.now/int64(time.Second))
}

// remove takes out some series, and the families that are left without any. It moves all the others.
func (s *Store) remove(isGone func(*entry) bool) {
	for _, f := range s.families {
		f.members = f.members[:0]
	}
	keep := func(e *entry) bool {
		if !isGone(e) {
			return true
		}
		s.stats.Series--
		s.stats.Bytes -= seriesSize(e.Key())
		if n := e.Value.timer; n != 0 {
			s.stats.Bytes -= s.timers.at(n).size()
			s.timers.remove(n)
		}
		return false
	}
	s.series.Filter(s.hash, keep, func(id string, _, to table.Position) {
		if to != 0 {
			f := s.familyOf(id)
			f.members = append(f.members, to)
		}
	})
	before := len(s.families)
	for name, f := range s.families {
		if len(f.members) < cap(f.members)/4 {
			f.members = slices.Concat(f.members)
		}
		if f.isEmpty() {
			s.stats.Bytes -= f.size()
			delete(s.families, name)
		}
	}
	if len(s.families) < before {
		s.sorted = slices.DeleteFunc(slices.Clone(s.sorted), (*family).isEmpty)
		s.added = slices.DeleteFunc(s.added, (*family).isEmpty)
	}
	if len(s.families) < before/2 { // a map never shrinks
		s.families = maps.Collect(maps.All(s.families))
	}
}
