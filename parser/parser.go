// Package parser turns payloads into samples. It does no I/O and no logging.
//
// A line's values are parsed every time (statsd.go). The rest of it, its
// spelling, is resolved to a series once (series.go) and then remembered
// (cache.go). Lines with one plain number and a known spelling, which are
// nearly all, take a short cut (run.go). No line of a known series allocates.
package parser

import (
	"strings"

	"weir/internal/borrow"
	"weir/metric"
)

// Sink takes what a parser finds. Its arguments are valid only during a call.
type Sink interface {
	// Alias gives a series an alias, which holds until Forget. A parser has at
	// most MaxAliases at a time.
	Alias(*metric.Series) metric.Alias
	Forget()
	// Add takes samples for the series that their aliases stand for.
	Add([]metric.Sample)
	// AddTo takes a sample for a series without an alias.
	AddTo(*metric.Series, *metric.Sample)
	// Refuse is called once for a bad line. Its good samples are still added.
	Refuse(line string, why Reason)
}

// Options say how to read lines.
type Options struct {
	// AbsoluteGauges makes a signed value set a gauge, and not change it.
	AbsoluteGauges bool
	// MetaKeys are tags that never change a series' identity.
	MetaKeys []string
	// ExemplarKeys are meta tags whose values are new on most lines.
	ExemplarKeys []string
}

// Parser reads the payloads of one goroutine.
type Parser struct {
	sink           Sink
	absoluteGauges bool
	cache          cache
	resolver       *resolver

	// Reused for every line.
	run    run
	fields fields
	series metric.Series
	sample [1]metric.Sample
}

// New returns a parser that hands its findings to sink.
func New(sink Sink, o Options) *Parser {
	return &Parser{sink: sink, absoluteGauges: o.AbsoluteGauges, cache: newCache(sink), resolver: newResolver(o)}
}

// Parse reads every line in a payload. The last needs no line end.
func (p *Parser) Parse(payload []byte) {
	for text := borrow.String(payload); text != ""; {
		text = text[p.readRun(text):]
	}
}

// line reads any line.
func (p *Parser) line(line string) {
	if line = trim(line); line == "" {
		return
	}
	if why := p.statsd(line); why != accepted {
		p.sink.Refuse(line, why)
	}
}

// trim removes what senders leave around a line or a field: spaces, control
// characters and byte-order marks.
func trim(s string) string {
	if s != "" && isVisible(s[0]) && isVisible(s[len(s)-1]) {
		return s
	}
	const byteOrderMark = '\ufeff'
	return strings.TrimFunc(s, func(r rune) bool { return r <= ' ' || r == byteOrderMark })
}

func isVisible(b byte) bool { return '!' <= b && b <= '~' }
