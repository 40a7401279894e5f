package shard

import (
	"cmp"

	"weir/internal/shard/cardinality"
	"weir/internal/shard/rollup"
	"weir/metric"
)

// Flushed is the outcome of an interval.
type Flushed struct {
	Series []*metric.Block // a point for each series and each roll-up
	// Part is Series without the values that an earlier process flushed for the same interval, before a
	// restart.
	Part []*metric.Block
	// Revived is for a sink that starts a series from zero when its Start changes, to take after Part. A counter
	// or a timer that came back after its TTL within the interval is in Series and Part whole, with its earlier Start.
	// Here it has its new Start, and only what came since.
	Revived []*metric.Block
	Relayed []*metric.Block
	Events  []*metric.Block
	Saved   Saved
	Refused cardinality.Sample // the series for which there was no room
	// FallingGauge is the ID of some gauge that has had nothing but negative changes.
	FallingGauge string
	// HasOnce says that a point of Series has the flag metric.Once, and HasRollups that one is a roll-up.
	HasOnce, HasRollups bool
}

// Flush ends the interval. It includes all that routers had published before the call.
func (g *Group) Flush(period metric.Period, scope Scope) (all Flushed) {
	g.exclusive.Lock()
	defer g.exclusive.Unlock()
	g.drainAll()
	g.flushes.Add(1)
	parts := make([]Flushed, len(g.shards))
	rollups, partRollups := make([]*rollup.Table, len(g.shards)), make([]*rollup.Table, len(g.shards))
	g.each(func(i int, s *shard) {
		w := s.sweep(period, scope)
		f := &parts[i]
		f.Series = w.snapshot.Blocks(period)
		f.Part = w.part.Blocks(period)
		f.Revived = w.revived.Blocks(period)
		f.Saved.Series = w.saver.chunks
		if w.borrowsIDs {
			s.borrowers.add(f.Series)
		}
		rollups[i], partRollups[i] = w.rollups, w.partRollups
		f.Relayed, f.Events = s.takeRelayed(period)
		f.Refused = s.refused.take()
		f.FallingGauge = w.fallingGauge
		f.HasOnce = w.flags&metric.Once != 0
	})
	g.endInterval()
	for i := range parts {
		all.add(&parts[i])
	}
	all.Series = append(all.Series, merged(rollups).Blocks(period, func(p *metric.Point) bool {
		all.HasRollups = true
		if hasTotals(p.Kind, mtypeOf(p.ID)) {
			g.noteTotal(p, g.slotOf(period.Stamp.UnixNano()))
		}
		return true
	})...)
	if g.isResumed {
		all.Part = append(all.Part, merged(partRollups).Blocks(period, func(*metric.Point) bool { return true })...)
	} else {
		all.Part = all.Series
	}
	if scope != SaveNothing {
		all.Saved.History = g.saveHistory()
	}
	g.isResumed = false
	g.endHistory()
	return all
}

func (f *Flushed) add(other *Flushed) {
	f.FallingGauge = cmp.Or(f.FallingGauge, other.FallingGauge)
	f.HasOnce = f.HasOnce || other.HasOnce
	f.Series = append(f.Series, other.Series...)
	f.Part = append(f.Part, other.Part...)
	f.Revived = append(f.Revived, other.Revived...)
	f.Relayed = append(f.Relayed, other.Relayed...)
	f.Events = append(f.Events, other.Events...)
	f.Saved.Series = append(f.Saved.Series, other.Saved.Series...)
	f.Refused.Merge(&other.Refused)
}

func merged(tables []*rollup.Table) *rollup.Table {
	for _, t := range tables[1:] {
		tables[0].Merge(t)
	}
	return tables[0]
}

func (g *Group) newRollups() *rollup.Table {
	return rollup.NewTable(g.options.Rollups, g.options.ExactSamples, g.options.ExactMembers)
}
