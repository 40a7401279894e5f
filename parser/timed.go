package parser

import (
	"math"
	"strings"
)

// timed reads a line that ends in a value and a time: Graphite's plaintext, or
// Carbon 2.0. It reports false for a line of neither shape.
func (p *Parser) timed(line string) (why Reason, ok bool) {
	head, value, stamp, ok := splitTimed(line)
	if !ok {
		return 0, false
	}
	// With a bar in it, the head could be taken for a StatsD spelling.
	cacheable := !strings.Contains(head, "|")
	var f form
	if e := p.cache.find(line, &cuts{0, int32(len(head)), int32(len(line)), int32(len(line))}); e != nil && cacheable {
		f = e.Value
	} else {
		s, ok := p.spellTimed(head)
		if !ok {
			return 0, false
		}
		cost := dear
		if !cacheable {
			cost = fleeting
		}
		if f, why = p.learn(&s, 1, cost); why != accepted {
			return why, true
		}
	}

	var r reading
	if r.time, why = parseTime(stamp); why != accepted {
		if n, ok := parseNumber(stamp); !ok || math.Trunc(n) != -1 {
			return why, true
		}
		r.time = p.clock.now() // as in carbon
	}
	if why = r.readNumber(&f, value); why != accepted {
		return why, true
	}
	return p.emit(&f, &r, true), true
}

const blanks = " \t"

// splitTimed takes a trimmed line. The head keeps the blanks after it.
func splitTimed(line string) (head, value, stamp string, ok bool) {
	rest, stamp := cutLastField(line)
	head, value = cutLastField(strings.TrimRight(rest, blanks))
	return head, value, stamp, head != "" && strings.ContainsAny(stamp[:1], "-0123456789")
}

// cutLastField leaves the blanks before the field with the rest.
func cutLastField(s string) (rest, field string) {
	i := len(s)
	for i > 0 && s[i-1] != ' ' && s[i-1] != '\t' {
		i--
	}
	return s[:i], s[i:]
}

// spellTimed tells the two formats apart by what stands before the value.
func (p *Parser) spellTimed(head string) (spelling, bool) {
	intrinsic, meta, hasGap := strings.Cut(head, "  ")
	words := strings.TrimRight(head, blanks)
	var isCarbon2 bool
	if strings.ContainsAny(words, blanks) {
		// Without a tag, this is a path with a space in it, or prose.
		if isCarbon2 = strings.Contains(words, "="); !isCarbon2 {
			return spelling{}, false
		}
	} else {
		// People line up columns, so one word before a gap may still be a path.
		key, _, isTag := strings.Cut(words, "=")
		isCarbon2 = hasGap && isTag && !strings.Contains(key, ";") && dottedStyle(words) == undotted
	}
	if isCarbon2 {
		return spelling{format: carbon2Format, name: intrinsic, tags: meta, typ: untyped, timed: true}, p.options.reads(Carbon2)
	}
	return spelling{format: plaintextFormat, name: words, typ: untyped, timed: true}, p.options.reads(Plaintext)
}
