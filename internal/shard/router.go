package shard

import (
	"runtime"
	"sync/atomic"

	"weir/metric"
	"weir/ring"
)

const (
	laneDepth = 64 // batches that may wait for a shard
	// A router's open batches hold about this many records together, which
	// keeps them in the processor's cache.
	openRecords  = 1024
	minBatchSize = 64
	// yieldBacklog is the number of waiting batches at which a router lets the
	// shard have its core, while they are still in that core's cache.
	yieldBacklog = 3
)

// lane joins one router to one shard. Batches go down full and come back empty.
type lane struct {
	full, empty *ring.Ring[*batch]
	work, room  ring.Bell // wake the shard, and the router
	own         bool      // see Group.OwnRouter
}

// Router sends one goroutine's samples to their shards.
type Router struct {
	open      []*batch // by shard
	lanes     []*lane
	spare     []*batch // a stack, so that the warmest is used next
	batchSize int
	routed    atomic.Uint64
}

// Router returns a new router. It must be called before Start.
func (g *Group) Router() *Router {
	r := g.newRouter(false)
	g.routers = append(g.routers, r)
	return r
}

// OwnRouter is Router for the agent's figures about itself, which are left out
// of Stats and are not held to MaxSeries.
func (g *Group) OwnRouter() *Router { return g.newRouter(true) }

func (g *Group) newRouter(own bool) *Router {
	r := &Router{batchSize: max(minBatchSize, openRecords/len(g.shards))}
	room := ring.NewBell()
	for _, s := range g.shards {
		l := &lane{ring.New[*batch](laneDepth), ring.New[*batch](2 * laneDepth), s.work, room, own}
		s.lanes = append(s.lanes, l)
		r.lanes, r.open = append(r.lanes, l), append(r.open, newBatch(r.batchSize))
	}
	return r
}

// Add queues a copy of s. It waits if the shard is far behind.
func (r *Router) Add(s *metric.Sample) {
	// The high half of the hash, since the shard's table uses the low one.
	i := int((s.Hash >> 32) * uint64(len(r.open)) >> 32)
	if !r.open[i].fits(s) {
		r.publish(i)
	}
	r.open[i].add(s)
}

// Publish passes on the samples in batches that are not full yet.
func (r *Router) Publish() {
	for i, b := range r.open {
		if len(b.records) > 0 {
			r.publish(i)
		}
	}
}

func (r *Router) publish(i int) {
	l := r.lanes[i]
	r.routed.Add(r.open[i].lines)
	for !l.full.Push(r.open[i]) {
		<-l.room
	}
	l.work.Ring()
	if l.full.Len() >= yieldBacklog {
		runtime.Gosched()
	}
	for b, ok := l.empty.Pop(); ok; b, ok = l.empty.Pop() {
		r.spare = append(r.spare, b)
	}
	if last := len(r.spare) - 1; last >= 0 {
		r.open[i], r.spare = r.spare[last], r.spare[:last]
	} else {
		r.open[i] = newBatch(r.batchSize)
	}
}
