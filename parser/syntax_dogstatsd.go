package parser

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"weir/internal/memory/borrow"
	"weir/internal/resolve"
	"weir/internal/series/event"
	"weir/internal/series/refusal"
	"weir/metric"
)

// Events and service checks are specified at https://docs.datadoghq.com/developers/dogstatsd/datagram_shell/.

// optionalFields holds the optional fields that events and service checks share.
type optionalFields struct {
	resolve.Spelling
	time int64
}

// read takes fields that each start with a bar, and skips those it does not know.
func (n *optionalFields) read(fields string) (why Reason) {
	inMessage := false
	lastTagsLeft := len(fields) - strings.LastIndex(fields, "|#") // more than all, if there are none
	hasTagsAfter := func(tail string) bool { return lastTagsLeft < len(tail) }
	for fields != "" {
		tail := strings.TrimPrefix(fields, "|")
		field := tail[:fieldEnd(tail, 0)]
		isTags := strings.HasPrefix(field, "#") && (!inMessage || n.Tags == "")
		if isTags {
			field = tagField(tail)
		}
		fields = tail[len(field):]
		key, value, _ := strings.Cut(field, ":")
		if key == "c" { // clients put it after the message
			n.Container = value
		}
		switch {
		case !isTags && (inMessage || key == "m"): // which may have bars of its own
			inMessage = true
			// A message may quote a line, but the tags of another line must not become this one's.
			if hasTagsAfter(tail) && findSecondLine(tail, len(field)) >= 0 {
				return refusal.RanTogether
			}
		case findSecondLine(tail, len(field)) >= 0:
			return refusal.RanTogether
		case isTags:
			n.Tags = field[1:]
		case key == "h":
			n.Host = value
		case key == "d":
			n.time, why = parseTime(value)
			if why != accepted {
				return why
			}
		}
	}
	return accepted
}

func isStatus(s string) bool { return len(s) == 1 && s >= "0" && s <= "3" }

// serviceCheck reads what follows "_sc|" as a gauge that is flushed once, and not repeated while idle.
func (p *Parser) serviceCheck(rest string) Reason {
	n := optionalFields{Spelling: resolve.Spelling{Type: resolve.Gauge}}
	n.Name, rest, _ = strings.Cut(rest, "|")
	status, fields, _ := strings.Cut(rest, "|")
	if !isStatus(status) {
		return BadCheck
	}
	why := n.read(fields)
	if why != accepted {
		return why
	}
	n.Timed = n.time != 0
	var f form
	why = p.resolve(&f, &n.Spelling, 1)
	if why != accepted {
		return why
	}
	for i := range p.resolver.Targets {
		p.resolver.Targets[i].Flags |= metric.Once
	}
	return p.emit(&f, &reading{value: float64(status[0] - '0'), time: n.time}, true)
}

// event reads what follows "_e{".
func (p *Parser) event(rest string) Reason {
	title, text, fields, ok := splitEvent(rest)
	if !ok {
		return BadEvent
	}
	if !utf8.ValidString(title) || !utf8.ValidString(text) {
		return InvalidUTF8
	}
	n := optionalFields{Spelling: resolve.Spelling{Format: resolve.EventFormat, Details: fields}}
	why := first(n.read(fields), p.resolver.Resolve(&n.Spelling))
	if why != accepted {
		return why
	}
	if p.options.NoEvents {
		return NoEventSink
	}
	if n.time == 0 {
		n.time = p.clock.now()
	}
	p.text = p.text[:0]
	for line := range strings.SplitSeq(title, `\n`) {
		p.text = append(append(p.text, line...), event.TitleBreak...)
	}
	p.text = p.text[:len(p.text)-len(event.TitleBreak)]
	for line := range strings.SplitSeq(text, `\n`) {
		p.text = append(append(p.text, '\n'), line...)
	}
	series := &p.resolver.Series[0]
	series.Kind = metric.Event
	series.Text = borrow.String(p.text)
	p.addUnaliased(0, &metric.Sample{Op: metric.Relay, Time: n.time, Lead: true})
	return accepted
}

// splitEvent goes by the stated lengths, since the title and text may hold bars.
func splitEvent(s string) (title, text, fields string, ok bool) {
	lengths, s, found := strings.Cut(s, "}:")
	a, b, _ := strings.Cut(lengths, ",")
	titleLen, err := strconv.ParseUint(a, 10, 31)
	textLen, textErr := strconv.ParseUint(b, 10, 31)
	if !found || err != nil || textErr != nil || titleLen == 0 || titleLen >= uint64(len(s)) || s[titleLen] != '|' {
		return "", "", "", false
	}
	title, s = s[:titleLen], s[titleLen+1:]
	if textLen > uint64(len(s)) {
		return "", "", "", false
	}
	fields = trim(s[textLen:])
	return title, s[:textLen], fields, fields == "" || fields[0] == '|'
}
