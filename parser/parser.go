// Package parser turns payloads into samples. It does no I/O and no logging.
//
// A line has values, which are parsed every time, and a spelling: all the rest of it.
// A spelling is resolved to its series once, and then cached. The work has five parts:
//
//   - The fast path (fast_*.go) reads many lines at a time, if their spellings are in
//     the cache, as nearly all are. No line of a known series allocates.
//   - Syntax (syntax_*.go) splits any other line into its spelling and its values, or
//     finds why it must be refused. Parser.read, below, picks the format.
//   - Resolving (package weir/internal/resolve) turns a spelling into series, through the
//     tag dialects, the rules and the views. resolve.go exports its types from here.
//   - Explaining (explain*.go) gives an account of a line for the command weir explain,
//     and finds where in a refused line the fault is.
//   - Documents (package weir/parser/document) decodes JSON into values, which go to the
//     same resolver.
//
// The first two share form.go, which makes samples from a spelling's meaning and a line's
// values, output.go, which passes them to the Handler, and count.go, which counts them.
package parser

import (
	"strings"

	"weir/internal/memory/borrow"
	"weir/internal/resolve"
	"weir/internal/series/linecounts"
	"weir/internal/series/refusal"
	"weir/metric"
)

// Handler receives the samples and the refused lines. Its arguments are valid only during a call.
//
// A parser caches up to 32 MiB of spellings. For another limit, give the Handler a method
// GrowCache(wanted int) int, which returns the bytes that the cache may have. To hear of
// the first counter or gauge with packed values, give it a method NotePacked(line string).
type Handler interface {
	// Alias gives a series an alias, which holds until Forget. A parser has at
	// most MaxAliases at a time.
	Alias(*metric.Series) metric.Alias
	Forget()
	// Add takes samples for the series that their aliases stand for.
	Add([]metric.Sample)
	// AddTo takes samples without aliases, each for the series at its index.
	AddTo([]metric.Series, []metric.Sample)
	// Refuse is called once for a bad line. Its good samples are still added.
	Refuse(line string, why Reason)
}

// Parser reads the payloads of one goroutine.
type Parser struct {
	handler  Handler
	options  Options
	cache    cache
	resolver *resolve.Resolver
	clock    clock

	isExporter bool // statsd_exporter's grammar is the only format
	isStream   bool // see lineCounter
	isMapping  bool // rules may count a line or change its value, so a run needs addLinear
	hasWarned  bool // NotePacked has been called

	// See count.go.
	tally  *linecounts.Tally
	counts *linecounts.Counts

	// Reused for every line.
	current  string // the StatsD line being read
	run      run
	fields   fields
	masker   masker
	exporter exporterLine
	sample   [1]metric.Sample
	text     []byte // of an event or an exemplar

	pending      [maxPending]metric.Sample // see nextSample
	pendingCount int
}

// New returns a parser that passes its results to handler. Only a bad rule or view is an error.
func New(handler Handler, o Options) (*Parser, error) {
	mapping := resolve.MappingOf(o)
	if mapping.Lines {
		o.ExemplarKeys = nil // they are ordinary labels there
	}
	r, err := resolve.New(o)
	if err != nil {
		return nil, err
	}
	rules := len(resolve.ListRules(o))
	p := &Parser{handler: handler, options: o, cache: newCache(handler, rules), resolver: r, masker: newMasker(r), clock: clock{tolerance: o.Interval}}
	p.isExporter, p.isMapping = mapping.Lines, mapping.Lines || mapping.Names || rules > 0
	p.startCounting()
	return p, nil
}

// Parse reads every line in a payload. The last needs no line end.
func (p *Parser) Parse(payload []byte) {
	p.clock.reset()
	p.cache.dropOrphans()
	p.cache.dropConflicts(resolve.OwnersVersion(p.resolver))
	for text := borrow.String(payload); text != ""; {
		text = text[p.readRun(text):]
	}
	p.countLinear()
	p.tally.Cached = p.cache.entries.Len()
}

// line is the slow path. It reads one line of any format, whether or not its spelling is cached.
func (p *Parser) line(raw string) {
	if p.isExporter {
		p.exporterLine(raw)
		return
	}
	for raw != "" {
		var piece string
		piece, raw = cutAtStrayEnd(raw)
		line := trim(piece)
		if line == "" {
			continue
		}
		why := p.read(line, piece)
		if why != accepted {
			p.refuse(line, why)
		}
	}
}

// read picks the format by the shape of a trimmed line, and parses it. raw is the line before trimming.
func (p *Parser) read(line, raw string) Reason {
	if strings.HasPrefix(line, "_e{") {
		_, rest, _ := strings.Cut(raw, "_e{") // its text may end in spaces, which its length counts
		return p.event(rest)
	}
	if rest, ok := strings.CutPrefix(line, "_sc|"); ok {
		return p.serviceCheck(rest)
	}
	// Tags in the other formats may hold colons and bars, and so look like a value and a type.
	if isSurelyTimed(line) {
		why, _ := p.timed(line)
		return why
	}
	why, hasType := p.statsd(line)
	if hasType {
		return why
	}
	timedWhy, ok := p.timed(line)
	if ok {
		return timedWhy
	}
	if why != BadType && lacksTime(line) {
		return refusal.NoTime
	}
	return why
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

func (p *Parser) reads(d Dialect) bool { return p.options.Off&d == 0 }
