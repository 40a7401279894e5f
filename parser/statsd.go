package parser

import (
	"strings"

	"weir/internal/numeral"
	"weir/metric"
)

// statsd reads a StatsD line.
func (p *Parser) statsd(line string) Reason {
	colon := strings.IndexByte(line, ':')
	if colon < 0 {
		return NoValue
	}
	name, rest := line[:colon], line[colon+1:]
	if value, typ, tagList, ok := splitCommon(rest); ok {
		p.setNumber(typ, value, 1, false)
		return p.emit(spelling{name, tagList, typ}, true)
	}
	return p.clauses(name, rest)
}

// splitCommon is a short cut for what follows the name in nearly every line:
// one plain number, its type, and perhaps tags. Parser.clauses reads the same
// lines to the same effect, and all others.
func splitCommon(s string) (value float64, typ statsdType, tagList string, ok bool) {
	value, n := leadingDecimal(s)
	if n == 0 || n == len(s) || s[n] != '|' {
		return 0, 0, "", false
	}
	word, rest := cutWord(s[n+1:])
	if typ, ok = parseType(word); !ok || typ == setType {
		return 0, 0, "", false
	}
	if rest == "" {
		return value, typ, "", true
	}
	tagList, ok = strings.CutPrefix(rest, "|#")
	return value, typ, tagList, ok && strings.IndexByte(tagList, '|') < 0
}

// clauses adds every good sample of a line, and returns its first fault.
func (p *Parser) clauses(name, rest string) Reason {
	why := p.fields.split(rest)
	for i, c := range p.fields.clauses {
		isLast := i == len(p.fields.clauses)-1
		why = p.clause(spelling{name, p.fields.tags, c.typ}, c, isLast, why)
	}
	return why
}

// clause adds one clause's samples. It takes and returns the line's first
// fault. The lead is a line's last sample, when it is known to be good.
func (p *Parser) clause(series spelling, c clause, isLast bool, why Reason) Reason {
	if c.typ == setType {
		if c.values == "" {
			c.values = "0" // as in Etsy StatsD
		}
		p.sample.Op, p.sample.Member = metric.Include, metric.HashMember(c.values)
		return first(why, p.emit(series, isLast && why == accepted))
	}
	values := strings.Trim(c.values, ":")
	if values == "" {
		return first(why, NoValue)
	}
	var targets plan
	for values != "" {
		var text string
		if text, values, _ = strings.Cut(values, ":"); text == "" {
			continue
		}
		fault := p.readNumber(c, text)
		if fault == accepted && targets == "" {
			// Resolved once, or a long name with many values would cost their product.
			if targets, fault = p.lookUp(series); fault != accepted {
				return first(why, fault)
			}
		}
		if why = first(why, fault); fault == accepted {
			p.follow(targets, isLast && values == "" && why == accepted)
		}
	}
	return why
}

func (p *Parser) readNumber(c clause, text string) Reason {
	value, ok := parseNumber(text)
	switch {
	case !ok, c.typ == counterType && !numeral.IsFinite(value*c.weight):
		return BadValue
	case c.typ == millisType && value < 0:
		return NegativeTimer
	}
	sign := trim(text)[0]
	p.setNumber(c.typ, value, c.weight, sign == '+' || sign == '-')
	return accepted
}

// setNumber fills in the half of the sample that changes from line to line.
func (p *Parser) setNumber(typ statsdType, value, weight float64, signed bool) {
	s := &p.sample
	switch {
	case typ == counterType:
		s.Op, s.Value = metric.Add, value*weight
	case typ != gaugeType:
		s.Op, s.Value, s.Weight = metric.Observe, value, weight
	case signed && !p.absoluteGauges:
		s.Op, s.Value = metric.Add, value
	default:
		s.Op, s.Value = metric.Replace, value
	}
}

// emit fills in the other half, the series, and hands the sample on.
func (p *Parser) emit(series spelling, lead bool) Reason {
	if p.isOwnID(series) {
		s := &p.sample
		s.ID, s.Meta, s.Kind, s.Flags, s.Lead = series.name, "", series.typ.kind(), series.typ.flags(), lead
		s.Hash = p.hasher.Sum(s.Kind, s.ID)
		p.sink.Add(s)
		return accepted
	}
	targets, why := p.remembered(series)
	p.follow(targets, lead)
	return why
}

// follow hands the sample to each series in a plan.
func (p *Parser) follow(targets plan, lead bool) {
	for targets != "" {
		targets = targets.next(&p.sample)
		p.sample.Lead, lead = lead, false
		p.sink.Add(&p.sample)
	}
}
