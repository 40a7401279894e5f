package shard

import (
	"reflect"

	"weir/metric"
)

// Reconfigure changes the options, except Shards and Interval. The series keep
// their values. Routers must no longer send samples that older views have shaped.
func (g *Group) Reconfigure(o Options) {
	g.exclusive.Lock()
	defer g.exclusive.Unlock()
	g.drainAll()
	resume := g.pause()
	o.Shards, o.Interval = g.options.Shards, g.options.Interval
	g.options = o
	for _, s := range g.shards {
		s.configure()
	}
	g.configureNameLimits()
	resume()
	g.each(func(_ int, s *shard) {
		s.recharge()
		for e := range s.walk {
			e.Value.traits |= isStale
			if d := s.descriptorOf(&e.Value); isCumulative(d) && isViewed(d) && d.Name == d.View && !o.Views[d.View] {
				e.Value.traits |= isEnding // no sample will come to reshape it
			}
		}
		s.recheckAliases()
	})
}

// reshape gives a stale series the shape that the views and mappings now give its samples.
func (s *shard) reshape(e *entry, d *metric.Descriptor, flags metric.Flags) {
	v := &e.Value
	v.traits &^= isStale | isEnding
	old := s.descriptorOf(v)
	if !isShaped(old) && !isShaped(d) || s.areEqual(old, d) {
		return
	}
	factor, converts := unitFactor(s.unitOf(e), unitFor(d, flags))
	if isCumulative(old) && (!isCumulative(d) || !converts) {
		// The open interval's part cannot be told from the total, so the row is flushed once more.
		last := *old
		last.Unit = unitFor(d, flags)
		d = &last
		v.traits |= isEnding
	}
	c := s.takeContents(e, d)
	v.setFlags(flags)
	s.addContents(&c, e)
	if kind, _ := splitKey(e.Key()); isCumulative(old) && kind == metric.Counter {
		detail := s.detailOf(v)
		detail.flushed *= factor
		if factor != 1 || old.Type != d.Type {
			detail.flushedInt = int64(detail.flushed)
		}
	} else if !isCumulative(old) && isCumulative(d) {
		s.detailOf(v).begin()
	}
}

func (s *shard) areEqual(a, b *metric.Descriptor) bool {
	if isMapped(a) && isMapped(b) {
		return s.shared.find(a) == s.shared.find(b)
	}
	return reflect.DeepEqual(a, b)
}

// isShaped reports whether a descriptor comes from the settings, and not from a sender.
func isShaped(d *metric.Descriptor) bool { return isViewed(d) || isMapped(d) }

func isViewed(d *metric.Descriptor) bool { return d != nil && d.View != "" }
