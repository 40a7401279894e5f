package shard

import (
	"slices"

	"weir/internal/series/origin"
	"weir/internal/shard/rollup"
	"weir/metric"
)

// Peek describes the open interval as the Part of a flush would, with its relayed points, and changes
// nothing. It leaves out the series and roll-ups that have had no sample in the interval, and the few samples
// that still wait to learn which of their tags to fold. Ingest goes on meanwhile. After Seal it returns nil.
//
// The blocks may be kept, like those of a flush. They take the memory that series are charged for a
// flush, so drop them before the next.
//
// At a flush, origin.IsRepeated tells which gauges a peek would have left out: see Options.MarksRepeats.
func (g *Group) Peek(period metric.Period) []*metric.Block { return g.peek(period, false) }

// PeekWithIdle is Peek with the idle gauges and running totals that a flush would repeat.
func (g *Group) PeekWithIdle(period metric.Period) []*metric.Block { return g.peek(period, true) }

func (g *Group) peek(period metric.Period, withIdle bool) []*metric.Block {
	g.exclusive.Lock()
	defer g.exclusive.Unlock()
	if g.stopped {
		return nil
	}
	eachOf(g.shards[1:], func(int, *shard) {}) // so that the first has all that they pass on to be folded
	blocks, rollups := make([][]*metric.Block, len(g.shards)), make([]*rollup.Table, len(g.shards))
	g.each(func(i int, s *shard) {
		rollups[i] = g.newRollups()
		blocks[i] = s.peek(period, rollups[i], withIdle)
	})
	isWanted := func(p *metric.Point) bool { return !origin.IsRepeated(p) || withIdle && p.Kind == metric.Gauge }
	return append(slices.Concat(blocks...), merged(rollups).Blocks(period, isWanted)...)
}

func (s *shard) peek(period metric.Period, rollups *rollup.Table, withIdle bool) []*metric.Block {
	w := &sweeper{end: period.End.UnixNano(), rollups: rollups}
	if s.group.options.OutlivesBlocks {
		w.snapshot.Borrow(s.table.Chunks())
	}
	for e := range s.walk {
		isWanted := e.Value.idle == 0 || withIdle && s.keepsValue(e)
		if isWanted || e.Value.traits&isRolledUp != 0 {
			s.peekSeries(e, w, isWanted)
		}
	}
	blocks := w.snapshot.Blocks(period)
	s.borrowers.add(blocks)
	for _, b := range s.relayed.Blocks(period) {
		blocks = append(blocks, new(*b)) // the flush gives the original another period
	}
	return blocks
}

// peekSeries adds a series to its roll-ups even if it is not wanted, since it counts in a sum of levels and in an average.
func (s *shard) peekSeries(e *entry, w *sweeper, isWanted bool) {
	v, p := &e.Value, &w.point
	if v.idle > 0 {
		if repeat, _ := s.idleLimits(e, w.end); v.idle > repeat {
			s.rollUpSilent(e, w)
			return
		}
	}
	s.readPart(e, w)
	if isWanted {
		s.markRepeat(v, p)
		w.snapshot.Add(p)
	} else {
		p.Flags |= origin.Repeated
	}
	s.rollUp(w.rollups, v, p, w.end)
}

// readPart puts in w.point what a series has had since the interval or the process began, and changes nothing.
func (s *shard) readPart(e *entry, w *sweeper) {
	v, p := &e.Value, &w.point
	s.readWith(e, p, &w.summary, (*metric.Distribution).Peek)
	if !isCumulative(p.Descriptor) {
		return
	}
	p.Start = min(p.Start, w.end-1)
	if p.Kind == metric.Set {
		return
	}
	growth := v.value
	if p.Kind == metric.Timer {
		s.timers.at(v.state).Peek(&s.summary)
		growth = s.summary.Weight
	}
	if was := s.preRestart[e]; was != nil {
		growth -= was.growth
	} else {
		growth = s.exactGain(v, p, growth)
	}
	p.Rate, p.HasRate = growth/s.group.options.Interval.Seconds(), true
}
