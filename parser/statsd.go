package parser

import (
	"cmp"
	"strings"

	"weir/internal/numeral"
	"weir/metric"
)

// statsd adds every good sample of a StatsD line, and returns its first fault.
func (p *Parser) statsd(line string) Reason {
	name, rest, ok := strings.Cut(line, ":")
	if !ok {
		return NoValue
	}
	bar := strings.IndexByte(rest, '|')
	if bar < 0 {
		return NoType
	}
	values := int32(len(name) + 1)
	if e := p.cache.find(line, &cuts{0, values, values + int32(bar), int32(len(line))}); e != nil {
		return p.values(&e.Value, rest[:bar], true, accepted)
	}

	why := p.fields.split(rest)
	for i, c := range p.fields.clauses {
		var fault Reason
		if p.series, fault = p.resolver.resolve(name, p.fields.tags, c.typ); fault != accepted {
			return first(why, fault)
		}
		f := c.form()
		// The suffix of a line with several clauses holds values.
		if len(p.fields.clauses) == 1 && why == accepted {
			p.cache.offer(&f, &p.series, p.resolver.cost)
		}
		why = p.values(&f, c.values, i == len(p.fields.clauses)-1, why)
	}
	return why
}

func (c clause) form() form {
	if c.typ == gaugeType {
		c.weight = 1
	}
	const harmless = 1e100 // times any plain number
	return form{weight: c.weight, op: c.typ.op(), flags: c.typ.flags(), typ: c.typ, quick: c.typ != setType && c.weight < harmless}
}

// values adds one clause's samples. It takes and returns the line's first
// fault. The lead is a line's last sample, when it is known to be good.
func (p *Parser) values(f *form, values string, isLast bool, why Reason) Reason {
	s := &p.sample[0]
	if f.typ == setType {
		f.fill(s)
		s.Member = metric.HashMember(cmp.Or(values, "0")) // as in Etsy StatsD
		p.emit(f, isLast && why == accepted)
		return why
	}
	if values = strings.Trim(values, ":"); values == "" {
		return first(why, NoValue)
	}
	for values != "" {
		var text string
		if text, values, _ = strings.Cut(values, ":"); text == "" {
			continue
		}
		f.fill(s)
		fault := p.readNumber(s, f.typ, text)
		if why = first(why, fault); fault == accepted {
			p.emit(f, isLast && values == "" && why == accepted)
		}
	}
	return why
}

func (p *Parser) readNumber(s *metric.Sample, typ statsdType, text string) Reason {
	var ok bool
	switch s.Value, ok = parseNumber(text); {
	case !ok, typ == counterType && !numeral.IsFinite(s.Value*s.Weight):
		return BadValue
	case typ == millisType && s.Value < 0:
		return NegativeTimer
	case typ == gaugeType && !p.absoluteGauges:
		if sign := trim(text)[0]; sign == '+' || sign == '-' {
			s.Op = metric.Add
		}
	}
	return accepted
}

// emit hands Parser.sample on.
func (p *Parser) emit(f *form, lead bool) {
	if p.sample[0].Lead = lead; f.aliased {
		p.sink.Add(p.sample[:])
	} else {
		p.sink.AddTo(&p.series, &p.sample[0])
	}
}
