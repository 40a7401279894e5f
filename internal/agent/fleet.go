package agent

import (
	"time"

	"weir/internal/ingest/fleet"
	"weir/internal/inspect/page"
	"weir/internal/shard"
	"weir/internal/sinks"
	"weir/metric"
	"weir/tags"
)

// This file is for a centre: an agent with fleet.wait, which merges the flushes of other
// agents. On any other agent, holdForFleet holds nothing and flushFleet finds no interval.

// flushFleet gives the sinks the intervals whose wait for the hosts is over, and sets a
// timer for the next. A stop flushes them all, and returns the chunks to save if there
// were any. The caller holds p.flushing.
func (p *pipeline) flushFleet(isStop bool) (saved [][]byte) {
	intervals, saved := p.takeIntervals(isStop)
	if len(intervals) == 0 {
		return nil
	}
	for _, in := range intervals {
		whole, part, chunks := in.Flush(isStop && p.state != nil, p.logConflict)
		p.page.Record(page.Flush{Series: whole})
		p.ingester.JournalFlush(in.Stamp, isStop, func() { p.sinks.Enqueue(sinks.Flush{Whole: whole, Part: part}) })
		saved = append(saved, chunks...)
	}
	return saved
}

// takeIntervals also returns the chunk that records the latest closed interval.
func (p *pipeline) takeIntervals(isStop bool) (intervals []*fleet.Interval, closed [][]byte) {
	p.ingester.WithLock(func() {
		if isStop {
			intervals = p.centre.TakeAll()
		} else {
			intervals = p.centre.TakeDue(time.Now(), p.opened) // the centre's own flush must come first
		}
		closed = p.centre.SaveClosed()
		if p.nextFleet != nil {
			p.nextFleet.Stop()
		}
		if due, ok := p.centre.Next(p.opened); ok {
			p.nextFleet = time.AfterFunc(time.Until(due), p.onFleetDue)
		}
	})
	return intervals, closed
}

func (p *pipeline) logConflict(id, problem string) {
	p.log.Warn("cannot merge all of a series", "series", tags.Text(id), "problem", problem)
}

func (p *pipeline) onFleetDue() {
	p.flushing.Lock()
	defer p.flushing.Unlock()
	if !p.stopped {
		p.flushFleet(false)
	}
}

// holdForFleet takes a centre's own series out of a flush. They go out later, merged with the hosts'.
func (p *pipeline) holdForFleet(period metric.Period, flushed *shard.Flushed) {
	p.ingester.WithLock(func() {
		isHeld := p.centre.Hold(period, flushed.Series, flushed.Part)
		if isHeld {
			flushed.Series, flushed.Part = nil, nil
		}
	})
}
