package parser

import (
	"weir/internal/memory/borrow"
	"weir/internal/resolve"
	"weir/internal/series/refusal"
	"weir/internal/table/cuckoo"
	"weir/internal/text/numeral"
)

// exporterForm finds or resolves the form of the clause that has just been split. value is its first good one.
func (p *Parser) exporterForm(alone string, value float64) (form, Reason) {
	e, fields := &p.exporter, &p.exporter.fields
	key, isCacheable := p.exporterKey(alone)
	if isCacheable {
		if found := p.cache.entries.Find(key); found.Kind != notCached {
			return *p.cache.formOf(found), accepted
		}
	}
	s := resolve.Spelling{Format: resolve.ExporterFormat, Type: fields.typ, Name: e.name, SplitTags: e.tags}
	if s.Type == resolve.Counter {
		s.Increment = value / fields.rate
	}
	var f form
	why := p.resolve(&f, &s, fields.weight)
	f.rate = fields.rate
	f.counted.isTagged = len(e.tags) > 0
	f.counted.nameTagErrors, f.counted.tagErrors, f.counted.rateErrors = e.nameTagErrors, fields.tagErrors, fields.rateErrors
	// A conflict keeps no scale, so emitEvent must be able to take that for positive.
	hidesSign := f.conflict != "" && s.Type == resolve.Counter && s.Increment <= 0
	if why == accepted && isCacheable && !hidesSign {
		p.remember(key, &f)
	}
	return f, why
}

// exporterKey returns the key of a line of one clause, with its time masked.
func (p *Parser) exporterKey(line string) (key cuckoo.Key, isCacheable bool) {
	if line == "" {
		return key, false
	}
	values := len(p.exporter.head) + 1
	at := cuts{0, int32(values), int32(fieldEnd(line, values)), int32(len(line))}
	if !p.exporter.fields.hasTime {
		return p.cache.fingerprints.of(line, at), true
	}
	m := &p.masker
	if !m.mask(line, at) {
		return key, false
	}
	return p.cache.fingerprints.of(borrow.String(m.spelling), m.at), true
}

// emitEvent hands on the samples for one value.
func (p *Parser) emitEvent(f *form, value float64, isSigned, lead bool) Reason {
	r := reading{value: value / f.rate, change: isSigned && f.typ == resolve.Gauge && !p.options.AbsoluteGauges}
	if f.typ == resolve.Counter && f.conflict != "" && f.isAliased && r.value < 0 {
		return refusal.NegativeCounter
	}
	if f.typ == resolve.Counter && len(f.targets) > 0 {
		if f.targets[0].Transform.MakesNegative(r.value) {
			return refusal.NegativeCounter
		}
		if !numeral.IsFinite(r.value) {
			return BadValue
		}
	}
	return p.emit(f, &r, lead)
}
