package agent

import (
	"context"
	"sync"
	"time"

	"weir/internal/config"
	"weir/internal/sinks/kind"
	"weir/metric"
)

// peekLasts is for how long after it begins a peek serves further scrapes.
const peekLasts = 500 * time.Millisecond

// ExtendScrapes adds routes and families to every scrape sink. Call it before Run.
func (a *Agent) ExtendScrapes(extras kind.Extras) { a.extras = extras }

// A sharedPeek is the latest look at the open interval.
type sharedPeek struct {
	mu    sync.Mutex
	began time.Time     // or zero while it waits for a flush
	done  chan struct{} // nil before the first
}

// serveScrapes lets the pulled sinks answer.
func (p *pipeline) serveScrapes(extras kind.Extras) {
	p.sinks.Serve(kind.Source{Refresh: p.refresh, Extras: extras})
}

// refresh waits until the pulled sinks have had a recent peek.
func (p *pipeline) refresh(ctx context.Context) {
	last := &p.lastPeek
	last.mu.Lock()
	if last.done == nil || !last.began.IsZero() && time.Since(last.began) >= peekLasts {
		last.began, last.done = time.Time{}, make(chan struct{})
		go p.peek(last.done)
	}
	done := last.done
	last.mu.Unlock()
	select {
	case <-done:
	case <-ctx.Done():
	}
}

// peek gives the pulled sinks the open interval. It holds the lock of a flush, so it cannot come between
// a sweep and the sinks.
func (p *pipeline) peek(done chan<- struct{}) {
	defer close(done)
	p.flushing.Lock()
	defer p.flushing.Unlock()
	p.lastPeek.mu.Lock()
	p.lastPeek.began = time.Now()
	p.lastPeek.mu.Unlock()
	p.sinks.AddOpen(p.peeker(p.config.Load(), p.shards.Peek)())
}

// peeker returns a function that describes the open interval so far, if the pulled sinks may have it. A centre's
// series are merged with its hosts' first, so they must wait for their flush.
func (p *pipeline) peeker(cfg *config.Config, peek func(metric.Period) []*metric.Block) func() []*metric.Block {
	return func() []*metric.Block {
		if p.stopped || cfg.Fleet.Wait > 0 {
			return nil
		}
		interval := time.Duration(cfg.Interval)
		return peek(metric.Period{Start: p.opened, End: time.Now().Round(0), Stamp: p.clock.boundaryAfter(p.opened), Interval: interval})
	}
}
