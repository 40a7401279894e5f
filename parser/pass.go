package parser

import "weir/metric"

// An ending is what the type at the end of a line means. It is looked up by the
// line's last byte, since types come in no order that a processor could guess.
type ending struct {
	length int32 // with its bar, or 0 if no type ends so
	before byte  // the last byte but one
	kind   metric.Kind
	op     metric.Op
	flags  metric.Flags
}

func newEndings() *[256]ending {
	var all [256]ending
	for _, suffix := range []string{"|c", "|m", "|g", "|ms", "|h", "|d"} {
		typ, _ := parseType(suffix[1:])
		n := len(suffix)
		all[suffix[n-1]] = ending{int32(n), suffix[n-2], typ.kind(), typ.op(), typ.flags()}
	}
	return &all
}

// passPlain hands on lines of the form name:number|type from line i on, as long
// as the cache would only turn their names away, and returns the first that it
// leaves. Such lines are nearly all that a million series send.
func (p *Parser) passPlain(text string, i, lines int) int {
	r, run, from := p.resolver, &p.run, i
	if !r.policy.isSimple || len(r.rules) > 0 {
		return i
	}
	r.text = r.text[:0]
	for ; i < lines && run.found[i] == nil; i++ {
		c := &run.lines[i]
		if c.suffix == c.end {
			break
		}
		e := &run.endings[text[c.end-1]]
		if c.end-c.suffix != e.length || text[c.end-2] != e.before || text[c.values-1] != ':' || !r.plain.matchIn(text, int(c.start), int(c.values-1)) {
			break
		}
		name := text[c.start : c.values-1]
		if len(r.views) > 0 && r.hasView(e.kind, name) {
			break
		}
		if r.policy.addedList != "" {
			name = r.keep(name, r.policy.addedList)
		}
		series, s := &run.series[i], &run.samples[i]
		series.ID, series.Kind = name, e.kind
		s.Weight, s.Alias, s.Op, s.Flags, s.Lead = 1, 0, e.op, e.flags, true
	}
	if i > from {
		p.cache.turnedAway += i - from
		p.handler.AddTo(run.series[from:i], run.samples[from:i])
	}
	return i
}
