// Package parser turns payloads into samples. It does no I/O and no logging.
//
// A line is read in two halves. Its values are parsed every time (statsd.go).
// The spelling of its series is resolved to an identity once (series.go) and
// then remembered (cache.go), so a line of a known series allocates nothing.
package parser

import (
	"strings"

	"weir/internal/borrow"
	"weir/metric"
)

// Sink takes what a parser finds. Its arguments are valid only during a call.
type Sink interface {
	Add(*metric.Sample)
	// Refuse is called once for a bad line. Its good samples are still added.
	Refuse(line string, why Reason)
}

// Options say how to read lines.
type Options struct {
	// Hasher must be the same for all parsers that feed the same shards.
	Hasher metric.Hasher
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
	hasher         metric.Hasher
	absoluteGauges bool

	plain    *plainNames
	cache    cache
	resolver *resolver

	// Reused for every line.
	fields fields
	sample metric.Sample
}

// New returns a parser that hands its findings to sink.
func New(sink Sink, o Options) *Parser {
	return &Parser{
		sink:           sink,
		hasher:         o.Hasher,
		absoluteGauges: o.AbsoluteGauges,
		plain:          newPlainNames(),
		cache:          newCache(),
		resolver:       newResolver(o),
	}
}

// Parse reads every line in a payload. The last needs no line end.
func (p *Parser) Parse(payload []byte) {
	for rest := borrow.String(payload); rest != ""; {
		line := rest
		if end := strings.IndexByte(rest, '\n'); end >= 0 {
			line, rest = rest[:end], rest[end+1:]
		} else {
			rest = ""
		}
		if line == "" || isStray(line[0]) || isStray(line[len(line)-1]) {
			if line = trim(line); line == "" {
				continue
			}
		}
		if why := p.statsd(line); why != accepted {
			p.sink.Refuse(line, why)
		}
	}
}

// isStray reports whether trim may have work at an end with this byte.
func isStray(b byte) bool { return b-'!' > '~'-'!' }

// trim removes what senders leave around a line or a field: spaces, control
// characters and byte-order marks.
func trim(s string) string {
	const byteOrderMark = '\ufeff'
	return strings.TrimFunc(s, func(r rune) bool { return r <= ' ' || r == byteOrderMark })
}
