package shard

import "weir/metric"

// An interval in which the agent restarts is flushed twice. Carbon keeps the last write, so the second flush
// must have the whole interval, whereas a sink that adds flushes up must get only what is new. So the
// restored values are set aside, and the sweep reads each series twice: without them for Flushed.Part, and
// with them for Flushed.Series.

// preRestart is what a series had in the open interval before the restart.
type preRestart struct {
	contents
	isSetAside bool    // false for a gauge or a running total, which keeps its values
	growth     float64 // of a cumulative series
}

// resume readies a restored series for the rest of its interval.
func (s *shard) resume(e *entry) {
	v := &e.Value
	s.group.isResumed = true
	if v.idle > 0 {
		return
	}
	was := new(preRestart)
	if d := s.descriptorOf(v); !s.keepsValue(e) {
		was.contents, was.isSetAside = s.takeContents(e, d), true
	} else if isCumulative(d) {
		was.growth = s.openAmount(e)
	}
	if s.preRestart == nil {
		s.preRestart = map[*entry]*preRestart{}
	}
	s.preRestart[e] = was
	v.idle = 1 // a sample resets this, which shows that there is something new
}

// closePart adds a series' new values to Flushed.Part, and then merges back those that were set aside.
func (s *shard) closePart(e *entry) {
	v, w, was := &e.Value, s.sweeping, s.preRestart[e]
	if repeat, _ := s.idleLimits(e, w.end); v.idle <= repeat {
		s.read(e, &w.point, &w.summary)
		if isCumulative(w.point.Descriptor) && w.point.Kind != metric.Set {
			growth := s.openAmount(e)
			if was != nil {
				growth -= was.growth
			}
			w.point.Rate, w.point.HasRate = growth/s.group.options.Interval.Seconds(), true
		}
		s.markRepeat(v, &w.point)
		w.part.Add(&w.point)
		s.rollUp(w.partRollups, v, &w.point, w.end)
	}
	if was != nil {
		v.idle = 0
		if was.isSetAside {
			s.addContents(&was.contents, e)
		}
		delete(s.preRestart, e)
	}
}
