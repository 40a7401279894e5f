package store

import (
	"weir/internal/series/statistic"
	"weir/internal/sinks/prometheus/exposition"
	"weir/metric"
)

// sourceSize is the bytes of a source and its place in a map.
const sourceSize = 96

// A source is what the store has taken from one of the agent's series. Most counters
// and gauges need none, and most timers only between a peek and the flush.
type source struct {
	value float64
	timer *observed
	start int64 // of a running total, or of a series with a TTL
	time  int64 // of the latest relayed point

	pass, keptUntil uint32 // as in a series
	// taken counts the relayed points that earlier passes have added, and met those that the latest has come to.
	taken, met uint32
}

func (src *source) size() int64 { return sourceSize + src.timer.size() }

// sourceKey is the same in every process, since sources are saved.
func sourceKey(p *metric.Point) uint64 {
	return metric.HashMember(p.ID) + uint64(p.Kind)<<8 + uint64(p.Origin)<<4 + uint64(p.Flags&metric.Verbatim)
}

// openSource returns the source for the open interval. It returns nil if there is none at
// the flush, or no room for one at a peek, which must then leave the point to the flush.
func (s *Store) openSource(u *update) *source {
	src := s.open[u.key]
	if src == nil && !u.isFlush && s.room() >= sourceSize {
		src = new(source)
		s.open[u.key] = src
		s.stats.Bytes += sourceSize
	}
	if src == nil {
		return nil
	}
	if u.hasRevivedSince(src.start) {
		src.value = 0
		s.setObserved(src, nil)
	}
	src.start = u.Start
	return src
}

// hasRevivedSince reports whether a source has come back after its TTL, and so lacks what was taken from it before.
func (u *update) hasRevivedSince(start int64) bool {
	return u.Origin == metric.Aggregated && start != 0 && u.Start > start
}

// lastingSource returns a source that stays for as long as flushes have it, or nil if there is no room.
func (s *Store) lastingSource(u *update) (src *source, isNew bool) {
	src = s.lasting[u.key]
	isNew = src == nil
	if isNew && !u.isNew && s.room() < sourceSize {
		u.count(&s.stats.LeftOut.Full)
		return nil, false
	}
	if isNew {
		src = new(source)
		s.lasting[u.key] = src
		s.stats.Bytes += sourceSize
	}
	src.pass, src.keptUntil = s.passes, s.keptUntil(u)
	return src, isNew
}

// takesRelayed reports whether a relayed point is to be added. A source may have many in an interval, always in the
// same order. A page has no times, so a level that is older than the one shown is left out.
func (s *Store) takesRelayed(u *update) bool {
	src := s.openSource(u)
	if src == nil && !u.isFlush {
		return u.isNew && u.typ == exposition.Gauge // or it would show as zero
	}
	if src != nil {
		if src.pass != s.passes {
			src.pass, src.met = s.passes, 0
		}
		src.met++
		if src.met <= src.taken {
			return false
		}
		src.taken = src.met
	}
	addsUp := u.Kind == metric.Counter || u.Kind == metric.Timer && u.typ != exposition.GaugeHistogram
	if addsUp && !statistic.IsCumulative(u.Point) {
		return true
	}
	latest, _ := s.lastingSource(u)
	if latest == nil {
		return false
	}
	if u.Time < latest.time {
		s.stats.LeftOut.BadTime++
		return false
	}
	latest.time = u.Time
	return true
}
