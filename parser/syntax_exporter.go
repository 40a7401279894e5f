package parser

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"weir/internal/inspect/trace"
	"weir/internal/memory/borrow"
	"weir/internal/resolve"
	"weir/internal/series/linecounts"
	"weir/internal/series/refusal"
	"weir/internal/text/numeral"
	"weir/tags"
)

// statsd_exporter's grammar takes the place of all other formats when it is on. Its checks are
// made in the same order as there, so that a line with two faults is counted for the same one.
// See https://github.com/prometheus/statsd_exporter#tagging-extensions
//
//	name[tags]:values|type[|field]...[:value|type[|field]...]...

// exporterLine is the line being read by that grammar.
type exporterLine struct {
	head          string // all before the first colon
	name          string // the head without its tags
	tags          []tags.Tag
	nameTags      int // how many of tags are from the head
	nameTagErrors int32
	fields        exporterFields // of the clause being read

	why   Reason // the first fault
	wrong string // the part of the line that has it, or nothing if the line ends too soon

	joinedName, spelling []byte
	trace                *trace.Line // nil but for Trace
}

// fail notes a fault in a part of the line.
func (e *exporterLine) fail(why Reason, part string) {
	if e.why == accepted {
		e.why, e.wrong = why, part
	}
}

// failSample is fail for a fault that statsd_exporter counts.
func (p *Parser) failSample(counted linecounts.SampleError, why Reason, part string) {
	p.tally.SampleErrors[counted]++
	p.exporter.fail(why, part)
}

// exporterLine is Parser.line for this grammar.
func (p *Parser) exporterLine(line string) {
	if line == "" {
		return
	}
	why := p.readExporter(line)
	if why != accepted {
		p.refuse(line, why)
	}
}

// readExporter adds every good sample of a line, and returns its first fault.
func (p *Parser) readExporter(line string) Reason {
	e := &p.exporter
	e.why = accepted
	head, rest, hasColon := strings.Cut(line, ":")
	switch {
	case !hasColon:
		p.failSample(linecounts.MalformedLine, NoValue, "")
	case head == "":
		p.failSample(linecounts.MalformedLine, EmptyName, line[:1])
	case !utf8.ValidString(line):
		p.failSample(linecounts.MalformedLine, InvalidUTF8, firstInvalid(line))
	default:
		p.splitExporterName(head)
		p.tally.TagErrors += uint64(e.nameTagErrors)
		p.readClauses(line, rest)
	}
	return e.why
}

// readClauses reads all that follows a line's first colon.
func (p *Parser) readClauses(line, rest string) {
	e := &p.exporter
	tagField := strings.Index(rest, "|#")
	values, suffix, hasBar := strings.Cut(rest, "|")
	typeWord := suffix[:fieldEnd(suffix, 0)]
	lastSample := rest[strings.LastIndexByte(values, ':')+1:]
	isPacked := len(lastSample) < len(rest)
	switch {
	case tagField >= 0 && e.nameTags > 0:
		p.failSample(linecounts.MixedTaggingStyles, refusal.MixedTags, rest[tagField+1:fieldEnd(rest, tagField+1)])
	case !hasBar:
		p.failSample(linecounts.NotEnoughParts, NoType, "")
	case isPacked && typeWord != "ms" && typeWord != "h" && typeWord != "d":
		p.failSample(linecounts.InvalidAggregateType, refusal.PackedType, values)
	case tagField >= 0 || clauseEnd(lastSample) == len(lastSample):
		p.readClause(rest, line, true)
	case isPacked:
		p.readClause(rest, "", true) // with one value, the same spelling would be several clauses
	default:
		p.readEachClause(rest)
	}
}

// maxRepeatedHead bounds the bytes of a line's name and tags times its clauses, since that is its cost.
const maxRepeatedHead = 256 << 10

// readEachClause reads a line such as a:1|c:2|ms. Each clause is cached as the line that it would be alone.
func (p *Parser) readEachClause(rest string) {
	e := &p.exporter
	for left := maxRepeatedHead; ; left -= len(e.head) {
		if left < 0 {
			p.failSample(linecounts.MalformedLine, TooLong, rest)
			return
		}
		end := clauseEnd(rest)
		e.spelling = append(append(append(e.spelling[:0], e.head...), ':'), rest[:end]...)
		p.readClause(rest[:end], borrow.String(e.spelling), end == len(rest))
		if end == len(rest) {
			return
		}
		rest = rest[end+1:]
	}
}

// readClause reads values|type|fields. alone is a line of just that clause, or empty if it must not be cached.
func (p *Parser) readClause(clause, alone string, isLast bool) {
	e, fields := &p.exporter, &p.exporter.fields
	values, _, hasBar := strings.Cut(clause, "|")
	if !hasBar {
		p.tally.Samples++
		p.failSample(linecounts.MalformedComponent, NoType, clause)
		return
	}
	p.splitExporterFields(clause, len(values))
	if e.trace != nil {
		e.traceClause(values)
	}
	var f form
	var refused Reason // by the resolver
	isResolved := false
	for hasMore := true; hasMore; {
		var text string
		text, values, hasMore = strings.Cut(values, ":")
		value, ok := p.checkSample(text, clause)
		if !ok {
			continue
		}
		if !isResolved {
			f, refused = p.exporterForm(alone, value)
			isResolved = true
		}
		why := refused
		if why == accepted {
			why = p.emitEvent(&f, value, text[0] == '+' || text[0] == '-', isLast && !hasMore && e.why == accepted)
		}
		p.countEvents(&f, fields.repeats(), why)
		switch why {
		case accepted:
		case BadValue, refusal.NegativeCounter:
			e.fail(why, text)
		default:
			e.fail(why, e.head)
		}
	}
	if isResolved {
		p.countMatch(&f)
	}
}

// checkSample counts one value of a clause. It reports whether that makes any event.
func (p *Parser) checkSample(text, clause string) (value float64, ok bool) {
	fields := &p.exporter.fields
	p.tally.Samples++
	if fields.excess != "" {
		p.failSample(linecounts.MalformedComponent, refusal.UnknownField, fields.excess)
		return 0, false
	}
	value, ok = parseFloat(text)
	switch {
	case text == "":
		p.failSample(linecounts.MalformedValue, NoValue, clause)
		return 0, false
	case !ok:
		p.failSample(linecounts.MalformedValue, BadValue, text)
		return 0, false
	}
	p.tally.TagErrors += uint64(fields.tagErrors)
	p.tally.SampleErrors[linecounts.InvalidSampleFactor] += uint64(fields.rateErrors)
	if fields.bad != "" {
		p.failSample(fields.badAs, refusal.UnknownField, fields.bad)
		return 0, false
	}
	p.tally.Tagged += uint64(oneIf(len(p.exporter.tags) > 0))
	switch amount := value / fields.rate; {
	case !fields.hasType:
		p.failSample(linecounts.IllegalEvent, refusal.UnsupportedType, fields.typeWord)
	case fields.weight == 0:
		p.exporter.fail(refusal.TimerRate, fields.rateText)
	case numeral.IsFinite(amount) || fields.typ == resolve.Counter && amount < 0 || p.keepsAnyValue(fields.typ):
		return value, true
	default:
		// statsd_exporter takes it, and its total is then useless until a restart.
		p.failSample(linecounts.MalformedValue, BadValue, text)
	}
	return 0, false
}

// keepsAnyValue reports whether a type takes NaN and infinity. A view could make a gauge's values part of a total.
func (p *Parser) keepsAnyValue(typ resolve.Type) bool {
	return typ == resolve.Gauge && p.isExporter && len(p.options.Views) == 0
}

// parseFloat reads whatever Go does.
func parseFloat(s string) (float64, bool) {
	if v, n := leadingNumber(s); n == len(s) && n > 0 {
		return v, true
	}
	v, err := strconv.ParseFloat(s, 64)
	return v, err == nil
}

// firstInvalid returns the first byte that is not UTF-8.
func firstInvalid(s string) string {
	for i, c := range s {
		if c == utf8.RuneError && !strings.HasPrefix(s[i:], "\ufffd") {
			return s[i : i+1]
		}
	}
	return ""
}
