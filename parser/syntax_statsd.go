package parser

import (
	"cmp"
	"strings"

	"weir/internal/memory/borrow"
	"weir/internal/resolve"
	"weir/internal/series/refusal"
	"weir/internal/table/cuckoo"
	"weir/metric"
)

// statsd adds every good sample of a StatsD line, and returns its first fault.
// Without a known type anywhere, the line may be in another format.
func (p *Parser) statsd(line string) (why Reason, hasType bool) {
	p.current = line
	name, rest, ok := cutName(line)
	if !ok {
		return NoValue, false
	}
	bar := strings.IndexByte(rest, '|')
	if bar < 0 {
		return NoType, false
	}
	values := int32(len(name) + 1)
	at := cuts{0, values, values + int32(bar), int32(len(line))}
	key := p.cache.fingerprints.of(line, at)
	var r reading
	found := p.cache.entries.Find(key)
	if found.Kind == notCached {
		found = p.findMasked(line, at, &r)
	}
	if found.Kind != notCached {
		f := p.cache.formOf(found)
		p.countMatch(f)
		return p.values(f, rest[:bar], &r, true, accepted), true
	}

	why = p.fields.split(rest)
	isSpelling := len(p.fields.clauses) == 1 && why == accepted // or the suffix holds more values
	// Each type is resolved once, or many clauses and many tags would cost their product.
	var done [resolve.Untyped]bool
	left := len(p.fields.clauses)
	for _, firstOfType := range p.fields.clauses {
		if done[firstOfType.typ] {
			continue
		}
		done[firstOfType.typ] = true
		s := resolve.Spelling{Name: name, Tags: p.fields.tags, Attachments: p.fields.attachments, Type: firstOfType.typ}
		s.Container = p.fields.container
		s.Timed = p.fields.time != 0 && s.Type.TakesTime()
		var f form
		fault := p.resolve(&f, &s, firstOfType.weight)
		if fault != accepted {
			return first(why, fault), true
		}
		r = reading{}
		if s.Timed {
			r.time = p.fields.time
		}
		if isSpelling {
			p.rememberStatsD(line, key, &f, &r)
		}
		for _, c := range p.fields.clauses {
			if c.typ == s.Type {
				f.weight, left = c.weight, left-1
				why = p.values(&f, c.values, &r, left == 0, why)
			}
		}
	}
	return why, len(p.fields.clauses) > 0 || why != BadType
}

// maskAndHash puts the key of a line without its time and exemplar in p.masker, and reports whether it has either.
func (p *Parser) maskAndHash(line string, at cuts) bool {
	m := &p.masker
	if !m.mask(line, at) {
		return false
	}
	m.key = p.cache.fingerprints.of(borrow.String(m.spelling), m.at)
	return true
}

// findMasked looks a line up without its time and exemplar, and puts those in r.
func (p *Parser) findMasked(line string, at cuts, r *reading) cuckoo.Value {
	m := &p.masker
	if !p.maskAndHash(line, at) {
		return cuckoo.Value{}
	}
	found := p.cache.entries.Find(m.key)
	r.exemplar = borrow.String(m.exemplar)
	if m.time != 0 && found.Kind != notCached && p.cache.formOf(found).typ.TakesTime() {
		r.time = m.time
	}
	return found
}

// rememberStatsD offers the cache the spelling of a line that findMasked has just missed:
// masked if it can be, or else whole if it has nothing that differs on every line.
func (p *Parser) rememberStatsD(line string, whole cuckoo.Key, f *form, r *reading) {
	m := &p.masker
	switch {
	case strings.IndexByte(line, '\r') >= 0 || strings.IndexByte(line, 0) >= 0:
		// With other values it might be two lines.
	case m.confirm(line, &p.fields, p.resolver):
		if len(m.exemplar) == 0 || p.cache.releaser != nil {
			r.exemplar = borrow.String(m.exemplar)
			p.remember(m.key, f)
		}
	case p.fields.time == 0 && p.fields.attachments == "" && len(p.resolver.Attachments) == 0:
		p.remember(whole, f)
	}
}

// values adds one clause's samples. It takes and returns the line's first
// fault. Only the last sample of a good line gets Sample.Lead, by which later stages count lines.
func (p *Parser) values(f *form, values string, r *reading, isLast bool, why Reason) Reason {
	if !p.reads(Packed) {
		// Etsy StatsD splits a line at every colon, and only the last piece has a type.
		if colon := strings.LastIndexByte(values, ':'); colon >= 0 {
			values, why = values[colon+1:], first(why, refusal.PackedOff)
		}
	}
	if f.typ == resolve.Set {
		r.whole = metric.HashMember(cmp.Or(values, "0")) // as in Etsy StatsD
		return first(why, p.emit(f, r, isLast && why == accepted))
	}
	if values == "" || values[0] == ':' || values[len(values)-1] == ':' {
		values = strings.Trim(values, ":")
	}
	if values == "" {
		return first(why, NoValue)
	}
	for rest := values; rest != ""; {
		isFirst := len(rest) == len(values)
		var fault Reason
		rest, fault = p.readValue(f, rest, r)
		if isFirst && rest != "" {
			if why == accepted && fault != accepted && continuesName(p.current, values) {
				return BadValue
			}
			if !p.hasWarned && isOddlyPacked(f.typ, values) {
				p.warnOfPacking()
			}
		}
		if fault == accepted {
			fault = p.emit(f, r, isLast && rest == "" && why == accepted)
		}
		why = first(why, fault)
	}
	return why
}

// readValue reads the first of several values, and returns the others.
func (p *Parser) readValue(f *form, values string, r *reading) (rest string, why Reason) {
	number, n := leadingNumber(values)
	text := values[:n]
	if n == 0 || n < len(values) && values[n] != ':' {
		text, _, _ = strings.Cut(values, ":")
		why = r.readNumber(f, text)
	} else {
		why = r.takeNumber(f, number, text)
	}
	if why == accepted && f.typ == resolve.Gauge && !p.options.AbsoluteGauges {
		sign := trim(text)[0]
		r.change = sign == '+' || sign == '-'
	}
	for rest = values[len(text):]; rest != "" && rest[0] == ':'; {
		rest = rest[1:]
	}
	return rest, why
}

// isOddlyPacked reports whether a counter or a gauge has several values. Clients
// pack only timers, so the first is more likely a port at the end of the name.
func isOddlyPacked(typ resolve.Type, values string) bool {
	if typ != resolve.Counter && typ != resolve.Gauge {
		return false
	}
	port, rest, _ := strings.Cut(strings.Trim(values, ":"), ":")
	return rest != "" && isNumber(port)
}

// A packingWatcher is a Handler that wants to hear of odd packing. See Handler.
type packingWatcher interface{ NotePacked(line string) }

func (p *Parser) warnOfPacking() {
	p.hasWarned = true
	if watcher, ok := p.handler.(packingWatcher); ok {
		watcher.NotePacked(p.current)
	}
}
