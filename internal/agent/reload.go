package agent

import (
	"cmp"
	"errors"
	"reflect"
	"time"

	"weir/internal/agent/obsolete"
	"weir/internal/config"
	"weir/internal/resolve"
	"weir/parser"
)

// Reload swaps the settings. Sockets, open aggregates and queues stay, and after
// an error nothing has changed. It returns the keys whose new values need a restart.
func (a *Agent) Reload(cfg config.Config) (needRestart []string, err error) {
	needRestart = keepFixed(&cfg, a.started)
	// The check saw the new HTTP address, which needs a restart. The running one may still need the token.
	if cfg.HTTPToken == "" && config.NeedsToken(cfg.HTTP) {
		cfg.HTTPToken = a.pipeline.config.Load().HTTPToken
		needRestart = append(needRestart, "http_token")
	}
	if a.pipeline.state == nil {
		cfg.State = ""
	}
	err = a.pipeline.reload(cfg)
	if err == nil && a.http != nil {
		a.http.SetMemory(httpMemory(cfg))
	}
	if err == nil {
		LogMappings(cfg.Mapping, a.log)
	}
	return needRestart, err
}

// keepFixed gives cfg the running values of the settings that a reload cannot change,
// which have the tag reload:"no". It returns the keys of those that differed.
func keepFixed(cfg *config.Config, running config.Config) (changed []string) {
	keep := func(key string, to, from reflect.Value) {
		areEmpty := to.Kind() == reflect.Slice && to.Len()+from.Len() == 0 // nil and empty are the same setting
		if !areEmpty && !reflect.DeepEqual(to.Interface(), from.Interface()) {
			changed = append(changed, key)
			to.Set(from)
		}
	}
	for field, to := range reflect.ValueOf(cfg).Elem().Fields() {
		from := reflect.ValueOf(running).FieldByIndex(field.Index)
		key := field.Tag.Get("toml")
		isFixed := field.Tag.Get("reload") == "no"
		if to.Kind() != reflect.Struct {
			if isFixed {
				keep(key, to, from)
			}
			continue
		}
		for inner, to := range to.Fields() {
			if isFixed || inner.Tag.Get("reload") == "no" {
				keep(key+"."+inner.Tag.Get("toml"), to, from.FieldByIndex(inner.Index))
			}
		}
	}
	return changed
}

// reload does all that can fail before it changes anything.
func (p *pipeline) reload(cfg config.Config) error {
	p.flushing.Lock()
	defer p.flushing.Unlock()
	if p.stopped {
		return errors.New("the agent is stopping")
	}
	host, err := cfg.Host()
	if err != nil {
		return err
	}
	next, err := p.newParsers(cfg)
	if err != nil {
		return err
	}
	err = p.sinks.Configure(cfg, host)
	if err != nil {
		return err
	}
	p.adopt(cfg, host, next)
	return nil
}

// parsers has one for each reader and one for the agent's own counters. Documents need only a resolver.
type parsers struct {
	options   parser.Options
	shared    resolve.Shared
	lines     []*parser.Parser
	own       *parser.Parser
	documents *resolve.Resolver
	outlines  []obsolete.Outline // of the mappings, if there is a state directory
}

func (p *pipeline) newParsers(cfg config.Config) (all parsers, err error) {
	all.shared = p.sharedByResolvers(cfg)
	all.options, err = resolve.Share(ParserOptions(cfg), all.shared)
	if err != nil {
		return all, err
	}
	all.documents, err = resolve.New(all.options)
	if err != nil {
		return all, err
	}
	if p.state != nil {
		all.outlines, _ = obsolete.Outlines(cfg.Mapping.Loaded(), cfg.Exporter.Names) // the files have just been compiled
	}
	share := newCacheShare(inputLimitsOf(cfg).spellings, len(p.readers))
	for _, r := range p.readers {
		one, _ := parser.New(&cachingReader{reader: r, share: share, series: p.shards.SeriesCount}, all.options) // the options have just been tried
		all.lines = append(all.lines, one)
	}
	all.own, _ = parser.New(p.own, ownOptions(all.options))
	all.documents.MarkOrigins()
	for _, one := range append([]*parser.Parser{all.own}, all.lines...) {
		one.MarkOrigins()
	}
	return all, nil
}

// adopt applies settings. Readers and requests are paused meanwhile, so that no sample
// parsed under the old views reaches a series made under the new ones.
func (p *pipeline) adopt(cfg config.Config, hostname string, next parsers) {
	for i, r := range p.readers {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.use(next.lines[i], cfg.Exporter.Lines)
	}
	p.own.use(next.own, false)
	p.lineCounts.SetRules(countedRules(cfg))
	p.reporter.Configure(cfg, hostname)
	limits := inputLimitsOf(cfg)
	own, hosts := p.seriesOptions(cfg)
	p.requestShares.Store(requestSharesOf(cfg, own.MaxBytes))
	p.ingester.WithLock(func() {
		p.ingester.Configure(next.documents, next.options, cfg.Limits.MaxSeries)
		p.centre.Configure(time.Duration(cfg.Fleet.Wait), hosts)
		p.shards.Reconfigure(own)
		p.adoptMappings(next.outlines, p.config.Load() == nil)
		p.adoptNaming(next.options, cmp.Or(p.config.Load(), &cfg))
		p.reopenObservers(cfg)
		p.adoptOwners(next.shared.Owners, limits.owners)
	})
	p.mappings.Store(next.mappings())
	p.tails.SetMemory(limits.tailing)
	p.page.SetMemory(limits.page)
	p.adoptRepeaters(cfg)
	p.adoptHealth(cfg)
	p.views = next.options.Views
	p.config.Store(&cfg)
}
