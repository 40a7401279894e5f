package parser

import (
	"math"
	"strings"

	"weir/internal/resolve"
	"weir/internal/series/refusal"
)

// Graphite's format is at https://graphite.readthedocs.io/en/latest/feeding-carbon.html#the-plaintext-protocol.
// Carbon 2.0 puts the tags of http://metrics20.org/spec/ in the place of the path.

// timed reads a line that ends in a value and a time: Graphite's plaintext, or
// Carbon 2.0. It reports false for a line of neither shape.
func (p *Parser) timed(line string) (why Reason, ok bool) {
	head, value, stamp, ok := splitTimed(line)
	if !ok {
		return 0, false
	}
	if strings.Contains(value, "=") && resolve.StartsWithTag(head) {
		return refusal.NoTime, true // the last tag stands where the value should
	}
	// A head with a bar is not cached, since with another value the line could be StatsD.
	isCacheable := !strings.Contains(head, "|")
	key := p.cache.fingerprints.of(line, cuts{0, int32(len(head)), int32(len(line)), int32(len(line))})
	var f form
	if found := p.cache.entries.Find(key); found.Kind != notCached {
		f = *p.cache.formOf(found)
		p.countMatch(&f)
	} else {
		s, fault := p.spellTimed(head)
		if fault == refusal.SpaceInPath && !isNumber(value) {
			return 0, false // ordinary text, and no Graphite line at all
		}
		if fault != accepted {
			return fault, true
		}
		why = p.resolve(&f, &s, 1)
		if why != accepted {
			return why, true
		}
		if isCacheable && len(p.resolver.Attachments) == 0 {
			p.remember(key, &f)
		}
	}

	var r reading
	r.time, why = parseTime(stamp)
	if why != accepted {
		if n, ok := parseNumber(stamp); !ok || math.Trunc(n) != -1 {
			return why, true
		}
		r.time = p.clock.now() // as in carbon
	}
	why = r.readNumber(&f, value)
	if why != accepted {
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

// isSurelyTimed reports whether a line ends in a number and a likely time, which no
// field of StatsD does but the tags.
func isSurelyTimed(line string) bool {
	if strings.IndexByte(line, ' ') < 0 && strings.IndexByte(line, '\t') < 0 || strings.Contains(line, "|#") {
		return false
	}
	_, value, stamp, ok := splitTimed(line)
	if !ok {
		return false
	}
	seconds, _ := parseNumber(stamp)
	return (seconds >= 1e9 || seconds == -1) && isNumber(value)
}

// lacksTime reports whether a line is one word and a number.
func lacksTime(line string) bool {
	rest, value := cutLastField(line)
	path := strings.TrimRight(rest, blanks)
	return path != "" && !strings.ContainsAny(path, blanks) && !strings.HasSuffix(path, ":") && isNumber(withPoint(value))
}

// spellTimed tells the two formats apart by what stands before the value.
func (p *Parser) spellTimed(head string) (resolve.Spelling, Reason) {
	intrinsic, meta, hasGap := strings.Cut(head, "  ")
	words := strings.TrimRight(head, blanks)
	isCarbon2 := strings.ContainsAny(words, blanks)
	switch {
	case !isCarbon2:
		// People line up columns, so one word before a gap may still be a path.
		key, _, isTag := strings.Cut(words, "=")
		isCarbon2 = hasGap && isTag && !strings.Contains(key, ";") && !resolve.HasTagNodes(words)
	case containsTimedLine(words):
		return resolve.Spelling{}, refusal.RanTogether
	case !strings.Contains(words, "=") || isBrokenPath(intrinsic, hasGap):
		return resolve.Spelling{}, refusal.SpaceInPath
	}
	switch {
	case isCarbon2 && !p.reads(Carbon2):
		return resolve.Spelling{}, refusal.Carbon2Off
	case isCarbon2:
		return resolve.Spelling{Format: resolve.Carbon2Format, Name: intrinsic, Tags: meta, Type: resolve.Untyped, Timed: true}, accepted
	case !p.reads(Plaintext):
		return resolve.Spelling{}, refusal.PlaintextOff
	}
	return resolve.Spelling{Format: resolve.PlaintextFormat, Name: words, Type: resolve.Untyped, Timed: true}, accepted
}

// isBrokenPath tells a Graphite path with a space in it from Carbon 2.0's intrinsic tags.
func isBrokenPath(words string, hasGap bool) bool {
	for word := range strings.FieldsSeq(words) {
		key, _, isTag := strings.Cut(word, "=")
		if !isTag && !hasGap || isTag && strings.Contains(key, ";") {
			return true
		}
	}
	return false
}
