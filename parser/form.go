package parser

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"weir/internal/resolve"
	"weir/internal/series/refusal"
	"weir/internal/table/cuckoo"
	"weir/internal/text/numeral"
	"weir/metric"
)

// form is what a spelling means: all of its samples but the value.
type form struct {
	weight float64
	rate   float64 // divides a value first, in statsd_exporter's grammar
	// Rules and views may give a spelling any number of targets. Without
	// aliases, each is for the series at its index in the resolver.
	targets   []resolve.Target
	isAliased bool
	typ       resolve.Type
	fault     Reason // why some target is missing
	counted   counted
	conflict  string // the name, if another type has it

	// If isDirect, each target takes a value of now as it is, unless that is very large.
	isDirect bool
	// If isSingle as well, a plain number makes one sample, with this op and these flags.
	isSingle bool
	op       metric.Op
	flags    metric.Flags
}

// reading is the part of a line that is not its spelling.
type reading struct {
	value  float64
	whole  uint64 // as in metric.Sample
	time   int64  // if the line has its own
	change bool   // the value is to be added to a gauge
	// exemplar is as masker.exemplar. It is for aliases, since the resolver's series have their own.
	exemplar string
}

// resolve makes f the form of a spelling, which is valid until the resolver is next used.
func (p *Parser) resolve(f *form, s *resolve.Spelling, weight float64) Reason {
	r := p.resolver
	why := r.Resolve(s)
	*f = form{}
	f.weight, f.rate, f.typ, f.targets, f.fault = weight, 1, s.Type, r.Targets, r.Fault
	if s.Type == resolve.Millis && r.TakesNegativeTimes() {
		f.typ = resolve.Histogram // the targets have the unit, so only the sign tells the two apart
	}
	if !p.isMapping {
		return why
	}
	p.tally.Resolved++
	f.counted.rule, f.counted.outcome = int32(r.Match.Rule), r.Match.Outcome
	f.conflict = r.Match.Name
	if why == refusal.TypeConflict && len(r.Series) == 0 { // as a form without targets, it can be cached
		f.fault, why = why, accepted
	}
	if !p.isExporter { // which counts as it reads each value
		p.countMatch(f)
	}
	return why
}

// remember offers the cache the form that has just been resolved.
func (p *Parser) remember(key cuckoo.Key, f *form) {
	if !p.cache.makeRoom(len(f.targets)) {
		return
	}
	series := p.resolver.Series
	for i := range series {
		_, f.targets[i].DroppedTags, _ = strings.Cut(series[i].Text, "\n")
	}
	p.sendPending()
	p.cache.insert(key, f, series)
}

// emit hands on a sample for each of a form's series.
func (p *Parser) emit(f *form, r *reading, lead bool) Reason {
	if f.isDirect && r.time == 0 && !r.change && r.exemplar == "" && math.Abs(r.value) <= maxExact {
		p.emitDirect(f, r.value, r.whole, lead)
		return accepted
	}
	last := len(f.targets) - 1
	for last >= 0 && p.routeOf(&f.targets[last], r) == resolve.Nowhere {
		last--
	}
	if last < 0 {
		return first(f.fault, Dropped)
	}
	why := f.fault
	for i := range f.targets[:last+1] {
		t := &f.targets[i]
		route := p.routeOf(t, r)
		if route == resolve.Nowhere {
			continue
		}
		s := p.nextSample()
		s.Value, s.Weight, s.Whole, s.Time = r.value, f.weight, r.whole, r.time
		s.Source, s.Alias, s.Op, s.Flags = t.Source, t.Alias, t.Op, t.Flags
		if route == resolve.Relayed {
			s.Op = metric.Relay
		} else {
			p.adjust(s, r)
		}
		isChanged := t.Transform != resolve.Transform{} || s.Whole != 0 && route != resolve.Relayed
		if isChanged && !t.Transform.Apply(s) && !p.keepsAnyValue(f.typ) {
			why = BadValue
			p.takeBackSample()
			continue
		}
		s.Lead = lead && i == last && why == accepted
		switch {
		case !f.isAliased:
			p.addUnaliased(i, p.takeBackSample())
		case r.exemplar != "" && s.Op == metric.Observe:
			p.addExemplar(p.takeBackSample(), r.exemplar, t.DroppedTags)
		}
	}
	return why
}

func (p *Parser) emitDirect(f *form, value float64, whole uint64, lead bool) {
	var s *metric.Sample
	for i := range f.targets {
		t := &f.targets[i]
		s = p.nextSample()
		s.Value, s.Weight, s.Whole, s.Time = value, f.weight, whole, 0
		s.Source, s.Alias, s.Op, s.Flags, s.Lead = 0, t.Alias, t.Op, t.Flags, false
	}
	s.Lead = lead
}

// harmless is a factor that makes no plain number overflow.
const harmless = 1e100

// takesValueOfNow reports whether a target aggregates a value of the present time, and needs no clock for it.
func takesValueOfNow(typ resolve.Type, t *resolve.Target) bool {
	return t.Op != metric.Read && t.Only != resolve.Relayed && (typ != resolve.Untyped || t.Metrics20)
}

// noteDirect sets isDirect and what follows it, for a form with aliases.
func (f *form) noteDirect() {
	isIndirect := func(t resolve.Target) bool { return !t.Transform.IsIdentity(f.weight) || !takesValueOfNow(f.typ, &t) }
	f.isDirect = len(f.targets) > 0 && f.fault == accepted && f.weight < harmless && !slices.ContainsFunc(f.targets, isIndirect)
	if f.isDirect && len(f.targets) == 1 && f.typ != resolve.Set {
		f.isSingle, f.op, f.flags = true, f.targets[0].Op, f.targets[0].Flags
	}
}

func (p *Parser) routeOf(t *resolve.Target, r *reading) resolve.Route {
	way := resolve.Aggregated
	if r.time != 0 && (!t.Metrics20 || !p.clock.isCurrent(r.time)) {
		way = resolve.Relayed
	}
	if t.Only != resolve.EitherRoute && t.Only != way {
		return resolve.Nowhere
	}
	return way
}

// adjust does what a line's time and sign mean for a sample that is aggregated.
func (p *Parser) adjust(s *metric.Sample, r *reading) {
	switch {
	case r.time != 0:
		s.Flags |= metric.Once
	case s.Op == metric.Read:
		s.Time = p.clock.now()
		if r.change {
			s.Op = metric.Advance
		}
	case s.Op == metric.Replace && r.change:
		s.Op = metric.Add
	}
}

// readNumber reads a value of a form.
func (r *reading) readNumber(f *form, text string) Reason {
	value, ok := parseNumber(text)
	if !ok {
		return BadValue
	}
	return r.takeNumber(f, value, text)
}

// takeNumber is readNumber for a text that has been parsed.
func (r *reading) takeNumber(f *form, value float64, text string) Reason {
	r.value = value
	switch {
	case f.typ == resolve.Counter && !numeral.IsFinite(r.value*f.weight):
		return BadValue
	case f.typ == resolve.Millis && r.value < 0:
		return NegativeTimer
	}
	r.whole = 0
	if math.Abs(value) > maxExact {
		r.whole = wholeOf(text)
	}
	return accepted
}

// wholeOf returns a 64-bit number, whose last digits a float would lose, or else 0. Those digits
// make a counter's rate and an exact sum. A negative number is kept as its two's complement.
func wholeOf(text string) uint64 {
	text = trim(text)
	whole, err := strconv.ParseUint(strings.TrimLeft(text, "+-"), 10, 64)
	switch {
	case err != nil:
		return 0
	case text[0] != '-':
		return whole
	case whole <= 1<<63:
		return -whole
	}
	return 0
}
