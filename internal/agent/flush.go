package agent

import (
	"slices"
	"time"

	"weir/internal/inspect/accounts"
	"weir/internal/inspect/page"
	"weir/internal/shard"
	"weir/internal/sinks"
	"weir/metric"
)

// flush ends an interval and queues its points for the sinks. It waits for no receiver.
//
// The points come in two forms, which differ only after a restart within the interval: the whole
// interval, for sinks that overwrite a value, and the part since the restart, for sinks that add up.
func (p *pipeline) flush(period metric.Period, isStop bool) {
	p.flushing.Lock()
	defer p.flushing.Unlock()
	p.opened = period.End
	p.stopped = isStop
	p.flushedAt.Store(new(time.Now()))
	p.reporter.Begin(period)

	p.shards.Sync() // so that what they refuse counts in this interval
	p.deleteReplaced()
	stats := p.stats()
	p.lendToSinks(stats.Limits)
	p.sendEtsyCounters(stats)

	flushed, saved := p.flushShards(period, isStop)
	ownWhole, ownPart := p.reporter.Report(p.stats(), period, &flushed)
	p.holdForFleet(period, &flushed)
	p.saveBeforeSending(&saved, ownWhole)

	fleetChunks := p.flushFleet(isStop)
	p.sinks.Enqueue(sinks.Flush{
		Whole:   slices.Concat(flushed.Series, flushed.Relayed, ownWhole),
		Part:    slices.Concat(flushed.Part, flushed.Relayed, ownPart),
		Events:  flushed.Events,
		Revived: flushed.Revived,
	})
	p.page.Record(page.Flush{
		Series: flushed.Series, Relayed: flushed.Relayed, Own: ownWhole, IsPlain: !flushed.HasOnce && !flushed.HasRollups,
	})
	p.deleteDoubtful(period.Interval)
	p.freeNames()
	if isStop {
		p.saveFleetAsFlushed(&saved, fleetChunks)
	}
}

// lendToSinks lets the sinks use memory that the coming flush will not need.
func (p *pipeline) lendToSinks(l accounts.Limits) {
	used := float64(l.SeriesBytes) / float64(max(l.MaxSeriesBytes, 1))
	p.sinks.Lend(p.config.Load().MemoryPlan().Lendable(used))
}

// sendEtsyCounters feeds Etsy StatsD's own counters to the shards, as a client's lines.
func (p *pipeline) sendEtsyCounters(stats accounts.Stats) {
	lines := p.reporter.Count(stats)
	if len(lines) > 0 {
		p.own.Payload(lines)
		p.own.Pause()
	}
}

// flushShards ends the interval in the shards. No request is applied meanwhile, so that
// the saved running totals of senders match what the series have counted.
func (p *pipeline) flushShards(period metric.Period, isStop bool) (flushed shard.Flushed, saved savedState) {
	saved = savedState{stamp: period.Stamp, isStop: isStop}
	p.ingester.WithLock(func() {
		p.limitRequests()
		flushed = p.shards.Flush(period, p.saveScope(isStop))
		saved.shards = flushed.Saved
		p.snapshotRequests(&saved)
	})
	return flushed, saved
}
