package agent

import (
	"slices"

	"weir/internal/compat/exporter/figures"
	"weir/internal/compat/exporter/routes"
	"weir/internal/config"
	"weir/internal/resolve/owners"
	"weir/internal/shard"
	"weir/internal/sinks/kind"
	"weir/internal/sinks/prometheus/exposition"
)

// A Process is what statsd_exporter's routes and figures need from the program around the agent.
type Process struct {
	Build        figures.Build
	Reload, Quit func()
	// Reloads counts those so far, whatever asked for them.
	Reloads func() (succeeded, failed uint64)
}

// ServeExporterRoutes adds statsd_exporter's routes and figures to every scrape sink. Call it before Run.
func (a *Agent) ServeExporterRoutes(process Process) {
	p := a.pipeline
	a.ExtendScrapes(kind.Extras{
		Routes: routes.New(routes.Options{
			Version:      process.Build.Version,
			MetricsPath:  func() string { return scrapePath(p.config.Load().Sinks) },
			HasLifecycle: func() bool { return p.config.Load().Exporter.Lifecycle },
			Reload:       process.Reload,
			Quit:         process.Quit,
		}),
		OpenPaths: routes.Probes(),
		Families: func(w exposition.Writer) {
			counts := p.exporterCounts()
			counts.Build = process.Build
			counts.Reloads, counts.FailedReloads = process.Reloads()
			figures.Write(w, counts)
		},
	})
}

// scrapePath returns the path of the first sink that has one.
func scrapePath(all []config.Sink) string {
	i := slices.IndexFunc(all, func(s config.Sink) bool { return s.Path != "" })
	if i < 0 {
		return ""
	}
	return all[i].Path
}

func (p *pipeline) exporterCounts() *figures.Counts {
	c := &figures.Counts{Snapshot: p.lineSnapshot(), Work: p.lineCounts.Work(), Names: p.namesByType(), ScrapesByCode: map[int]uint64{}}
	refused := p.shards.Stats().RefusedSamples
	c.NoRoom = refused[shard.SeriesLimit] + refused[shard.MemoryLimit] + refused[shard.NameLimit]
	for _, file := range p.config.Load().Mapping.Loaded() {
		c.LoadedMappings += len(file.Rules)
	}
	for _, s := range p.sinks.Stats() {
		if s.Scrapes != nil {
			c.ScrapesInFlight += s.Scrapes.Requests.InFlight
			for code, count := range s.Scrapes.Requests.ByCode {
				c.ScrapesByCode[code] += count
			}
		}
	}
	for _, t := range p.repeaters.current() {
		if t.PacketLength > 0 {
			lines := t.LineStats()
			c.Relays = append(c.Relays, figures.Relay{Target: t.Address, Packets: t.Stats().Sent, Lines: lines.Queued, LongLines: lines.TooLong})
		}
	}
	return c
}

func (p *pipeline) namesByType() map[string]uint64 {
	p.flushing.Lock()
	defer p.flushing.Unlock()
	if p.owners == nil {
		return nil
	}
	counts := map[string]uint64{}
	for _, t := range []owners.Type{owners.Counter, owners.Gauge, owners.Summary, owners.Histogram} {
		counts[t.String()] = uint64(p.owners.Count(t))
	}
	return counts
}
