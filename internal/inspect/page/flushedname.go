package page

import (
	"net/url"
	"slices"
	"strconv"
	"strings"

	"weir/internal/sinks/prometheus/naming"
)

const nameLabel = naming.NameLabel

// flushedName is a name as a store has it, in lower case. Queries and the sinks' previews
// are read alike, so labels may come in any order and in any sink's syntax.
type flushedName struct {
	path   string
	labels []label
	others []string // words that are neither the path nor a label
}

// A label has the operator "=" in a name. In a query it may also have "!=", "=~" or "!~".
type label struct{ key, operator, value string }

// termsOf splits a name into its path and labels.
func termsOf(text string) []string { return splitOutsideQuotes(text, " \t\n{},;") }

// splitOutsideQuotes splits at each of the separators that is not in a quoted value. It leaves out empty pieces.
func splitOutsideQuotes(text, separators string) []string {
	var isQuoted, isEscaped bool
	var terms []string
	start := 0
	for i := range len(text) {
		switch c := text[i]; {
		case isEscaped:
			isEscaped = false
		case isQuoted && c == '\\':
			isEscaped = true
		case c == '"':
			isQuoted = !isQuoted
		case !isQuoted && strings.IndexByte(separators, c) >= 0:
			terms, start = append(terms, text[start:i]), i+1
		}
	}
	return slices.DeleteFunc(append(terms, text[start:]), func(term string) bool { return term == "" })
}

// cutLabel leaves the key and the value as they are spelt. Only a quoted value is a regular expression.
func cutLabel(term string) (l label, isLabel bool) {
	for i := 1; i < len(term); i++ {
		for _, start := range []string{`=~"`, `=~'`, `!~"`, `!~'`, "!=", "="} {
			if strings.HasPrefix(term[i:], start) {
				operator := strings.TrimRight(start, `"'`)
				return label{term[:i], operator, term[i+len(operator):]}, true
			}
		}
	}
	return label{}, false
}

// parseFlushedName reads path;k=v, path.k=v, path{k="v"} and Carbon 2.0's metric=path k=v.
func parseFlushedName(text string) (n flushedName) {
	for i, term := range termsOf(lower(text)) {
		l, isLabel := cutLabel(term)
		lastDot := strings.LastIndexByte(l.key, '.')
		switch {
		case i == 0 && lastDot >= 0 && !strings.HasPrefix(text, "{"):
			n.path = unescape(term[:lastDot])
			for node := range strings.SplitSeq(term[lastDot+1:], ".") {
				n.addLabel(node)
			}
		case n.path == "" && !isLabel:
			n.path = unescape(unquote(term))
		default:
			n.addLabel(term)
		}
	}
	i := slices.IndexFunc(n.labels, func(l label) bool { return l.key == "metric" && l.operator == "=" })
	if n.path == "" && i >= 0 {
		n.path = n.labels[i].value
		n.labels = slices.Delete(n.labels, i, i+1)
	}
	return n
}

func (n *flushedName) addLabel(term string) {
	l, isLabel := cutLabel(term)
	if !isLabel {
		n.others = append(n.others, term)
		return
	}
	key, value := string(appendLabelKey(nil, unescape(unquote(l.key)))), unquote(l.value)
	if key == naming.BoundLabel || key == naming.QuantileLabel { // Prometheus shows 1 as 1.0
		if bound, err := strconv.ParseFloat(value, 64); err == nil {
			value = lower(strconv.FormatFloat(bound, 'g', -1, 64))
		}
	}
	n.labels = append(n.labels, label{key, l.operator, unescape(value)})
}

// appendLabelKey spells a key as Prometheus does, so that it is the same for every sink.
func appendLabelKey(dst []byte, key string) []byte {
	start := len(dst)
	dst = appendLower(dst, key)
	for i, c := range dst[start:] {
		if classOf(c) == separator {
			dst[start+i] = '_'
		}
	}
	return dst
}

// unquote takes a value whose closing quote is still to be typed as the start of one.
func unquote(text string) string {
	if plain, err := strconv.Unquote(text); err == nil {
		return plain
	}
	if text == "" || text[0] != '"' && text[0] != '\'' {
		return text
	}
	if inner, isClosed := strings.CutSuffix(text[1:], text[:1]); isClosed {
		return inner
	}
	return text[1:] + "*"
}

func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return lower(plain)
	}
	return text
}

func lower(text string) string { return string(appendLower(nil, text)) }
