package shard

import (
	"slices"
	"sync/atomic"

	"weir/metric"
)

// Look returns the series of a view as they are now, and changes nothing. It
// stops after limit of them, and reports whether there were more.
func (g *Group) Look(view string, period metric.Period, limit int) (blocks []*metric.Block, more bool) {
	g.turn.Lock()
	defer g.turn.Unlock()
	if g.stopped {
		return nil, false
	}
	parts := make([][]*metric.Block, len(g.shards))
	var found atomic.Int64
	g.each(func(i int, s *shard) {
		var snapshot metric.Snapshot
		var point metric.Point
		var summary metric.Summary
		for e := range s.walk {
			if d := s.descriptorOf(&e.Value); d == nil || d.View != view {
				continue
			}
			if found.Add(1) > int64(limit) {
				break
			}
			s.read(e, &point, &summary)
			snapshot.Add(&point)
		}
		parts[i] = snapshot.Blocks(period)
	})
	return slices.Concat(parts...), found.Load() > int64(limit)
}
