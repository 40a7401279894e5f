package shard

import (
	"weir/internal/borrow"
	"weir/tags"
)

// meta is a series' meta tags.
type meta struct {
	list []byte
	// The alias that last merged its tags in. Its samples can skip that until
	// other tags come.
	aliases *aliases
	index   int
}

// release sends the next sample of the latest alias the long way. If the index
// has been given to another series since, that costs it one look-up.
func (m *meta) release() {
	if m.aliases != nil && m.index < len(m.aliases.entries) {
		m.aliases.entries[m.index] = nil
	}
}

// metaOf returns a series' meta tags, valid until they next change.
func (s *store) metaOf(v *series) string {
	if v.meta == 0 {
		return ""
	}
	return borrow.String(s.metas[v.meta-1].list)
}

// mergeMeta keeps the latest value of each meta tag. If ever new keys would
// make the list too long, the older ones go.
func (s *store) mergeMeta(v *series, latest string, from *aliases, index int) {
	if v.meta == 0 {
		v.meta = 1 + push(&s.metas, meta{})
	}
	m := &s.metas[v.meta-1]
	m.release()
	if m.aliases, m.index = from, index; string(m.list) == latest {
		return
	}
	s.changes = s.changes[:0]
	for key, value := range tags.All(latest) {
		s.changes = append(s.changes, tags.Tag{Key: key, Value: value})
	}
	if s.merged = tags.AppendWith(s.merged[:0], borrow.String(m.list), s.changes...); len(s.merged) <= tags.MaxLength {
		latest = borrow.String(s.merged)
	}
	m.list = append(m.list[:0], latest...)
}
