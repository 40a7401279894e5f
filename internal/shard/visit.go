package shard

import (
	"sync"

	"weir/metric"
)

// A Visitor is shown the series of one shard, in that shard's goroutine. What it
// is given is only borrowed.
type Visitor interface {
	// Wants is asked of every series, so it must be quick.
	Wants(kind metric.Kind, id string) bool
	// Take gets a wanted series as it is now, with its summary unsettled, and the
	// number of intervals that have ended since its latest sample.
	Take(p *metric.Point, idle uint32)
}

// Visit shows the series to a visitor for each shard. The uncounted are what
// MaxSeries leaves out: the agent's own series, and relayed points that await their
// flush. It changes no value, and ingest and flushes go on meanwhile.
func Visit[V Visitor](g *Group, withUncounted bool, newVisitor func() V) []V {
	var mu sync.Mutex
	var visitors []V
	g.inspect(func(_ int, s *shard) {
		v := newVisitor()
		var point metric.Point
		var summary metric.Summary
		for e := range s.scan {
			if (withUncounted || e.Value.traits&isOwn == 0) && v.Wants(splitKey(e.Key())) {
				s.read(e, &point, &summary)
				v.Take(&point, e.Value.idle)
			}
		}
		if withUncounted {
			s.visitRelayed(v)
		}
		mu.Lock()
		defer mu.Unlock()
		visitors = append(visitors, v)
	})
	return visitors
}

// VisitOne is Visit for one series, which it finds without a walk.
func (g *Group) VisitOne(kind metric.Kind, id string, v Visitor) {
	hash, home := g.place(&metric.Series{Kind: kind, ID: id})
	g.inspect(func(i int, s *shard) {
		if i != home {
			return
		}
		e := s.table.Find(hash, string(rune(kind))+id)
		if e == nil || e.Value.epoch == expired || e.Value.isHidden() {
			s.visitRelayed(v)
			return
		}
		var point metric.Point
		s.read(e, &point, new(metric.Summary))
		v.Take(&point, e.Value.idle)
	})
}

// VisitRelayed is Visit for only the relayed points that await their flush. A series may have several.
func VisitRelayed[V Visitor](g *Group, newVisitor func() V) {
	g.inspect(func(_ int, s *shard) { s.visitRelayed(newVisitor()) })
}

func (s *shard) visitRelayed(v Visitor) {
	n := 0
	for _, b := range s.relayed.Blocks(metric.Period{}) { // the flush gives them their period
		for p := range b.Points() {
			if v.Wants(p.Kind, p.ID) {
				v.Take(p, 0)
			}
			n++
			s.serveWaiting(n)
		}
	}
}
