package page

import (
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"weir/internal/sinks/prometheus/naming"
)

// flushedName is a name as a store has it, in lower case. Queries and the sinks' previews
// are read alike, so labels may come in any order and in any sink's syntax.
type flushedName struct {
	path   string
	labels map[string]string
	others []string // words that are neither the path nor a label
}

// termPattern matches a path or a label. A quoted value may contain separators.
var termPattern = regexp.MustCompile(`(?:"(?:[^"\\]|\\.)*"|[^\s{},;])+`)

// parseFlushedName reads path;k=v, path.k=v, path{k="v"} and Carbon 2.0's metric=path k=v.
func parseFlushedName(text string) flushedName {
	n := flushedName{labels: map[string]string{}}
	for i, term := range termPattern.FindAllString(string(appendLower(nil, text)), -1) {
		beforeValue, _, isLabel := strings.Cut(term, "=")
		lastDot := strings.LastIndexByte(beforeValue, '.')
		switch {
		case isLabel && i == 0 && lastDot >= 0:
			n.path = unescape(term[:lastDot])
			for node := range strings.SplitSeq(term[lastDot+1:], ".") {
				n.addLabel(node)
			}
		case isLabel:
			n.addLabel(term)
		case n.path == "":
			n.path = unescape(term)
		default:
			n.others = append(n.others, term)
		}
	}
	if n.path == "" {
		n.path = n.labels["metric"]
		delete(n.labels, "metric")
	}
	return n
}

func (n *flushedName) addLabel(term string) {
	key, value, _ := strings.Cut(term, "=")
	if unquoted, err := strconv.Unquote(value); err == nil {
		value = unquoted
	}
	if key == naming.BoundLabel || key == naming.QuantileLabel { // Prometheus shows 1 as 1.0
		if bound, err := strconv.ParseFloat(value, 64); err == nil {
			value = strconv.FormatFloat(bound, 'g', -1, 64)
		}
	}
	n.labels[unescape(key)] = unescape(value)
}

func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return string(appendLower(nil, plain))
	}
	return text
}

// selects reports whether a name has n's path and all of its labels.
func (n *flushedName) selects(name flushedName) bool {
	for key, want := range n.labels {
		got, ok := name.labels[key]
		isFromScraper := !ok && (key == "job" || key == naming.InstanceLabel)
		if got != want && !isFromScraper {
			return false
		}
	}
	return n.path == name.path
}

// wordSet holds runs of letters and digits. Sinks change punctuation and add words,
// so the words of a series' name are all in each name that it is flushed under.
type wordSet map[string]bool

func (n *flushedName) words() wordSet {
	set := wordSet{}
	add := func(text string) {
		for word := range strings.FieldsFuncSeq(text, isSeparator) {
			set[word] = true
		}
		for word := range strings.FieldsFuncSeq(text, isASCIISeparator) {
			set[word] = true
		}
	}
	add(n.path)
	for _, value := range n.labels {
		add(value)
	}
	return set
}

// isSeparator is for names, in which Prometheus keeps only ASCII.
func isSeparator(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') }

// isASCIISeparator is for the values of tags, which keep their other characters.
func isASCIISeparator(r rune) bool { return r < utf8.RuneSelf && isSeparator(r) }

// hasAll takes text in lower case.
func (set wordSet) hasAll(text string, separates func(rune) bool) bool {
	for word := range strings.FieldsFuncSeq(text, separates) {
		if !set[word] {
			return false
		}
	}
	return true
}
