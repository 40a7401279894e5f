package parser

import (
	"slices"

	"weir/metric"
	"weir/tags"
)

// resolver works out which series a spelling means. This is the slow half of
// parsing, and the cache keeps it off most lines.
type resolver struct {
	plain                  *plainNames
	metaKeys, exemplarKeys []string // in their safe form

	// The spelling in hand.
	written []tags.Tag // its tags, before they are made safe
	builder tags.Builder
	cost    cost
}

func newResolver(o Options) *resolver {
	return &resolver{plain: newPlainNames(), metaKeys: safeKeys(o.MetaKeys), exemplarKeys: safeKeys(o.ExemplarKeys)}
}

func safeKeys(keys []string) []string {
	safe := make([]string, len(keys))
	for i, key := range keys {
		safe[i] = string(tags.AppendKey(nil, key))
	}
	return safe
}

// resolve returns a series that is valid until the resolver is next used.
// tagList is in DogStatsD's form.
func (r *resolver) resolve(name, tagList string, typ statsdType) (metric.Series, Reason) {
	if r.cost = cheap; tagList == "" && r.plain.match(name) {
		return metric.Series{ID: name, Kind: typ.kind()}, accepted
	}
	return r.build(name, tagList, typ)
}

func (r *resolver) build(name, tagList string, typ statsdType) (metric.Series, Reason) {
	r.builder.Reset()
	r.written, r.cost = r.written[:0], dear
	path := r.cutNameTags(name)
	r.readTags(tagList, ",", ":")

	style := dottedStyle(path)
	if style == undotted && slices.ContainsFunc(r.written, isMTypeTag) {
		style = equalsStyle
	}
	r.addPath(path, style)
	for _, tag := range r.written {
		r.builder.Add(tag.Key, tag.Value)
	}

	kind := typ.kind()
	if style != undotted {
		var why Reason
		if kind, why = r.describe(typ); why != accepted {
			return metric.Series{}, why
		}
	}
	r.demote()
	id, meta, fault := r.builder.Build(kind == metric.Counter || kind == metric.Gauge)
	if fault != tags.Sound {
		return metric.Series{}, reasonFor(fault)
	}
	return metric.Series{ID: id, Meta: meta, Kind: kind}, accepted
}

func (r *resolver) demote() {
	for _, key := range r.metaKeys {
		r.builder.Demote(key)
	}
	for _, key := range r.exemplarKeys {
		if r.builder.Get(key) != "" {
			r.cost = fleeting
		}
		r.builder.Demote(key)
	}
}

func reasonFor(fault tags.Fault) Reason {
	return [...]Reason{
		tags.EmptyName: EmptyName, tags.TooLong: TooLong, tags.TooManyTags: TooManyTags, tags.InvalidUTF8: InvalidUTF8,
	}[fault]
}
