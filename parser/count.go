package parser

import (
	"weir/internal/resolve"
	"weir/internal/series/linecounts"
	"weir/internal/series/refusal"
)

// A lineCounter is a Handler that publishes what the parser counts, as the agent's does.
type lineCounter interface {
	// LineCounts returns a tally that is up to date after each Parse, and where conflicts go.
	LineCounts() (*linecounts.Tally, *linecounts.Counts)
	// IsStream reports whether payloads are from a connection. Only there does statsd_exporter take CRLF for a line end.
	IsStream() bool
}

// counted is what a line of some form adds to the counts.
type counted struct {
	rule    int32 // as in resolve.Match
	outcome resolve.Outcome

	// These are for statsd_exporter's grammar.
	isTagged              bool
	nameTagErrors         int32 // for each line
	tagErrors, rateErrors int32 // for each sample
}

func (p *Parser) startCounting() {
	counter, ok := p.handler.(lineCounter)
	if !ok {
		p.tally, p.counts = new(linecounts.Tally), new(linecounts.Counts)
		return
	}
	p.tally, p.counts = counter.LineCounts()
	p.isStream = counter.IsStream()
}

// countMatch counts a line for its rule, and as a conflict if it is one.
func (p *Parser) countMatch(f *form) {
	if f.counted.rule != 0 {
		p.tally.AddMatches(int(f.counted.rule-1), 1)
	}
	if !p.isExporter { // which counts each event
		p.countConflict(f, 1)
	}
}

// countConflict counts events if f is a conflict.
func (p *Parser) countConflict(f *form, events uint64) {
	if f.counted.outcome == resolve.Conflict {
		p.counts.AddConflict(eventType(f.typ), f.conflict, events)
	}
}

// countLines counts all but the events of lines whose every sample is well formed.
func (p *Parser) countLines(f *form, lines, samples uint64) {
	t, c := p.tally, &f.counted
	if c.rule != 0 {
		t.AddMatches(int(c.rule-1), lines)
	}
	if !p.isExporter {
		return
	}
	t.Samples += samples
	t.Tagged += samples * uint64(oneIf(c.isTagged))
	t.TagErrors += lines*uint64(c.nameTagErrors) + samples*uint64(c.tagErrors)
	t.SampleErrors[linecounts.InvalidSampleFactor] += samples * uint64(c.rateErrors)
}

// countEvents counts events of statsd_exporter's grammar that were accepted, or refused for one reason.
func (p *Parser) countEvents(f *form, events uint64, why Reason) {
	t, c := p.tally, &f.counted
	switch {
	case c.outcome == resolve.Dropped:
		t.Dropped += events
	case c.outcome == resolve.EmptyName:
		t.EmptyName += events
	case c.rule != 0:
		t.Mapped += events
	default:
		t.Unmapped += events
	}
	switch why {
	case accepted:
		t.Events[eventType(f.typ)] += events
	case refusal.NegativeCounter:
		t.NegativeCounter += events
	default:
		p.countConflict(f, events)
	}
}

// countLinear counts the lines that addLinear has taken.
func (p *Parser) countLinear() {
	for _, kind := range p.run.uncounted {
		f, l := &p.cache.shared[kind], &p.cache.linear[kind]
		p.countLines(f, l.lines, l.lines+l.packed)
		if p.isExporter {
			p.countEvents(f, (l.lines+l.packed)*uint64(f.weight), accepted)
		}
		l.lines, l.packed = 0, 0
	}
	p.run.uncounted = p.run.uncounted[:0]
}

func eventType(typ resolve.Type) linecounts.Type {
	switch typ {
	case resolve.Counter:
		return linecounts.Counter
	case resolve.Millis, resolve.Histogram:
		return linecounts.Observer
	}
	return linecounts.Gauge
}
