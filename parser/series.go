package parser

import (
	"slices"

	"weir/internal/borrow"
	"weir/metric"
	"weir/tags"
)

// resolver works out which series a spelling means. This is the slow half of
// parsing, and the cache keeps it off most lines.
type resolver struct {
	hasher                 metric.Hasher
	metaKeys, exemplarKeys []string // in their safe form

	// The spelling in hand.
	written []tags.Tag // its tags, before they are made safe
	builder tags.Builder
	plan    []byte
	// sawExemplar says that it will hardly come again, and is not worth caching.
	sawExemplar bool
}

func newResolver(o Options) *resolver {
	return &resolver{hasher: o.Hasher, metaKeys: safeKeys(o.MetaKeys), exemplarKeys: safeKeys(o.ExemplarKeys)}
}

func safeKeys(keys []string) []string {
	safe := make([]string, len(keys))
	for i, key := range keys {
		safe[i] = string(tags.AppendKey(nil, key))
	}
	return safe
}

// resolve returns a plan that is valid until the resolver is next used.
func (r *resolver) resolve(s spelling) (plan, Reason) {
	r.builder.Reset()
	r.written, r.sawExemplar = r.written[:0], false
	path := r.cutNameTags(s.name)
	r.readTags(s.tags, ",", ":")

	style := dottedStyle(path)
	if style == undotted && slices.ContainsFunc(r.written, isMTypeTag) {
		style = equalsStyle
	}
	r.addPath(path, style)
	for _, tag := range r.written {
		r.builder.Add(tag.Key, tag.Value)
	}

	kind, flags := s.typ.kind(), s.typ.flags()
	if style != undotted {
		var why Reason
		if kind, why = r.describe(s.typ); why != accepted {
			return "", why
		}
		flags = 0 // the unit tag says it
	}
	r.demote()
	id, meta, fault := r.builder.Build(kind == metric.Counter || kind == metric.Gauge)
	if fault != tags.Sound {
		return "", reasonFor(fault)
	}
	return r.single(id, meta, kind, flags), accepted
}

func (r *resolver) demote() {
	for _, key := range r.metaKeys {
		r.builder.Demote(key)
	}
	for _, key := range r.exemplarKeys {
		r.sawExemplar = r.sawExemplar || r.builder.Get(key) != ""
		r.builder.Demote(key)
	}
}

// single returns the plan for one series.
func (r *resolver) single(id, meta string, kind metric.Kind, flags metric.Flags) plan {
	r.plan = appendTarget(r.plan[:0], &metric.Sample{ID: id, Meta: meta, Hash: r.hasher.Sum(kind, id), Kind: kind, Flags: flags})
	return plan(borrow.String(r.plan))
}

func reasonFor(fault tags.Fault) Reason {
	return [...]Reason{
		tags.EmptyName: EmptyName, tags.TooLong: TooLong, tags.TooManyTags: TooManyTags, tags.InvalidUTF8: InvalidUTF8,
	}[fault]
}
