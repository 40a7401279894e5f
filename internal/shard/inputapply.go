package shard

import (
	"time"

	"weir/internal/series/origin"
	"weir/internal/series/statistic"
	"weir/metric"
)

// applyInput adds an input that has passed checkInputs to its series. The shard must be paused.
func (s *shard) applyInput(in *Input) {
	if in.Relayed != nil {
		s.keepRelayed(in.Relayed)
		return
	}
	e := s.table.Find(in.hash, in.key)
	if e != nil && e.Value.epoch != expired && areGaugeDistributions(s.descriptorOf(&e.Value), in.Series.Descriptor) {
		if in.Sample.Time < s.detailOf(&e.Value).replaced {
			return // this is a retry, and a later value has arrived already
		}
		s.remove(e)
	}
	if in.restart && e != nil && e.Value.epoch != expired {
		s.expire(e)
	}
	flags := in.Sample.Flags
	if e == nil || e.Value.epoch == expired {
		// checkInputs has made sure that there is room.
		s.group.series.Add(1)
		s.group.nameLimits.add(in.key)
		s.sampleNewSeries(address{hash: in.hash, key: in.key}, true)
		s.hasNarrowed = s.hasNarrowed || e != nil && in.Series.Descriptor.Type != metric.Double
		e = s.create(e, address{hash: in.hash, key: in.key, descriptor: in.Series.Descriptor})
		if in.Start != 0 {
			s.detailOf(&e.Value).start = in.Start
		}
	} else if e.Value.flags&metric.Once == 0 {
		flags = e.Value.flags&^origin.Marks | flags&origin.Marks // it has had StatsD lines, so it goes on repeating
	}
	v, sample := &e.Value, &in.Sample
	if v.hasTTL() {
		s.touch(e, time.Now().UnixNano())
	}
	if in.Series.Descriptor.Type == metric.Double {
		s.widen(e)
	}
	if sample.Op == metric.Replace || statistic.IsGaugeDistribution(in.Series.Descriptor) {
		d := s.detailOf(v)
		if sample.Time < d.replaced {
			return // this is a retry, and a later value has arrived already
		}
		d.replaced = sample.Time
	}
	if in.Series.Meta != "" {
		s.mergeMeta(v, in.Series.Meta, nil, 0)
	}
	v.idle = 0
	v.setFlags(flags)
	if sample.Op != metric.Add {
		v.value, v.flags = 0, v.flags|wasSet
	}
	v.value += sample.Value * sample.Weight
	switch {
	case in.summary != nil:
		s.withExtraGrowth(e, func(timer *metric.Distribution) { timer.Merge(in.summary) })
	case in.Series.Kind == metric.Timer:
		s.withExtraGrowth(e, func(timer *metric.Distribution) { timer.AddWeighted(sample.Value, sample.Weight) })
	case in.Series.Kind == metric.Text:
		t := s.aggregateOf(v).(*text)
		s.budget.Used += int64(len(in.Series.Text) - len(t.value))
		t.value = in.Series.Text
	case v.state != 0:
		s.aggregates[v.state-1].add(sample)
	}
}

// widen undoes the narrow type that a JSON document gave a series, once another kind of sample arrives for
// it: integers and booleans become doubles, and a gauge distribution a plain timer. A type that a view has
// set stays.
func (s *shard) widen(e *entry) {
	d := s.descriptorOf(&e.Value)
	if d == nil || isShaped(d) || d.Type == metric.Double {
		return
	}
	if kind, _ := splitKey(e.Key()); kind != metric.Timer {
		if _, ok := s.aggregateOf(&e.Value).(*integer); ok {
			s.releaseState(e)
			s.aggregates[e.Value.state-1] = plain{} // the series' value has kept up
		}
	}
	wider := *d
	wider.Type = metric.Double
	s.detailOf(&e.Value).descriptor = &wider
}
