package page

import (
	"hash/maphash"
	"sync"

	"weir/internal/shard"
	"weir/internal/sinks"
	"weir/metric"
	"weir/tags"
)

// grouping is one walk that counts the matching series, and puts either the senders' or the agent's own in a table.
// The shards share the table, so that memory does not grow with their number, and hold the lock for one series at a time.
type grouping struct {
	filter *filter
	name   string // unless empty, the only name that is wanted
	isOwn  bool

	mu           sync.Mutex
	table        *groupTable
	senders, own int
	counted      hashSet // flushed and relayed series
	isOverstated bool    // counted was full
	ownMetrics   sinks.OwnMetrics
	seed         maphash.Seed
}

// group fills a new table.
func (p *Page) group(g *grouping, table *groupTable) {
	const lateArrivals = 1024
	lines := p.agent.Shards.Stats()
	mayRecur := lines.Routed - lines.Aggregated + lateArrivals // no fewer than the relayed points that await their flush
	for _, b := range p.history.kept() {
		mayRecur += uint64(b.Len())
	}
	g.table, g.senders, g.own = table, 0, 0
	g.counted = newHashSet(mayRecur, p.limits().counted)
	g.ownMetrics, g.seed = sinks.OwnMetricsOf(p.agent.Config()), p.seed
	p.visitAll(false, func(isLive bool) shard.Visitor {
		return &groupingVisitor{grouping: g, matcher: g.filter.newMatcher(), isLive: isLive}
	})
	g.counted = hashSet{}
}

// visitAll visits the kept flushes and the relayed points, in which a series may come many times,
// and then the live series. withUncounted is as for shard.Visit.
func (p *Page) visitAll(withUncounted bool, newVisitor func(isLive bool) shard.Visitor) {
	v := newVisitor(false)
	for _, b := range p.history.kept() {
		for point := range b.Points() {
			if v.Wants(point.Kind, point.ID) {
				v.Take(point, 0)
			}
		}
	}
	shard.VisitRelayed(p.agent.Shards, func() shard.Visitor { return newVisitor(false) })
	shard.Visit(p.agent.Shards, withUncounted, func() shard.Visitor { return newVisitor(true) })
}

// lists reports whether a series is on the side that is listed: the senders', or the agent's own.
func (g *grouping) lists(p *metric.Point) bool {
	return g.ownMetrics.Has(p.Kind, p.ID, p.Origin) == g.isOwn
}

func (g *grouping) add(k key, origin metric.Origin, mayRecur bool) {
	own := g.ownMetrics.Has(k.kind, k.id, origin)
	hash := maphash.String(g.seed, k.id) + 2*uint64(k.kind) + uint64(bit(own)) // a sender may relay the ID of one of the agent's own
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.counted.has(hash) {
		return
	}
	if mayRecur && g.counted.room > 0 {
		g.counted.add(hash)
	} else if mayRecur {
		g.isOverstated = true
	}
	if own {
		g.own++
	} else {
		g.senders++
	}
	if own == g.isOwn {
		g.table.add(k.kind, k.id)
	}
}

type groupingVisitor struct {
	grouping *grouping
	matcher  *matcher
	isLive   bool
	origins  origins // from Wants, for Take
}

// Wants counts a live series at once, since reading its values would cost more than all the rest.
func (v *groupingVisitor) Wants(kind metric.Kind, id string) bool {
	name, _ := tags.Split(id)
	if v.grouping.name != "" && name != v.grouping.name {
		return false
	}
	v.origins = v.matcher.matches(kind, id)
	if v.isLive && v.origins.has(metric.Aggregated) {
		v.grouping.add(key{id, kind}, metric.Aggregated, false)
	}
	return !v.isLive && v.origins != 0
}

func (v *groupingVisitor) Take(p *metric.Point, _ uint32) {
	if v.origins.has(p.Origin) {
		v.grouping.add(keyOf(p), p.Origin, true)
	}
}
