package resolve

import (
	"fmt"
	"strings"

	"weir/internal/memory/borrow"
	"weir/internal/resolve/mapping"
	"weir/internal/resolve/owners"
	"weir/internal/series/escape"
	"weir/internal/series/mapped"
	"weir/internal/series/refusal"
	"weir/metric"
	"weir/tags"
)

// A series that a mapping file or Mapping.Names has named is exported: its name and keys are
// valid in Prometheus, and its values are kept as sent, whatever Options.AsSent says.

// IsExported reports whether a descriptor, which may be nil, is that of an exported series.
func IsExported(d *metric.Descriptor) bool {
	return d != nil && d.Mapping != nil && d.Mapping.HasFinalName
}

// exportedOptions returns options whose policy and views are for exported series.
func exportedOptions(o Options) Options {
	o.hasSafeName = !o.AsSent
	o.AsSent, o.escapesKeys = true, true
	added := map[string]string{}
	for key, value := range o.AddTags {
		added[o.tagKey(key)] = value
	}
	o.AddTags = added
	return o
}

// beginExport makes the builder, the policy and the views those for exported series, until endExport.
// It returns the target with the rule's conversion of values.
func (r *Resolver) beginExport(e *export, typ Type, t Target) Target {
	r.export = e
	if r.exportShaping == nil {
		r.exportShaping, _ = newShaping(exportedOptions(r.options)) // New has compiled the same views
	}
	r.shaping = r.exportShaping
	r.builder.AsSent = true
	if typ == Millis {
		t.Flags &^= metric.Millis
		t.Transform.factor = -1000
	}
	if e.scale != 1 && typ != Set {
		t.Transform.scale, t.Transform.isScaled = e.scale, true
	}
	return t
}

func (r *Resolver) endExport() {
	r.export = nil
	r.shaping = r.usualShaping
	r.builder.AsSent = r.options.AsSent
}

// nameFor returns a rule's name as the builder is to get it. It is valid until the next call, or that of keyFor.
func (r *Resolver) nameFor(name string) string {
	if r.export == nil {
		return name
	}
	r.escaped = mapping.AppendEscaped(r.escaped[:0], name)
	return borrow.String(r.escaped)
}

// keyFor is nameFor for a tag's key.
func (r *Resolver) keyFor(key string) string {
	if r.export == nil {
		return key
	}
	return r.labelKey(key)
}

func (r *Resolver) labelKey(key string) string {
	r.escaped = appendLabelKey(r.escaped[:0], key)
	if r.isObserversKey(borrow.String(r.escaped)) {
		r.escaped = append(append(r.escaped[:0], exportedPrefix...), key...)
	}
	if r.tracer != nil && key != borrow.String(r.escaped) {
		r.tracer.Note("mapping", fmt.Sprintf("the key %s becomes %s", key, r.escaped))
	}
	return borrow.String(r.escaped)
}

// exportedPrefix goes before a key that Prometheus keeps for itself, as it does in a scrape.
const exportedPrefix = "exported_"

// appendLabelKey escapes a key. dst must be empty.
func appendLabelKey(dst []byte, key string) []byte {
	dst = mapping.AppendEscaped(dst, key)
	if strings.HasPrefix(borrow.String(dst), "__") {
		return mapping.AppendEscaped(append(dst[:0], exportedPrefix...), key)
	}
	return dst
}

func (r *Resolver) isObserversKey(key string) bool {
	if key != "quantile" && key != "le" {
		return false
	}
	t := FamilyType(r.Spelling.Type.kind(), r.export.timer.Mapping)
	return t == owners.Summary && key == "quantile" || t == owners.Histogram && key == "le"
}

// FamilyType returns the type under which an exported series claims its name.
func FamilyType(kind metric.Kind, o *mapped.Options) owners.Type {
	switch {
	case kind == metric.Counter:
		return owners.Counter
	case kind == metric.Set:
		return owners.Set
	case kind != metric.Timer:
		return owners.Gauge
	case o.Observer == mapped.Histogram:
		return owners.Histogram
	}
	return owners.Summary
}

// claimName refuses the exported series in the builder if another type has its name.
func (r *Resolver) claimName(kind metric.Kind, id string) refusal.Reason {
	if r.owners == nil {
		return refusal.None
	}
	if r.Spelling.Increment*r.export.scale < 0 {
		return refusal.NegativeCounter
	}
	name, t := r.builder.Name(), FamilyType(kind, r.export.timer.Mapping)
	rival := r.owners.Claim(name, t, r.keysOf(id))
	if rival.Type == owners.None {
		return refusal.None
	}
	if r.tracer != nil {
		r.tracer.Note("mapping", fmt.Sprintf("the %s %s clashes with the %s %s, which came first", t, name, rival.Type, rival.Stem+rival.Suffix))
	}
	r.Match.Outcome, r.Match.Name = Conflict, r.storeText(name, "")
	return refusal.TypeConflict
}

// OwnersVersion changes when a spelling that was a Conflict may be one no longer.
func OwnersVersion(r *Resolver) uint64 { return r.owners.Version() }

// keysOf returns the label keys of the series in the builder. As in statsd_exporter, a rule's empty labels count.
func (r *Resolver) keysOf(id string) owners.Keys {
	keys := owners.NoKeys
	_, list := tags.Split(id)
	for key := range tags.All(list) {
		keys = r.owners.With(keys, tags.Text(key))
	}
	for _, tag := range r.export.labels {
		if r.builder.Get(tag.key) == "" {
			keys = r.owners.With(keys, tag.key)
		}
	}
	return keys
}

// buildID is Builder.Build. For an exported series it also escapes a letter wherever
// that keeps Weir's own rules from applying, which changes no text.
func (r *Resolver) buildID(kind metric.Kind) (id, meta string, fault tags.Fault) {
	b := &r.builder
	id, meta, fault = b.Build(isLeaf(kind))
	if r.export == nil {
		return id, meta, fault
	}
	if name := b.Name(); fault == tags.TooLong && len(name) > tags.MaxLastNode {
		// Without tags, the name is too long for carbon. The Graphite encoder shortens one that has an escape.
		const filler = ";_=_"
		b.Add("_", "_")
		id, meta, fault = b.Build(true)
		if id != name+filler {
			return "", "", tags.TooLong
		}
		return escape.Initial(name), meta, fault
	}
	if mtype := b.Get(tags.MType); mtype != "" && fault == tags.Sound {
		// Here it is a label like any other, and does not make the series Metrics 2.0.
		name, list := tags.Split(id)
		hidden := tags.Tag{Key: escape.PlainMType, Value: tags.Get(list, tags.MType)}
		id = string(tags.AppendWith([]byte(name), list, hidden, tags.Tag{Key: tags.MType}))
	}
	return id, meta, fault
}

// descriptorFor returns the descriptor of the series in the builder, before views.
func (r *Resolver) descriptorFor(kind metric.Kind) *metric.Descriptor {
	own := r.described
	if r.export != nil {
		own = r.export.descriptor(kind)
	}
	switch {
	case own == nil:
		return r.source
	case r.source == nil:
		return own
	}
	d := *r.source
	d.Mapping = own.Mapping
	if r.export == nil {
		return &d
	}
	d.Name = ""
	if own.Description != mapping.DefaultHelp || d.Description == "" {
		d.Description = own.Description
	}
	if own.Buckets.Scheme != metric.Automatic {
		d.Buckets = own.Buckets
	}
	if r.export.scale != 1 {
		d.Unit = ""
		if isLeaf(kind) {
			d.Type = metric.Double
		}
	}
	return &d
}
