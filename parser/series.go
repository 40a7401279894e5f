package parser

import (
	"slices"

	"weir/internal/borrow"
	"weir/metric"
	"weir/tags"
)

// spelling is a series as a sender wrote it.
type spelling struct {
	format format
	typ    statsdType
	name   string // for Carbon 2.0, the intrinsic tags
	tags   string // in DogStatsD's form; for Carbon 2.0, the meta tags
	// Of an event or a service check.
	host, details string
}

type format uint8

const (
	statsdFormat format = iota
	plaintextFormat
	carbon2Format
	eventFormat
)

// resolver works out which series a spelling means. This is the slow half of
// parsing, and the cache keeps it off most lines.
type resolver struct {
	options Options
	plain   *plainNames
	rules   []rule
	policy  policy

	// The spelling in hand.
	written []tags.Tag // its tags, before they are made safe
	builder tags.Builder
	parts   []string // what a rule's pattern has matched
	scratch []byte

	// What it means, until the resolver is next used.
	series  []metric.Series
	targets []target
	text    []byte // holds their strings
	cost    cost
}

func newResolver(o Options) (*resolver, error) {
	rules, err := compileRules(o.Rules)
	return &resolver{options: o, plain: newPlainNames(), rules: rules, policy: newPolicy(o)}, err
}

func (r *resolver) resolve(s *spelling) Reason {
	r.series, r.targets, r.text = r.series[:0], r.targets[:0], r.text[:0]
	if s.format == statsdFormat && s.tags == "" && s.host == "" && r.plain.match(s.name) && r.policy.isSimple && r.findRule(s.name) == nil {
		if r.cost = cheap; len(r.rules) > 0 {
			r.cost = dear
		}
		r.series = append(r.series, metric.Series{ID: r.keep(s.name, r.policy.addedList), Kind: s.typ.kind()})
		r.targets = append(r.targets, target{op: s.typ.op(), flags: s.typ.flags()})
		return accepted
	}
	return r.build(s)
}

func (r *resolver) build(s *spelling) Reason {
	r.builder.Reset()
	r.cost = dear
	path := r.readTags(s)
	if s.format == eventFormat {
		r.builder.AddNodes("event")
		r.addWritten()
		r.addEventDetails(s.details)
		return r.finish(metric.Event, target{})
	}
	style := undotted
	if r.options.reads(Dotted) {
		style = dottedStyle(path)
	}
	if s.format == carbon2Format || style != undotted || slices.ContainsFunc(r.written, isMTypeTag) {
		return r.metrics20(s, path, style)
	}

	t := target{op: s.typ.op(), flags: s.typ.flags()}
	if s.format == plaintextFormat {
		r.builder.SetPath(path)
		t.flags |= metric.Verbatim
	} else {
		r.builder.AddNodes(path)
	}
	r.addWritten()
	if len(r.rules) > 0 {
		if rule := r.findRule(r.keep(r.builder.Name(), "")); rule != nil {
			return r.upgrade(rule, s.typ, t)
		}
	}
	return r.finish(s.typ.kind(), t)
}

func (r *resolver) addWritten() {
	for _, tag := range r.written {
		r.builder.Add(tag.Key, tag.Value)
	}
}

// finish adds the series in the builder to the result.
func (r *resolver) finish(kind metric.Kind, t target) Reason {
	if r.policy.apply(&r.builder) {
		r.cost = fleeting
	}
	id, meta, fault := r.builder.Build(kind == metric.Counter || kind == metric.Gauge)
	if fault != tags.Sound {
		return reasonFor(fault)
	}
	if len(r.series) == 0 || r.series[0].ID != id || r.series[0].Kind != kind {
		r.series = append(r.series, metric.Series{ID: r.keep(id, ""), Meta: r.keep(meta, ""), Kind: kind})
		r.targets = append(r.targets, t)
	}
	return accepted
}

// keep joins two strings in a copy that outlasts the builder's contents.
func (r *resolver) keep(a, b string) string {
	start := len(r.text)
	r.text = append(append(r.text, a...), b...)
	return borrow.String(r.text[start:])
}

func reasonFor(fault tags.Fault) Reason {
	return [...]Reason{
		tags.EmptyName: EmptyName, tags.TooLong: TooLong, tags.TooManyTags: TooManyTags, tags.InvalidUTF8: InvalidUTF8,
	}[fault]
}
