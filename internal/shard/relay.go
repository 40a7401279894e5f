package shard

import (
	"weir/metric"
	"weir/tags"
)

// relay keeps a point that has its own time for the next flush.
func (s *shard) relay(p *pass, sample *metric.Sample, at address, text string) {
	kind, id := splitKey(at.key)
	if kind == metric.Counter && mtypeOf(id) == tags.Count && s.totals.has(at.hash, s.slotOf(sample.Time)) {
		s.refuse(p, sample.Lead, at, Late)
		return
	}
	if s.group.relayed.Load() >= s.group.options.MaxRelayed {
		s.refuse(p, sample.Lead, at, RelayLimit)
		return
	}
	to := &s.relayed
	if kind == metric.Event {
		to = &s.events
	}
	before := to.Size()
	to.Add(&metric.Point{
		ID: id, Meta: at.meta, Text: text, Kind: kind, Origin: metric.Relayed, Flags: sample.Flags,
		Value: sample.Value * sample.Weight, Time: sample.Time,
	})
	s.group.relayed.Add(int64(to.Size() - before))
	if sample.Lead {
		p.tally.relayed++
	}
}

func (s *shard) takeRelayed(period metric.Period) (points, events []*metric.Block) {
	s.group.relayed.Add(-int64(s.relayed.Size() + s.events.Size()))
	points, events = s.relayed.Blocks(period), s.events.Blocks(period)
	s.relayed, s.events = metric.Snapshot{}, metric.Snapshot{}
	return points, events
}

// slotOf numbers the place in which whisper stores a time, given in nanoseconds.
func (s *shard) slotOf(time int64) int64 { return time / s.group.options.Interval.Nanoseconds() }
