package parser

import (
	"strings"
	"unicode"

	"weir/internal/resolve"
	"weir/internal/series/refusal"
	"weir/internal/text/numeral"
)

func parseType(s string) (resolve.Type, bool) {
	switch s {
	case "c", "m":
		return resolve.Counter, true
	case "g":
		return resolve.Gauge, true
	case "ms":
		return resolve.Millis, true
	case "h", "d":
		return resolve.Histogram, true
	case "s":
		return resolve.Set, true
	}
	return 0, false
}

// fields is what follows the name in a StatsD line, as in
// https://github.com/statsd/statsd/blob/master/docs/metric_types.md with DogStatsD's additions:
//
//	values|type[|@rate][:values|type[|@rate]]...[|#tags][|Ttime][|x:attachments][|other]...
type fields struct {
	clauses     []clause // those without a fault
	tags        string
	container   string
	attachments string       // of an exemplar, as a URL query
	time        int64        // in Unix nanoseconds, or 0
	stamp       string       // the time as it is written
	faultAt     wordPosition // the first fault, for Trace
}

// A wordPosition is a word of a line, which starts left bytes before the line's end.
type wordPosition struct{ left, length int }

// noteFault notes that a fault is in the word that starts a tail of the line.
func (f *fields) noteFault(tail, word string) {
	if f.faultAt == (wordPosition{}) {
		f.faultAt = wordPosition{len(tail), len(word)}
	}
}

// A clause is one "values|type|@rate" of a line.
type clause struct {
	values string // one, or several with colons between
	typ    resolve.Type
	weight float64 // the inverse of the sample rate
	left   int     // bytes from the type to the line's end
}

// split reads s into f, and returns the first thing that is wrong with it.
func (f *fields) split(s string) (why Reason) {
	*f = fields{clauses: f.clauses[:0]}
	for {
		values, rest, ok := strings.Cut(s, "|")
		if !ok {
			return first(why, NoType)
		}
		rest, fault := f.addClause(values, rest)
		why = first(why, fault)
		if rest == "" {
			return why
		}
		s = rest[1:]
	}
}

// addClause reads a type and its options from s. What is left is empty, or
// starts with the colon before another clause.
func (f *fields) addClause(values, s string) (rest string, why Reason) {
	word, rest := cutWord(s)
	typ, ok := parseType(word)
	if !ok {
		typ, ok = parseType(trim(word))
		if !ok {
			f.noteFault(s, word)
			why = BadType
			if startsLikeValid(word, "cgmhds") {
				return "", why
			}
		}
	}
	c := clause{values, typ, 1, len(s)}
	for rest != "" && rest[0] == '|' {
		var fault Reason
		rest, fault = f.option(&c, strings.TrimLeft(rest[1:], " \t"))
		why = first(why, fault)
	}
	if typ == resolve.Gauge {
		c.weight = 1
	}
	if why == accepted {
		f.clauses = append(f.clauses, c)
	}
	return rest, why
}

// option reads one optional field from s. DogStatsD keeps adding fields, so
// one that is not known is skipped.
func (f *fields) option(c *clause, s string) (rest string, why Reason) {
	if strings.HasPrefix(s, "@") {
		word, rest := cutWord(s[1:])
		rate, ok := parseNumber(word)
		c.weight = 1 / rate
		if !ok || rate <= 0 || !numeral.IsFinite(c.weight) {
			f.noteFault(s[1:], word)
			if !ok && startsLikeValid(word, ".0123456789") {
				rest = ""
			}
			return rest, BadRate
		}
		return rest, accepted
	}
	tail := s
	end := fieldEnd(s, 0)
	if strings.HasPrefix(s, "#") && end < len(s) {
		end = len(cutBareRate(tagField(s)))
	}
	s, rest = s[:end], s[end:]
	if bar := findSecondLine(tail, end); bar >= 0 {
		f.noteFault(tail[bar:], tail[bar:])
		f.clauses = f.clauses[:0] // their tags are unknown
		return "", refusal.RanTogether
	}
	if s == "" {
		return rest, accepted
	}
	switch {
	case s[0] == '#':
		f.tags = s[1:]
	case strings.HasPrefix(s, "c:"):
		f.container = s[2:]
	case strings.HasPrefix(s, "x:"):
		f.attachments = s[2:]
	case s[0] == 'T' && (len(s) == 1 || !unicode.IsLetter(rune(s[1]))):
		f.stamp = s[1:]
		f.time, why = parseTime(f.stamp)
		if why != accepted {
			f.noteFault(tail[1:], s[1:])
		}
		return rest, why
	case strings.IndexByte(numberBytes, s[0]) >= 0:
		// Most likely a rate without its @. Skipping it would undercount.
		f.noteFault(tail, s)
		return rest, BadField
	}
	return rest, accepted
}

// startsLikeValid reports whether a bad type or rate starts as a good one would. Then
// two lines have most likely run together, as in "a:1|cb:2|c", and the second
// value must not go to the first series.
func startsLikeValid(word, starts string) bool {
	return word != "" && strings.IndexByte(starts, word[0]) >= 0
}

// cutWord splits s before its first bar or colon.
func cutWord(s string) (word, rest string) {
	for i := range len(s) {
		if s[i] == '|' || s[i] == ':' {
			return s[:i], s[i:]
		}
	}
	return s, ""
}

// first returns a, or b if a is no fault.
func first(a, b Reason) Reason {
	if a != accepted {
		return a
	}
	return b
}
