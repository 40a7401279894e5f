package agent

import (
	"context"
	"io"
	"log/slog"
	"sync"
	"time"

	"weir/internal/config"
	"weir/internal/disk/state"
	"weir/internal/ingest"
	"weir/internal/inspect/accounts"
	"weir/internal/inspect/tail"
	"weir/internal/shard"
	"weir/internal/sinks"
)

func newPipeline(cfg config.Config, sources []source, stdout io.Writer, log *slog.Logger) (_ *pipeline, err error) {
	p := &pipeline{log: log, sources: sources}
	err = p.openState(&cfg)
	if err != nil {
		return nil, err
	}
	if p.state == nil {
		return p, p.assemble(cfg, nil, stdout)
	}
	saved, err := p.state.Load()
	if err == nil {
		err = p.assemble(cfg, saved, stdout)
	}
	if err != nil {
		p.state.Close()
	}
	return p, err
}

// assemble makes the stages and starts them.
func (p *pipeline) assemble(cfg config.Config, saved []state.Section, stdout io.Writer) error {
	host, err := cfg.Host()
	if err != nil {
		return err
	}
	p.reporter = accounts.NewReporter(p.log)
	own, hosts := p.seriesOptions(cfg)
	p.shards = shard.NewGroup(own)
	p.ingester = ingest.New(p.shards, &p.centre)
	p.own = p.newReader(p.shards.OwnRouter(), noSender, "", new(tail.Hub))
	p.makeReaders(inputLimitsOf(cfg))
	parsers, err := p.newParsers(cfg)
	if err != nil {
		return err
	}
	if p.sinks, err = sinks.Start(cfg, host, stdout, p.log); err != nil {
		return err
	}
	p.clock = newClock(time.Duration(cfg.Interval), time.Now, p.log)
	p.opened = p.clock.start
	p.flushedAt.Store(new(time.Now()))
	p.centre.Configure(time.Duration(cfg.Fleet.Wait), hosts)
	p.restore(saved)
	p.shards.Start()
	p.adopt(cfg, host, parsers)
	p.sinks.AddRestored(p.peeker(&cfg, p.shards.PeekWithIdle))
	p.startReleasing()
	p.recoverJournal()
	p.onFleetDue() // sets the timer for the intervals restored
	return nil
}

// startReleasing runs releaseOrphans for each reader, until stopReleasing.
func (p *pipeline) startReleasing() {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	for _, r := range p.readers {
		running.Go(func() { r.releaseOrphans(ctx) })
	}
	p.stopReleasing = func() {
		cancel()
		running.Wait()
	}
}

// makeReaders divides the memory of lanes and buffers among the sources. A reload does not change that.
func (p *pipeline) makeReaders(limits inputLimits) {
	streams := 0
	for _, source := range p.sources {
		at := source.Endpoint()
		r := p.newReader(p.shards.RouterWithin(limits.lanes/len(p.sources)), source.Sender, at.Address, &p.tails)
		r.isStream = at.Network == "tcp" || at.Network == "unix"
		if r.isStream {
			streams++
		}
		p.readers = append(p.readers, r)
	}
	for _, r := range p.readers {
		if r.isStream {
			r.bufferLimit = limits.streams / streams
		} else {
			r.bufferLimit = limits.datagrams / (len(p.readers) - streams)
		}
	}
}
