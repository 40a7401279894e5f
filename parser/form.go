package parser

import (
	"strconv"
	"strings"

	"weir/internal/numeral"
	"weir/metric"
)

// form is what a spelling means: all of a sample but its value.
type form struct {
	weight float64
	// A rule may drop the series, or keep the old one beside the new.
	targets [2]target
	count   uint8
	typ     statsdType
	aliased bool // if not, the series are the resolver's
	quick   bool // any plain number, of now, makes one good sample
}

type target struct {
	alias     metric.Alias
	op        metric.Op
	flags     metric.Flags
	metrics20 bool
}

// reading is the part of a line that is not its spelling.
type reading struct {
	value  float64
	whole  uint64 // as in metric.Sample
	time   int64  // if the line has its own
	change bool   // the value is to be added to a gauge
}

// learn resolves a spelling that the cache has just missed, and offers it to
// the cache with at least the given cost.
func (p *Parser) learn(s *spelling, weight float64, atLeast cost) (form, Reason) {
	r := p.resolver
	if why := r.resolve(s); why != accepted {
		return form{}, why
	}
	f := form{weight: weight, typ: s.typ}
	f.count = uint8(copy(f.targets[:], r.targets))
	if s.typ == gaugeType {
		f.weight = 1
	}
	const harmless = 1e100 // times any plain number
	t := f.targets[0]
	f.quick = f.count == 1 && f.weight < harmless && t.op != metric.Include && t.op != metric.Read && (s.typ != untyped || t.metrics20)
	p.cache.offer(&f, r.series, max(r.cost, atLeast))
	return f, accepted
}

// emit hands on a sample for each of a form's series.
func (p *Parser) emit(f *form, r *reading, lead bool) Reason {
	if f.count == 0 {
		return Dropped
	}
	s := &p.sample[0]
	for i, t := range f.targets[:f.count] {
		*s = metric.Sample{Value: r.value, Weight: f.weight, Whole: r.whole, Time: r.time, Alias: t.alias, Op: t.op, Flags: t.flags}
		switch {
		case r.time != 0 && t.metrics20 && p.clock.isCurrent(r.time):
			s.Flags |= metric.Once
		case r.time != 0:
			s.Op = metric.Relay
		case t.op == metric.Read:
			if s.Time = p.clock.now(); r.change {
				s.Op = metric.Advance
			}
		case r.change:
			s.Op = metric.Add
		}
		if s.Lead = lead && i == 0; f.aliased {
			p.sink.Add(p.sample[:])
		} else {
			p.sink.AddTo(&p.resolver.series[i], s)
		}
	}
	return accepted
}

// readNumber reads a value of a form.
func (r *reading) readNumber(f *form, text string) Reason {
	var ok bool
	switch r.value, ok = parseNumber(text); {
	case !ok, f.typ == counterType && !numeral.IsFinite(r.value*f.weight):
		return BadValue
	case f.typ == millisType && r.value < 0:
		return NegativeTimer
	}
	// A float loses the last digits of a 64-bit counter, and those make its rate.
	r.whole = 0
	if text = trim(text); r.value >= 1<<53 && r.value <= 1<<64 && strings.Trim(text, "0123456789") == "" {
		if whole, err := strconv.ParseUint(text, 10, 64); err == nil {
			r.whole = whole
		}
	}
	return accepted
}
