package agent

import (
	"log/slog"
	"time"

	"weir/internal/config"
	"weir/internal/httpapi"
	"weir/internal/inspect/accounts"
	"weir/internal/inspect/page"
	"weir/internal/inspect/views"
	"weir/listener"
	"weir/metric"
	"weir/parser"
)

// listenHTTP returns nil if there is no server. In place of statsd_exporter nobody
// has asked for one at the default address, so that need not be free.
func listenHTTP(cfg config.Config, defaultAddress string, log *slog.Logger) (server *httpapi.Server, err error) {
	if cfg.HTTP != config.Off {
		server, err = httpapi.Listen(cfg.HTTP, httpMemory(cfg), log)
	}
	if err == nil || !cfg.Exporter.Routes || cfg.HTTP != defaultAddress {
		return server, err
	}
	log.Info("the status page's usual address is taken, so it gets a free port", "taken", cfg.HTTP)
	server, err = httpapi.Listen("127.0.0.1:0", httpMemory(cfg), log)
	if err != nil {
		log.Warn("going on without the status page", "error", err)
	}
	return server, nil
}

// serveHTTP does not stop the agent on a failure: metrics matter more than the API.
func (a *Agent) serveHTTP() {
	if err := a.http.Serve(a.api()); err != nil {
		a.log.Error("the HTTP server has stopped", "error", err)
	}
}

func httpMemory(cfg config.Config) httpapi.Memory {
	return httpapi.Memory{Bodies: requestSharesOf(cfg, 0).limits(0).bodies, Connections: inputLimitsOf(cfg).http}
}

func (a *Agent) api() httpapi.Agent {
	return httpapi.Agent{
		Token:      func() string { return a.pipeline.config.Load().HTTPToken },
		Health:     a.pipeline.health,
		Liveness:   a.pipeline.liveness,
		Exposition: func() []byte { return accounts.Expose(a.document(), a.pipeline.health() == nil) },
		Page:       a.pipeline.page,
		Tails:      &a.pipeline.tails,
		Stats:      func() any { return a.document() },
		Ingest:     a.pipeline.ingest,
		BodyMemory: a.pipeline.bodyMemory,
		Views:      a.pipeline.viewReader().Read,
	}
}

func (a *Agent) document() accounts.Document {
	return accounts.Document{Stats: a.Stats(), RemovedSinks: a.pipeline.sinks.Removed()}
}

// openPage must be called before the first flush.
func (p *pipeline) openPage() {
	p.flushing.Lock()
	defer p.flushing.Unlock()
	p.page = p.newPage()
	p.page.SetMemory(p.inputLimits().page)
}

func (p *pipeline) newPage() *page.Page {
	var endpoints []listener.Endpoint
	for _, source := range p.sources {
		endpoints = append(endpoints, source.Endpoint())
	}
	return page.New(page.Agent{
		Shards:       p.shards,
		Config:       p.config.Load,
		Stats:        p.stats,
		FullStats:    p.fullStats,
		Health:       p.health,
		Refusals:     p.reporter.Refusals,
		Endpoints:    endpoints,
		Open:         p.openPeriod,
		Naming:       p.currentNaming,
		Mappings:     p.mappings.Load,
		LineCounts:   p.lineCounts.Snapshot,
		RemovedSinks: p.sinks.Removed,
	})
}

func (p *pipeline) viewReader() views.Reader {
	return views.Reader{
		Shards:      p.shards,
		Views:       p.currentViews,
		Open:        p.openPeriod,
		Percentiles: func() []float64 { return p.config.Load().Timers.Percentiles },
		Memory:      func() int { return p.inputLimits().viewRows },
	}
}

func (p *pipeline) currentViews() []parser.View {
	p.flushing.Lock()
	defer p.flushing.Unlock()
	return p.views
}

func (p *pipeline) currentNaming() parser.Options {
	p.flushing.Lock()
	defer p.flushing.Unlock()
	return *p.naming.options
}

// openPeriod returns the open interval, ended now.
func (p *pipeline) openPeriod() metric.Period {
	p.flushing.Lock()
	defer p.flushing.Unlock()
	end := latest(time.Now(), p.opened)
	return metric.Period{Start: p.opened, End: end, Stamp: end, Interval: p.clock.interval}
}
