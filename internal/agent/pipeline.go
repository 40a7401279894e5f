package agent

import (
	"context"
	"io"
	"log/slog"
	"sync"

	"weir/internal/config"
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
	sinks    []sink
	reporter *reporter
}

func newPipeline(cfg config.Config, sources []source, stdout io.Writer, log *slog.Logger) (*pipeline, error) {
	host, err := hostname(cfg)
	if err != nil {
		return nil, err
	}
	p := &pipeline{sources: sources, reporter: &reporter{prefix: ownPrefix(host), log: log}}
	if p.sinks, err = startSinks(cfg, host, stdout, log); err != nil {
		return nil, err
	}
	p.shards = shard.NewGroup(shardOptions(cfg, p.reporter.overLimit.offer))
	options := parserOptions(cfg)
	for range sources {
		p.readers = append(p.readers, newReader(p.shards.Router(), options))
	}
	p.reporter.etsy = newReader(p.shards.OwnRouter(), parser.Options{})
	p.reporter.reported.Sinks = make([]SinkStats, len(p.sinks))
	p.shards.Start()
	return p, nil
}

// flush ends an interval. It never waits for a sink.
func (p *pipeline) flush(period metric.Period) {
	p.reporter.countAsEtsy(p.stats())
	blocks := p.shards.Flush(period)
	blocks = append(blocks, p.reporter.report(p.stats(), period, blocks, p.readers)...)
	for _, s := range p.sinks {
		s.Enqueue(blocks)
	}
}

// stop flushes for the last time, and waits for the sinks until ctx ends. The
// readers must be at rest.
func (p *pipeline) stop(ctx context.Context, period metric.Period) {
	p.flush(period)
	p.shards.Stop()
	var stopped sync.WaitGroup
	for _, s := range p.sinks {
		stopped.Go(func() { s.Stop(ctx) })
	}
	stopped.Wait()
}
