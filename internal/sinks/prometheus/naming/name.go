// Package naming gives Weir's series the names, labels and base units that Prometheus
// expects. It knows no wire format.
//
// The conventions: https://prometheus.io/docs/practices/naming/
package naming

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"weir/internal/memory/borrow"
	"weir/internal/series/escape"
	"weir/metric"
	"weir/tags"
)

// Labels that the sink writes.
const (
	NameLabel     = "__name__"
	InstanceLabel = "instance"
	BoundLabel    = "le"
	QuantileLabel = "quantile"
	// idLabel holds what a series' name and other labels have lost of its identity.
	idLabel = "weir_id"
)

// OwnPrefix starts the names of the agent's figures, except for those of Etsy StatsD.
const OwnPrefix = "weir_"

const (
	exportedPrefix = "exported_"
	// safeNameKey is the tag "name" once it has been made safe for Graphite.
	safeNameKey = "_name"
)

// maxUnits bounds the cache of units, since senders choose them.
const maxUnits = 1024

// A Namer gives points their names and labels. Escaping can give several series the
// same name: a.b and a-b both become a_b. So every series gets the label weir_id, with
// its original spelling, unless that spelling can be read back from the escaped name.
// A conventional Namer leaves that label out.
type Namer struct {
	// MaxIdentity, unless it is zero, is the most bytes of weir_id. A longer one is cut, and ends in a hash.
	MaxIdentity int

	isConventional, addsInstance bool

	unit     string // the suffix of the latest name
	bases    map[string]base
	labels   []tags.Tag
	keys     []byte // that labels point into
	identity []byte // the value of idLabel
	id       []byte
}

// NewNamer returns a Namer for one goroutine.
func NewNamer() Namer { return Namer{bases: map[string]base{}, addsInstance: true} }

// Name returns a point's name and sorted labels as an ID of package tags, valid until
// the next call, and the scale that puts its values in the unit of that name.
func (n *Namer) Name(p *metric.Point) (string, Scale) {
	if n.isConventional || HasFinalName(p) {
		return n.conventionalName(p)
	}
	name, list := tags.Split(p.ID)
	name = tags.Text(name)
	mtype := tags.Get(list, tags.MType)
	b := n.baseOf(p, mtype, list)
	isPlain := p.Origin == metric.Aggregated && isPlainName(name)
	switch p.Kind {
	case metric.Counter, metric.Gauge:
		isPlain = isPlain && b.suffix == ""
	case metric.Timer:
		isPlain = isPlain && b.suffix == "_seconds"
	default:
		isPlain = false
	}

	n.id, n.identity = n.id[:0], n.identity[:0]
	switch {
	case p.Origin == metric.Own:
		n.identity = append(n.identity, "own "...)
		if rest, ok := WithoutHost(name); ok {
			n.id, name, isPlain = append(n.id, OwnPrefix...), rest, true
		}
	case p.Origin == metric.Relayed && p.Flags&metric.Verbatim != 0:
		n.identity = append(n.identity, "path "...)
	case p.Origin == metric.Relayed:
		n.identity = append(n.identity, "relayed "...)
	}
	n.identity = appendValid(append(append(n.identity, p.Kind.String()...), ' '), name, ' ')
	n.appendName(name, b.suffix, IsCounter(p, mtype))

	before := len(n.identity)
	n.setLabels(list, mtype != "", p.Kind == metric.Timer)
	if !isPlain || len(n.identity) > before {
		n.shortenIdentity()
		n.labels = append(n.labels, tags.Tag{Key: idLabel, Value: borrow.String(n.identity)})
	}
	n.unit = b.suffix
	return n.withLabels(), b.scale
}

// WithoutHost cuts "weir.HOST." from one of the agent's own names. The host is in the instance label.
func WithoutHost(name string) (string, bool) {
	rest, isOwn := strings.CutPrefix(name, "weir.")
	_, rest, hasHost := strings.Cut(rest, ".")
	return rest, isOwn && hasHost
}

// withLabels completes the ID.
func (n *Namer) withLabels() string {
	slices.SortFunc(n.labels, ByKey)
	for _, l := range n.labels {
		n.id = append(append(append(n.id, ';'), l.Key...), '=')
		n.id = escape.AppendMinimal(n.id, l.Value)
	}
	return borrow.String(n.id)
}

// IsCounter reports whether Prometheus sees a point as a counter. mtype is the value of its tag mtype.
func IsCounter(p *metric.Point, mtype string) bool {
	return p.Kind == metric.Counter || p.Kind == metric.Gauge && mtype == tags.Counter
}

// ByKey orders labels as Prometheus requires.
func ByKey(a, b tags.Tag) int { return strings.Compare(a.Key, b.Key) }

func (n *Namer) baseOf(p *metric.Point, mtype, list string) base {
	text := ""
	switch {
	case p.Kind == metric.Set: // a count of members has no unit
	case p.Descriptor != nil && p.Descriptor.Unit != "":
		text = p.Descriptor.Unit
	case mtype != "" && tags.Get(list, tags.Unit) != "":
		text = tags.Get(list, tags.Unit)
	case p.Flags&metric.Millis != 0:
		text = "ms"
	}
	b, ok := n.bases[text]
	if !ok {
		if len(n.bases) == maxUnits {
			clear(n.bases)
		}
		b = baseOf(text)
		n.bases[strings.Clone(text)] = b
	}
	return b
}

// isPlainName reports whether a name can be read back from its escaped form, and
// cannot be taken for another kind's or for one of the agent's own.
func isPlainName(name string) bool {
	if name == "" || !isLetter(rune(name[0])) || name == "weir" || strings.HasPrefix(name, "weir.") {
		return false
	}
	for node := range strings.SplitSeq(name, ".") {
		if node == "" || node == "total" || node == "seconds" || strings.ContainsFunc(node, func(r rune) bool { return !isLetter(r) && !isDigit(r) }) {
			return false
		}
	}
	return true
}

// appendName does not repeat a suffix that the name has.
func (n *Namer) appendName(name, unit string, isCounter bool) {
	n.id = appendEscaped(n.id, name)
	if isCounter && len(n.id) > len("_total") {
		n.id = bytes.TrimSuffix(n.id, []byte("_total"))
	}
	if !strings.HasSuffix(borrow.String(n.id), unit) {
		n.id = append(n.id, unit...)
	}
	if isCounter {
		n.id = append(n.id, "_total"...)
	}
}

// setLabels notes in identity the key of each tag that it renames, and the whole of
// each that it leaves out.
func (n *Namer) setLabels(list string, isMetrics20, isTimer bool) {
	n.labels, n.keys = n.labels[:0], n.keys[:0]
	hasEscapes := escape.In(list)
	for key, value := range tags.All(list) {
		if hasEscapes {
			key, value = tags.Text(key), tags.Text(value)
		}
		from := len(n.keys)
		n.keys = appendLabelName(n.keys, key, isTimer)
		label := borrow.String(n.keys[from:])
		isKept := value != "" && utf8.ValidString(value) && (!isMetrics20 || key != tags.MType && key != tags.Unit)
		if label != key {
			isKept = isKept && !hasKey(list, label) && !slices.ContainsFunc(n.labels, func(l tags.Tag) bool { return l.Key == label })
		}
		if label != key || !isKept {
			n.identity = appendValid(append(n.identity, ' '), key, '=')
		}
		if isKept {
			n.labels = append(n.labels, tags.Tag{Key: label, Value: value})
		} else {
			n.identity = appendValid(append(n.identity, '='), value, ' ')
		}
	}
}

func hasKey(list, text string) bool {
	for key, value := range tags.All(list) {
		if value != "" && tags.Text(key) == text {
			return true
		}
	}
	return false
}

// appendLabelName moves a reserved name aside, as Prometheus does in a scrape.
func appendLabelName(dst []byte, key string, isTimer bool) []byte {
	from := len(dst)
	dst = appendEscaped(dst, key)
	if name := borrow.String(dst[from:]); name == InstanceLabel || name == idLabel || isTimer && name == BoundLabel || strings.HasPrefix(name, "__") {
		return appendEscaped(append(dst[:from], exportedPrefix...), key)
	}
	return dst
}

func appendEscaped(dst []byte, text string) []byte {
	if text == "" || isDigit(rune(text[0])) {
		dst = append(dst, '_')
	}
	for _, r := range text {
		if !isLetter(r) && !isDigit(r) {
			r = '_'
		}
		dst = append(dst, byte(r))
	}
	return dst
}

func isLetter(r rune) bool { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' }
func isDigit(r rune) bool  { return '0' <= r && r <= '9' }
