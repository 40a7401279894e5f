package resolve

import (
	"weir/metric"
	"weir/tags"
)

// Spelling is a series as a sender wrote it: a line without its values.
type Spelling struct {
	Format      Format
	Type        Type
	Name        string // for Carbon 2.0, the intrinsic tags
	Tags        string // in DogStatsD's form; for Carbon 2.0, the meta tags
	Attachments string // of an exemplar, as a URL query
	Container   string // DogStatsD's field c:
	Timed       bool   // the line has its own time, so it may be relayed
	// SplitTags are the tags of ExporterFormat, as they were sent. Of two with one key the last wins.
	SplitTags []tags.Tag
	// Increment is a counter's value in ExporterFormat. One that is refused for its sign claims no name.
	Increment float64
	// Of an event or a service check.
	Host, Details string
	meta          []tags.Tag // of a document's value
}

// Format is the kind of input that a spelling comes from.
type Format uint8

// The formats.
const (
	StatsDFormat Format = iota
	PlaintextFormat
	Carbon2Format
	EventFormat
	ExporterFormat // Name is the raw name without its tags, which are in SplitTags
	documentFormat // its tags are in Resolver.Written already
)

// Type is a StatsD line's type: the letters after its value.
type Type uint8

// The types.
const (
	Counter   Type = iota // c, m
	Gauge                 // g
	Millis                // ms
	Histogram             // h, d
	Set                   // s
	Untyped               // a line in Graphite's or Carbon 2.0's form
)

func (t Type) kind() metric.Kind {
	return [...]metric.Kind{metric.Counter, metric.Gauge, metric.Timer, metric.Timer, metric.Set, metric.Gauge}[t]
}

func (t Type) op() metric.Op {
	return [...]metric.Op{metric.Add, metric.Replace, metric.Observe, metric.Observe, metric.Include, metric.Replace}[t]
}

// TakesTime reports whether a line's own time counts, as in DogStatsD.
func (t Type) TakesTime() bool { return t == Counter || t == Gauge }

func (t Type) flags() metric.Flags {
	if t == Millis {
		return metric.Millis
	}
	return 0
}
