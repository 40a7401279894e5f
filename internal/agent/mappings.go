package agent

import (
	"reflect"

	"weir/internal/config"
	"weir/internal/inspect/page"
	"weir/internal/resolve"
	"weir/internal/resolve/owners"
	"weir/internal/resolve/unmapped"
	"weir/internal/shard"
	"weir/metric"
	"weir/tags"
)

// hasRules reports whether any setting renames series, so that the page has help to give with it.
func hasRules(cfg config.Config) bool {
	return cfg.Exporter.Names || len(cfg.Mapping.Files) > 0 || len(cfg.Upgrades) > 0
}

// sharedByResolvers returns what the resolvers of new settings write to. The registry of names outlasts a reload.
func (p *pipeline) sharedByResolvers(cfg config.Config) (s resolve.Shared) {
	if cfg.Exporter.Names {
		s.Owners = p.owners
		if s.Owners == nil {
			s.Owners = owners.New(0)
		}
	}
	if hasRules(cfg) {
		s.Unmapped = unmapped.NewSample()
	}
	return s
}

// mappings returns what the page shows of the rules, or nil.
func (all *parsers) mappings() *page.Mappings {
	if all.shared.Unmapped == nil {
		return nil
	}
	return &page.Mappings{Rules: resolve.ListRules(all.options), Unmapped: all.shared.Unmapped}
}

// adoptOwners starts to use a registry, which may be nil. A new one gets the names of the series that exist.
func (p *pipeline) adoptOwners(registry *owners.Registry, maxBytes int) {
	isNew := registry != p.owners
	p.owners = registry
	if registry == nil {
		return
	}
	registry.SetMemory(maxBytes)
	if isNew {
		shard.Visit(p.shards, false, func() nameClaimer { return nameClaimer{registry} })
	}
}

// reopenObservers lets changed mapping files turn a summary into a histogram, or the reverse.
func (p *pipeline) reopenObservers(next config.Config) {
	old := p.config.Load()
	if p.owners != nil && old != nil && !reflect.DeepEqual(old.Mapping.Loaded(), next.Mapping.Loaded()) {
		p.owners.ReopenObservers()
	}
}

// deleteReplaced deletes the series whose names have gone to another type.
func (p *pipeline) deleteReplaced() {
	if p.owners == nil || !p.owners.TakeReplaced() {
		return
	}
	p.shards.DeleteFunc(func(kind metric.Kind, id string, d *metric.Descriptor, _ bool) bool {
		return resolve.IsExported(d) && p.owners.HasLost(nameOfID(id), resolve.FamilyType(kind, d.Mapping))
	})
}

// freeNames makes room in a full registry.
func (p *pipeline) freeNames() {
	if p.owners != nil {
		p.owners.Sweep(func(keep func(name string)) {
			shard.Visit(p.shards, false, func() nameKeeper { return keep })
		})
	}
}

func nameOfID(id string) string {
	name, _ := tags.Split(id)
	return tags.Text(name)
}

// A nameClaimer claims the name of each exported series.
type nameClaimer struct{ registry *owners.Registry }

func (nameClaimer) Wants(metric.Kind, string) bool { return true }

func (c nameClaimer) Take(p *metric.Point, _ uint32) {
	if resolve.IsExported(p.Descriptor) {
		c.registry.Restore(nameOfID(p.ID), resolve.FamilyType(p.Kind, p.Descriptor.Mapping))
	}
}

// A nameKeeper is called with the name of each series.
type nameKeeper func(name string)

func (keep nameKeeper) Wants(_ metric.Kind, id string) bool {
	keep(nameOfID(id))
	return false
}

func (nameKeeper) Take(*metric.Point, uint32) {}
