package page

import (
	"slices"

	"weir/internal/sinks"
	"weir/metric"
)

// excerptsKept is how many excerpts fit in the history at least.
const excerptsKept = 8

// A Flush is the blocks that the sinks got for an interval.
type Flush struct {
	Series, Relayed, Own []*metric.Block
	// IsPlain says that Series has no roll-up, and no point with the flag metric.Once.
	IsPlain bool
}

// Record takes a flush. A nil page ignores it.
func (p *Page) Record(f Flush) {
	if p == nil {
		return
	}
	limit := p.limits().history
	p.history.record(slices.Concat(f.Series, f.Relayed, f.Own), limit, func() []*metric.Block {
		return p.excerpt(f, limit/excerptsKept)
	})
}

// excerpt copies, from a flush that is too large to keep, the points that a search would not find
// in the shards: the agent's own, service checks and the like, roll-ups, and relayed points.
func (p *Page) excerpt(f Flush, bytes int) []*metric.Block {
	all := slices.Concat(f.Own, f.Series, f.Relayed)
	period, own := all[0].Period, sinks.OwnMetricsOf(p.agent.Config())
	// Unpacking the series sorts their timers. Without roll-ups or metric.Once points, it would
	// find only Etsy's counters, which are worth that only while somebody views the page.
	if f.IsPlain && !p.history.isViewed() {
		all = slices.Concat(f.Own, f.Relayed)
	}
	var kept metric.Snapshot
	for _, b := range all {
		for point := range b.Points() {
			if kept.Size() >= bytes {
				return kept.Blocks(period)
			}
			if point.Flags&metric.Once != 0 || originOf(point) != "aggregated" || own.Has(point.Kind, point.ID, point.Origin) {
				kept.Add(point)
			}
		}
	}
	return kept.Blocks(period)
}
