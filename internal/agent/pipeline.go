package agent

import (
	"context"
	"io"
	"log/slog"
	"slices"
	"sync"
	"time"

	"weir/internal/config"
	"weir/internal/ingest"
	"weir/internal/shard"
	"weir/listener"
	"weir/metric"
	"weir/parser"
)

// A source is where a reader's payloads come from.
type source interface {
	Stats() listener.Stats
}

// pipeline takes payloads at its readers and delivers points at its sinks.
type pipeline struct {
	sources  []source
	readers  []*reader // one for each source
	shards   *shard.Group
	sinks    *sinkSet
	reporter *reporter
	ingester *ingest.Ingester

	// For reading views.
	views       []parser.View
	percentiles []float64
	interval    time.Duration
	flushing    sync.Mutex
	opened      time.Time // when the open interval began
}

func newPipeline(cfg config.Config, sources []source, stdout io.Writer, log *slog.Logger) (*pipeline, error) {
	host, err := hostname(cfg)
	if err != nil {
		return nil, err
	}
	p := &pipeline{sources: sources, reporter: newReporter(cfg, host, log)}
	p.shards = shard.NewGroup(shardOptions(cfg, p.reporter.offer))
	options := parserOptions(cfg)
	for range sources {
		r, err := newReader(p.shards.Router(), options)
		if err != nil {
			return nil, err
		}
		p.readers = append(p.readers, r)
	}
	if p.ingester, err = ingest.New(p.shards, options, cfg.Limits.MaxSeries); err != nil {
		return nil, err
	}
	p.views, p.percentiles, p.interval, p.opened = options.Views, cfg.Timers.Percentiles, options.Interval, time.Now()
	// No rule or view may change the agent's own counters.
	options.Rules, options.Views = nil, nil
	if p.reporter.etsy, err = newReader(p.shards.OwnRouter(), options); err != nil {
		return nil, err
	}
	if p.sinks, err = startSinks(cfg, host, stdout, log); err != nil {
		return nil, err
	}
	p.shards.Start()
	return p, nil
}

// ingest takes a request's body, or the reason why it could not be read.
func (p *pipeline) ingest(body []byte, readErr error) error {
	err := p.ingester.Ingest(body, readErr)
	if err != nil {
		p.reporter.log.Warn("refused a request", "error", err)
	}
	return err
}

// flush ends an interval. It never waits for a sink.
func (p *pipeline) flush(period metric.Period) {
	p.flushing.Lock()
	defer p.flushing.Unlock()
	p.opened = period.End
	p.shards.Sync() // so that what they refuse counts in this interval
	p.reporter.countAsEtsy(p.stats())
	flushed := p.shards.Flush(period)
	points := slices.Concat(flushed.Series, flushed.Relayed, p.reporter.report(p.stats(), period, flushed.Series, p.readers))
	p.sinks.enqueue(outgoing{whole: points, part: points, events: flushed.Events})
}

// stop flushes for the last time, and waits for the sinks until ctx ends. The
// readers must be at rest.
func (p *pipeline) stop(ctx context.Context, period metric.Period) {
	p.shards.Seal() // or a request could be accepted and never flushed
	p.flush(period)
	p.shards.Stop()
	p.sinks.stop(ctx)
}
