// Package host puts the agent's host name into series, the same way for every format.
package host

import (
	"weir/flush"
	"weir/internal/borrow"
	"weir/tags"
)

// Marker adds the host as its options say.
type Marker struct {
	// Prefix goes before every name. It is empty or ends in a dot.
	Prefix string

	tag  string
	list []byte
}

// NewMarker returns a marker for one goroutine.
func NewMarker(o flush.Options) Marker {
	m := Marker{tag: string(tags.AppendValue(nil, o.HostTag))}
	if o.HostPrefix != "" {
		m.Prefix = tags.Node(o.HostPrefix) + "."
	}
	return m
}

// Tag returns a tag list with the host in it, valid until the next call.
func (m *Marker) Tag(list string) string {
	if m.tag == "" {
		return list
	}
	key := tags.Host
	if tags.Get(list, key) != "" {
		key = tags.AgentHost
	}
	m.list = tags.AppendWith(m.list[:0], list, tags.Tag{Key: key, Value: m.tag})
	return borrow.String(m.list)
}
