package tags

import (
	"slices"
	"strings"
	"unicode/utf8"

	"weir/internal/borrow"
)

// Builder gathers the name and tags of one series, as a sender wrote them, and
// writes its ID. Once warm it does not allocate. The zero value is ready.
//
// Strings that it returns are valid until Reset.
type Builder struct {
	name []byte
	tags []entry // in the order added
	text []byte  // holds the safe keys and values
	// fault is set once a tag could not be added.
	fault Fault
}

type entry struct {
	Tag
	meta bool
}

// Reset empties the builder.
func (b *Builder) Reset() {
	b.name, b.tags, b.text, b.fault = b.name[:0], b.tags[:0], b.text[:0], Sound
}

// AddNodes adds dot-separated nodes to the end of the name, made safe as
// AppendName does.
func (b *Builder) AddNodes(nodes string) {
	before := len(b.name)
	if before > 0 {
		b.name = append(b.name, '.')
	}
	start := len(b.name)
	if b.name = AppendName(b.name, nodes); len(b.name) == start {
		b.name = b.name[:before]
	}
}

// SetPath makes the name a Graphite path that a sender chose in full, changed
// only as AppendPath does.
func (b *Builder) SetPath(path string) {
	if !utf8.ValidString(path) {
		b.fault = InvalidUTF8
	}
	b.name = AppendPath(b.name[:0], path)
}

// Name returns the name so far.
func (b *Builder) Name() string { return borrow.String(b.name) }

// Add sets an intrinsic tag. Of two with one key the last wins, and one with
// an empty key or value is skipped.
func (b *Builder) Add(key, value string) { b.add(key, value, false) }

// AddMeta is Add for a meta tag.
func (b *Builder) AddMeta(key, value string) { b.add(key, value, true) }

func (b *Builder) add(key, value string, meta bool) {
	if !utf8.ValidString(key) || !utf8.ValidString(value) {
		b.fault = InvalidUTF8
		return
	}
	if key == "" || value == "" || b.fault != Sound {
		return
	}
	start := len(b.text)
	b.text = AppendKey(b.text, key)
	middle := len(b.text)
	b.text = AppendValue(b.text, value)
	b.put(entry{Tag{borrow.String(b.text[start:middle]), borrow.String(b.text[middle:])}, meta})
	if len(b.tags) > MaxTags {
		b.fault = TooManyTags
	}
}

func (b *Builder) put(e entry) {
	if i := b.index(e.Key, e.meta); i >= 0 {
		b.tags = slices.Delete(b.tags, i, i+1)
	}
	b.tags = append(b.tags, e)
}

func (b *Builder) index(key string, meta bool) int {
	for i := range b.tags {
		if b.tags[i].Key == key && b.tags[i].meta == meta {
			return i
		}
	}
	return -1
}

// Get returns the value of an intrinsic tag, or "".
func (b *Builder) Get(key string) string {
	if i := b.index(key, false); i >= 0 {
		return b.tags[i].Value
	}
	return ""
}

// Remove takes an intrinsic tag out and returns its value, or "".
func (b *Builder) Remove(key string) string {
	i := b.index(key, false)
	if i < 0 {
		return ""
	}
	value := b.tags[i].Value
	b.tags = slices.Delete(b.tags, i, i+1)
	return value
}

// Drop takes a tag out, whether it is intrinsic or meta.
func (b *Builder) Drop(key string) {
	b.tags = slices.DeleteFunc(b.tags, func(e entry) bool { return e.Key == key })
}

// Demote turns an intrinsic tag, if it is there, into a meta tag.
func (b *Builder) Demote(key string) {
	if i := b.index(key, false); i >= 0 {
		tag := b.tags[i].Tag
		b.tags = slices.Delete(b.tags, i, i+1)
		b.put(entry{tag, true})
	}
}

// Limits on one series, which keep its lines within carbon's 16,384 bytes and
// its file's path within the 4,096 that Linux allows.
const (
	MaxTags   = 128  // intrinsic and meta together
	MaxName   = 3072 // bytes
	MaxLength = 8192 // bytes in the ID and the meta tags together
	// MaxNode is the longest file name. The last node of a path loses four
	// bytes to ".wsp". Carbon hashes tagged names, so they are not held to this.
	MaxNode     = 255
	MaxLastNode = MaxNode - len(".wsp")
)

// Fault is a reason why a series cannot be stored.
type Fault uint8

// The faults.
const (
	Sound Fault = iota // no fault
	EmptyName
	TooLong
	TooManyTags
	InvalidUTF8
)

// Build returns the ID and the list of meta tags. isLeaf says whether the name
// may end a Graphite path, or is always followed by a statistic.
func (b *Builder) Build(isLeaf bool) (id, meta string, fault Fault) {
	switch {
	case b.fault != Sound:
		return "", "", b.fault
	case len(b.name) == 0:
		return "", "", EmptyName
	}
	slices.SortFunc(b.tags, func(x, y entry) int { return compare(x.Tag, y.Tag) })
	id, meta = b.write(b.Name(), false), b.write("", true)
	untagged := len(id) == len(b.name)
	if len(b.name) > MaxName || len(id)+len(meta) > MaxLength || untagged && !nodesFit(id, isLeaf) {
		return "", "", TooLong
	}
	return id, meta, Sound
}

func (b *Builder) write(name string, meta bool) string {
	start := len(b.text)
	b.text = append(b.text, name...)
	for _, e := range b.tags {
		if e.meta == meta {
			b.text = appendTag(b.text, e.Tag)
		}
	}
	return borrow.String(b.text[start:])
}

func nodesFit(name string, isLeaf bool) bool {
	for len(name) > MaxLastNode {
		node, rest, more := strings.Cut(name, ".")
		if len(node) > MaxNode || isLeaf && !more {
			return false
		}
		name = rest
	}
	return true
}
