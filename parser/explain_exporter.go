package parser

import (
	"fmt"
	"strings"

	"weir/internal/inspect/trace"
	"weir/internal/memory/borrow"
	"weir/internal/resolve"
)

// traceExporterLine is traceLine for statsd_exporter's grammar.
func (p *Parser) traceExporterLine(text string) *trace.Line {
	t, e := &trace.Line{Text: text}, &p.exporter
	p.cache.clear()
	*e = exporterLine{trace: t}
	buffer := []byte(text)
	p.resolver.TraceTo(t)
	why := p.readExporter(borrow.String(buffer))
	p.sendPending()
	p.resolver.TraceTo(nil)
	e.trace = nil
	if why == accepted {
		return t
	}
	p.handler.Refuse(text, why)
	t.Wrong = span(len(text), 0)
	if e.wrong != "" {
		start, _ := borrow.Offset(buffer, e.wrong)
		t.Wrong = span(start, len(e.wrong))
	}
	return t
}

// traceClause describes the clause that has just been split.
func (e *exporterLine) traceClause(values string) {
	t, f := e.trace, &e.fields
	t.Dialect("statsd_exporter")
	if f.hasType && f.weight > 0 {
		text := clause{values: values, typ: f.typ, weight: 1 / f.rate}.describe()
		if f.weight > 1 {
			text = fmt.Sprintf("%s, observed %.0f times)", strings.TrimSuffix(text, ")"), f.weight)
		}
		t.Values = append(t.Values, text)
	}
	if e.nameTagErrors+f.tagErrors > 0 {
		t.Note("sanitised", "tags that lack a key, a value or a bracket are skipped")
	}
	if f.rateErrors > 0 && f.typ != resolve.Gauge {
		t.Note("note", "the sample rate cannot be read, and is ignored")
	}
}
