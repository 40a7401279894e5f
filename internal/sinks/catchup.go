package sinks

import (
	"context"
	"time"
)

const catchUpPoll = 20 * time.Millisecond

// CatchUp waits until no working sink would lose points to another flush. The budget holds one flush,
// so the next discards what is left of this one beyond a queue's size. It gives up when ctx ends,
// after limit, or when those sinks have delivered nothing for stallLimit.
func (set *Set) CatchUp(ctx context.Context, limit, stallLimit time.Duration) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	queued, progressed := set.queuedBehind(), time.Now()
	for queued > 0 && time.Since(progressed) < stallLimit {
		select {
		case <-time.After(catchUpPoll):
		case <-ctx.Done():
			return
		}
		before := queued
		queued = set.queuedBehind()
		if queued < before {
			progressed = time.Now()
		}
	}
}

// queuedBehind counts the points of the working sinks without a spool that have more than their queues' own shares.
func (set *Set) queuedBehind() (points uint64) {
	set.mu.Lock()
	defer set.mu.Unlock()
	for _, g := range set.groups {
		for _, member := range g.members {
			stats := member.Stats()
			isSpooled := stats.DiskBytes > 0 && !stats.SpoolDegraded
			if stats.LastError == "" && !isSpooled && stats.MemoryBytes > g.share.Queue {
				points += stats.Queued
			}
		}
	}
	return points
}
