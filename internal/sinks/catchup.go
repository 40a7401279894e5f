package sinks

import (
	"context"
	"slices"
	"time"
)

const catchUpPoll = 20 * time.Millisecond

// CatchUp waits until no working sink would lose points to another flush, or until ctx ends.
// The budget holds one flush, so the next discards what is left of this one beyond a queue's size.
func (set *Set) CatchUp(ctx context.Context) {
	for ctx.Err() == nil && set.isBehind() {
		select {
		case <-time.After(catchUpPoll):
		case <-ctx.Done():
		}
	}
}

// isBehind reports whether a working sink without a spool has more than its queue's own share.
func (set *Set) isBehind() bool {
	set.mu.Lock()
	defer set.mu.Unlock()
	return slices.ContainsFunc(set.groups, func(g *sinkGroup) bool {
		for _, member := range g.members {
			stats := member.Stats()
			isSpooled := stats.DiskBytes > 0 && !stats.SpoolDegraded
			if stats.LastError == "" && !isSpooled && stats.MemoryBytes > g.share.Queue {
				return true
			}
		}
		return false
	})
}
