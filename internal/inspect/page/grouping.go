package page

import (
	"hash/maphash"
	"slices"
	"sync"

	"weir/internal/inspect/accounts"
	"weir/internal/shard"
	"weir/metric"
	"weir/tags"
)

// maxRemembered bounds the series that a walk remembers so as to count them once. It is more
// than the history holds with IDs of a usual length.
const maxRemembered = 1 << 18

// grouping is one walk that puts each matching series in a table. The shards share the tables,
// so that memory does not grow with their number, and hold the lock for one series at a time.
type grouping struct {
	filter *filter
	name   string // unless empty, the only name that is wanted

	mu           sync.Mutex
	senders, own *groupTable
	counted      map[uint64]struct{} // hashes of flushed and relayed series
	isOverstated bool                // counted was full
	ownCounters  []string
	seed         maphash.Seed
}

// group visits the kept flushes and the relayed points, in which a series may come many times, and then the live series.
func (p *Page) group(g *grouping) {
	g.counted, g.ownCounters, g.seed = map[uint64]struct{}{}, accounts.EtsyCounters(p.agent.Config()), p.seed
	newVisitor := func(mayRecur bool) *groupingVisitor { return &groupingVisitor{g, g.filter.newMatcher(), mayRecur} }
	visitBlocks(p.history.kept(), newVisitor(true))
	shard.VisitRelayed(p.agent.Shards, func() *groupingVisitor { return newVisitor(true) })
	shard.Visit(p.agent.Shards, false, func() *groupingVisitor { return newVisitor(false) })
	g.counted = nil
}

func (g *grouping) add(k key, origin metric.Origin, mayRecur bool) {
	hash := maphash.String(g.seed, k.id) + uint64(k.kind)
	name, _ := tags.Split(k.id)
	table := g.senders
	if origin == metric.Own || k.kind == metric.Counter && slices.Contains(g.ownCounters, name) {
		table = g.own
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if _, isCounted := g.counted[hash]; isCounted {
		return
	}
	if mayRecur && len(g.counted) < maxRemembered {
		g.counted[hash] = struct{}{}
	} else if mayRecur {
		g.isOverstated = true
	}
	table.add(k.kind, k.id)
}

type groupingVisitor struct {
	grouping *grouping
	matcher  *matcher
	mayRecur bool
}

// Wants counts a live series at once, since reading its values would cost more than all the rest.
func (v *groupingVisitor) Wants(kind metric.Kind, id string) bool {
	name, _ := tags.Split(id)
	if v.grouping.name != "" && name != v.grouping.name || !v.matcher.matches(kind, id) {
		return false
	}
	if !v.mayRecur {
		v.grouping.add(key{id, kind}, metric.Aggregated, false)
	}
	return v.mayRecur
}

func (v *groupingVisitor) Take(p *metric.Point, _ uint32) { v.grouping.add(keyOf(p), p.Origin, true) }
