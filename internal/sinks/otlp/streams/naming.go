package streams

import (
	"slices"
	"strings"

	"weir/internal/memory/borrow"
	"weir/internal/series/escape"
	"weir/internal/sinks/otlp/message"
	"weir/internal/sinks/prometheus/naming"
	"weir/metric"
	"weir/tags"
)

// A namer writes a name and attributes as an ID of package tags, in the one spelling that has
// the fewest escapes. So equal text gives equal IDs, and most series' own IDs stand.
type namer struct {
	attributes []tags.Tag
	id, meta   []byte
}

// idOf returns the ID of a point's name and tags as they were sent, valid until the next call.
func (n *namer) idOf(p *metric.Point) string {
	hasName := p.Descriptor != nil && p.Descriptor.Name != ""
	if !hasName && p.Origin != metric.Own && isPlain(p.ID) {
		return p.ID
	}
	name, list := tags.Split(p.ID)
	name = tags.Text(name)
	if hasName {
		name = message.ValidText(p.Descriptor.Name)
	}
	n.id = n.id[:0]
	if rest, ok := naming.WithoutHost(name); ok && p.Origin == metric.Own { // the resource has the host
		n.id, name = append(n.id, "weir."...), rest
	}
	n.read(list)
	n.id = n.appendAttributes(escape.AppendMinimal(n.id, name))
	return borrow.String(n.id)
}

// metadata does the same for meta tags.
func (n *namer) metadata(list string) string {
	if isPlain(list) {
		return list
	}
	n.read(list)
	n.meta = n.appendAttributes(n.meta[:0])
	return borrow.String(n.meta)
}

// withAttribute sets an attribute in a list that idOf wrote.
func (n *namer) withAttribute(list, key, value string) string {
	n.attributes = append(n.attributes[:0], tags.Tag{Key: key, Value: value})
	for key, value := range tags.All(list) {
		n.attributes = append(n.attributes, tags.Tag{Key: tags.Text(key), Value: tags.Text(value)})
	}
	return string(n.appendAttributes(nil))
}

func isPlain(id string) bool {
	return !escape.In(id) && !strings.Contains(id, ";"+message.SafeNameKey+"=") && !strings.Contains(id, "=;") && !strings.HasSuffix(id, "=")
}

// read leaves out empty values, which most stores do not tell from none.
func (n *namer) read(list string) {
	n.attributes = n.attributes[:0]
	safeName, hasName := -1, false
	for key, value := range tags.All(list) {
		if value == "" {
			continue
		}
		if key == message.SafeNameKey {
			safeName = len(n.attributes)
		}
		key = tags.Text(key)
		hasName = hasName || key == "name"
		n.attributes = append(n.attributes, tags.Tag{Key: key, Value: tags.Text(value)})
	}
	if safeName >= 0 && !hasName {
		n.attributes[safeName].Key = "name"
	}
}

// appendAttributes keeps the first value of each key, in carbon's order, as IDs have it.
func (n *namer) appendAttributes(dst []byte) []byte {
	slices.SortStableFunc(n.attributes, func(a, b tags.Tag) int { return strings.Compare(a.Key+"=", b.Key+"=") })
	for _, a := range slices.CompactFunc(n.attributes, func(a, b tags.Tag) bool { return a.Key == b.Key }) {
		dst = append(dst, ';')
		for i, part := range strings.Split(a.Key, "=") {
			if i > 0 {
				dst = append(dst, escape.Initial("=")...)
			}
			dst = escape.AppendMinimal(dst, part)
		}
		dst = escape.AppendMinimal(append(dst, '='), a.Value)
	}
	return dst
}
