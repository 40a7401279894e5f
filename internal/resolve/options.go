package resolve

import (
	"time"

	"weir/internal/resolve/mapping"
)

// Options say how to read lines. The zero value reads every dialect.
type Options struct {
	// Off holds the dialects that are not read.
	Off Dialect
	// AbsoluteGauges makes a signed value set a gauge, and not change it.
	AbsoluteGauges bool
	// Strict refuses Metrics 2.0 series without an mtype, or without a known unit.
	Strict bool
	// NoEvents refuses events, for a caller that has nowhere to send them.
	NoEvents bool
	// AsSent keeps the text of names and tags as it was sent. Otherwise it is made safe for carbon.
	AsSent bool
	// Interval is how far from now a Metrics 2.0 point's time may be for it to be
	// aggregated. Any other is relayed.
	Interval time.Duration

	// Rules rewrite names that are not Metrics 2.0. The first that matches applies.
	Rules []Rule
	// DropKeys are tags to remove from every series.
	DropKeys []string
	// AddTags are then given to every series that lacks their key.
	AddTags map[string]string
	// MetaKeys are tags that never change a series' identity.
	MetaKeys []string
	// ExemplarKeys are tags that become the attachments of a timer's exemplar.
	ExemplarKeys []string
	// Views then shape what is aggregated.
	Views []View

	mapping Mapping // see WithMapping
	datadog Datadog // see WithDatadog
	// See Share.
	compiled *ruleSet
	shared   Shared

	escapesKeys bool // see exportedOptions
	hasSafeName bool // see withSafeName
}

// Mapping is the part of the options that only the agent can set.
type Mapping struct {
	// Files are tried in order, after the upgrade rules.
	Files []*mapping.File
	// Lines makes the parser read statsd_exporter's grammar.
	Lines bool
	// Names gives the series that no rule matches statsd_exporter's names and values.
	Names bool
}

// WithMapping returns options that have mapping files, or act as statsd_exporter does.
func WithMapping(o Options, m Mapping) Options {
	o.mapping, o.compiled, o.shared = m, nil, Shared{}
	return o
}

// MappingOf returns what WithMapping was given.
func MappingOf(o Options) Mapping { return o.mapping }

// Datadog is the part of the options that takes lines as Datadog's agent does. Only the agent can set it.
type Datadog struct {
	// JoinRepeated keeps every value of a key that DogStatsD's tags repeat, and not only the last.
	JoinRepeated bool
	// ContainerID makes a tag of the field c:.
	ContainerID bool
	// NegativeTimes takes ms values below zero.
	NegativeTimes bool
}

// WithDatadog returns options that have d.
func WithDatadog(o Options, d Datadog) Options {
	o.datadog = d
	return o
}

// TakesNegativeTimes returns the NegativeTimes of a resolver's options.
func (r *Resolver) TakesNegativeTimes() bool { return r.options.datadog.NegativeTimes }

// Dialect is a set of ways to write a series.
type Dialect uint16

// The dialects.
const (
	DogStatsD Dialect = 1 << iota // name:1|c|#k:v
	Graphite                      // name;k=v:1|c
	InfluxDB                      // name,k=v:1|c
	Librato                       // name#k=v:1|c
	SignalFx                      // name[k=v]:1|c
	Dotted                        // name.unit=B:1|c
	Carbon2                       // k=v  meta=v 1 1800000000
	Plaintext                     // path 1 1800000000
	Packed                        // name:1:2:3|ms
)

func (o *Options) reads(d Dialect) bool { return o.Off&d == 0 }
