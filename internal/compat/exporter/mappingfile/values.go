package mappingfile

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"weir/internal/text/suggest"
)

// This file reads values as go-yaml v2, the exporter's library, reads them into Go's types.
// A null gives the zero value, and any scalar can be text.

// An entry is a value and the key that it stands under, with any alias followed.
type entry struct {
	*yaml.Node
	key  string
	line int // of the key
}

func target(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null" }

func (r *reader) expected(e entry, what string) {
	got := quote(e.Value)
	switch {
	case e.Kind == yaml.SequenceNode:
		got = "a list"
	case e.Kind == yaml.MappingNode:
		got = "keys with values"
	case e.Style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) != 0:
		got += " in quotes"
	}
	r.errorf(e.line, "%s: expected %s; got %s", e.key, what, got)
}

func quote(text string) string {
	const longest = 100
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest], "") + "..."
	}
	return strconv.Quote(text)
}

// entries visits the keys of a map in the order written, so the last of two wins. The keys of a
// merge come at its own place, and so replace those above it: go-yaml v2 departs from the standard there.
func (r *reader) entries(e entry, visit func(entry)) {
	if isNull(e.Node) {
		return
	}
	if e.Kind != yaml.MappingNode {
		r.expected(e, "keys with values")
		return
	}
	lines := map[string]int{}
	for pair := range slices.Chunk(e.Content, 2) {
		key, value, line := target(pair[0]), target(pair[1]), pair[0].Line
		if key.ShortTag() == "!!merge" {
			r.merge(entry{value, "<<", line}, visit)
			continue
		}
		name := r.text(entry{key, e.key, line})
		if earlier, isRepeat := lines[name]; isRepeat {
			r.warnf(line, "%s is also on line %d; the later value wins", quote(name), earlier)
		}
		lines[name] = line
		visit(entry{value, name, line})
	}
}

func (r *reader) merge(e entry, visit func(entry)) {
	if e.Kind != yaml.SequenceNode {
		r.entries(e, visit)
		return
	}
	for _, item := range slices.Backward(e.Content) {
		r.entries(entry{target(item), e.key, e.line}, visit)
	}
}

// items returns nil for a null, and an empty list for [].
func items[T any](r *reader, e entry, limit int, read func(entry) T) []T {
	switch {
	case isNull(e.Node):
		return nil
	case e.Kind != yaml.SequenceNode:
		r.expected(e, "a list")
		return nil
	case len(e.Content) > limit:
		r.errorf(e.line, "%s: has %d entries; the limit is %d", e.key, len(e.Content), limit)
		return nil
	}
	list := make([]T, len(e.Content))
	for i, item := range e.Content {
		list[i] = read(entry{target(item), e.key, item.Line})
	}
	return list
}

// text keeps numbers and booleans as they are written.
func (r *reader) text(e entry) string {
	if e.Kind != yaml.ScalarNode {
		r.expected(e, "text")
		return ""
	}
	if e.Tag == "!!bool" {
		return e.Value
	}
	var text string
	err := e.Decode(&text)
	if err != nil {
		r.expected(e, "a value of the type "+e.Tag)
	}
	return strings.ToValidUTF8(text, "\ufffd") // !!binary can hold anything
}

// word returns one of the choices. Empty text, unlike a null, stands for ifEmpty.
func (r *reader) word(e entry, ifEmpty string, choices ...string) string {
	word := r.text(e)
	switch {
	case isNull(e.Node) || e.Kind != yaml.ScalarNode || slices.Contains(choices, word):
		return word
	case word == "" && ifEmpty != "":
		return ifEmpty
	}
	r.errorf(e.line, "%s: %s is unknown; %s", e.key, quote(word), hint(word, choices))
	return ""
}

func hint(word string, choices []string) string {
	near, ok := suggest.Nearest(word, choices)
	if ok {
		return "did you mean " + near + "?"
	}
	return "expected " + suggest.OneOf(choices)
}

// boolean takes YAML 1.1's yes, no, on and off too.
func (r *reader) boolean(e entry) (value bool) {
	untagged := yaml.Node{Kind: yaml.ScalarNode, Value: e.Value}
	if e.Kind != yaml.ScalarNode || untagged.Decode(&value) != nil {
		r.expected(e, "true or false")
	}
	return value
}

func (r *reader) number(e entry) (value float64) {
	if e.Kind != yaml.ScalarNode || e.Decode(&value) != nil {
		r.expected(e, "a number")
	}
	return value
}

// count drops a fraction.
func (r *reader) count(e entry) int {
	value := math.Trunc(r.number(e))
	if value >= 0 && value <= math.MaxUint32 {
		return int(min(value, math.MaxInt32))
	}
	r.expected(e, "a whole number from 0 to 4294967295")
	return 0
}

// duration takes Go's form, or a number of nanoseconds.
func (r *reader) duration(e entry) time.Duration {
	if e.Kind == yaml.ScalarNode {
		var nanoseconds int64
		err := e.Decode(&nanoseconds)
		if err == nil {
			if nanoseconds != 0 {
				r.warnf(e.line, "%s: %s without a unit is in nanoseconds; did you mean %[2]ss?", e.key, e.Value)
			}
			return time.Duration(nanoseconds)
		}
		value, err := time.ParseDuration(e.Value)
		if err == nil {
			return value
		}
	}
	r.expected(e, "a duration such as 30s, 10m or 24h")
	return 0
}
