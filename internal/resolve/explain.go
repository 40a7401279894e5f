package resolve

import (
	"weir/internal/inspect/trace"
	"weir/tags"
)

// tracer gathers what the resolver does to one line.
type tracer struct {
	*trace.Line
	inName   Dialect
	written  []tags.Tag // the intrinsic tags that count, made safe
	metaKeys []string
	upgraded bool
	asSent   bool
}

// TraceTo makes the resolver note in line each step that it takes, until it is called with nil.
// Starting a trace clears r.Spelling, so that a line that is refused before Resolve shows none.
func (r *Resolver) TraceTo(line *trace.Line) {
	if line == nil {
		r.tracer = nil
		return
	}
	r.Spelling = Spelling{}
	r.tracer = &tracer{Line: line}
}

func formatName(f Format) string {
	return map[Format]string{StatsDFormat: "StatsD", ExporterFormat: "statsd_exporter", PlaintextFormat: "Graphite plaintext", Carbon2Format: "Carbon 2.0"}[f]
}

func (r *Resolver) traceDialects(style nodeStyle) {
	t, s := r.tracer, &r.Spelling
	t.Dialect(formatName(s.Format))
	if s.Format == StatsDFormat && s.Tags != "" {
		if r.options.reads(DogStatsD) {
			t.inName |= DogStatsD
		} else {
			t.Note("sanitised", "the tags after |# are ignored, since DogStatsD is turned off in [dialects]")
		}
	}
	for i, name := range [...]string{"DogStatsD", "Graphite", "InfluxDB", "Librato", "SignalFx"} {
		if t.inName&(1<<i) != 0 {
			t.Dialect(name + " tags")
		}
	}
	if style != undotted {
		t.Dialect("dotted tags")
	}
}
