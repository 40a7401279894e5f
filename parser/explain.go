package parser

import (
	"fmt"
	"strings"

	"weir/internal/inspect/trace"
	"weir/internal/resolve"
)

// Trace is a slow Parse that also gives an account of each line, after the handler
// has had it. It serves the command weir explain, and the account may change.
func (p *Parser) Trace(payload string, each func(*trace.Line)) {
	for raw := range strings.SplitSeq(payload, "\n") {
		if p.isExporter && raw != "" {
			each(p.traceExporterLine(raw))
			continue
		}
		for raw != "" {
			var piece string
			piece, raw = cutAtStrayEnd(raw)
			if trim(piece) != "" {
				each(p.traceLine(piece))
			}
		}
	}
}

func (p *Parser) traceLine(piece string) *trace.Line {
	t := &trace.Line{Text: piece}
	line := trim(piece)
	p.clock.reset()
	p.cache.clear()
	p.fields = fields{}
	p.resolver.TraceTo(t)
	why := p.read(line, piece)
	p.sendPending()
	p.resolver.TraceTo(nil)
	if line != piece {
		t.Note("sanitised", "stray bytes around the line are ignored")
	}
	p.traceValues(t, line)
	if why != accepted {
		p.handler.Refuse(line, why)
		start := strings.Index(piece, line)
		if strings.HasPrefix(line, "_e{") {
			line = piece[start:] // its text may end in spaces
		}
		wrong := p.locateFault(line, why)
		t.Wrong = trace.Span{Start: start + wrong.Start, End: start + wrong.End}
	}
	return t
}

func (p *Parser) traceValues(t *trace.Line, line string) {
	_, value, stamp, _ := splitTimed(line)
	switch {
	case strings.HasPrefix(line, "_e{"):
		t.Dialects = []string{"DogStatsD event"}
	case strings.HasPrefix(line, "_sc|"):
		t.Dialects = []string{"DogStatsD service check"}
		if status := strings.Split(line+"|", "|")[2]; isStatus(status) {
			t.Values = []string{status + " (" + [...]string{"OK", "warning", "critical", "unknown"}[status[0]-'0'] + ")"}
		}
	case p.resolver.Spelling.Type == resolve.Untyped:
		t.Values = []string{value + " (at the time " + stamp + ")"}
	case len(p.fields.clauses) > 0:
		for _, c := range p.fields.clauses {
			p.traceClause(t, c)
		}
	}
}

func (p *Parser) traceClause(t *trace.Line, c clause) {
	if !p.reads(Packed) {
		c.values = c.values[strings.LastIndexByte(c.values, ':')+1:]
	}
	t.Values = append(t.Values, c.describe())
	if isOddlyPacked(c.typ, c.values) {
		t.Note("note", "these are packed values, though clients pack only timers; if the name ends in a port, see dialects.packed")
	}
	if c.typ == resolve.Gauge && !p.options.AbsoluteGauges && p.fields.time == 0 && strings.HasPrefix(trim(c.values), "-") {
		t.Note("note", "a signed value is added to the gauge; if it is meant as a level below zero, see gauges.deltas")
	}
}

func (c clause) describe() string {
	text := [...]string{"counter", "gauge", "timer in ms", "histogram", "set member"}[c.typ]
	if c.weight != 1 && c.typ != resolve.Set {
		text += fmt.Sprintf(", sampled at %.6g", 1/c.weight)
	}
	return c.values + " (" + text + ")"
}
