package graphite

import (
	"bytes"
	"slices"
	"strings"

	"weir/internal/memory/borrow"
	"weir/internal/series/escape"
	"weir/internal/text/percent"
	"weir/tags"
	"weir/tags/unit"
)

// With their default settings, the relays do this to names:
//
//   - carbon-c-relay turns all but letters, digits and "-_:#." in a path into "_", and takes
//     out a dot that leaves a node empty. Version 3.7 does the second in tags too.
//     See dispatcher.c in https://github.com/grobian/carbon-c-relay.
//   - carbon-relay-ng drops a name with "=" or "_is_" before its first dot, unless it is dotted
//     Metrics 2.0. It drops any other that is not ASCII, or has "=" in a tag's value.
//     See ValidatePacket in https://github.com/metrics20/go-metrics20.
//
// So a relay-safe name has "#" to start every escape, and ":" for the "=" of a dotted tag.
const (
	relayMark = '#'
	// fillerNode follows a tagged path of one node, to put a dot before the first "=".
	fillerNode = "._"
	// maxTaggedName leaves room for the numbers in carbon's line of 16,384 bytes.
	maxTaggedName = 16_000
	micro         = "μ"
)

// UseRelaySafeNames makes every name pass the relays unchanged. It is no part of the
// public API, and the naming cannot be Carbon2.
func (e *encoder) UseRelaySafeNames() { e.relaySafe = &relaySafeNamer{isDotted: e.naming == Dotted} }

// UseRelaySafeNames is that of the plaintext encoder.
func (p *pickler) UseRelaySafeNames() { p.plaintext.UseRelaySafeNames() }

// A relaySafeNamer gives each path and list of tags a name of its own.
type relaySafeNamer struct {
	isDotted bool

	// Scratch.
	unit, list []byte
	sorted     [][]byte
}

// appendName takes a path and tags that may have the escapes of package escape.
func (n *relaySafeNamer) appendName(dst []byte, path, list string) []byte {
	start := len(dst)
	hasTags := list != ""
	dst = n.appendPath(dst, path, hasTags)
	if hasTags && !n.isDotted {
		return n.appendTags(fillPath(dst, start), start, list)
	}
	for key, value := range tags.All(list) {
		from := len(dst) + 1
		dst = append(appendSpelled(append(dst, '.'), key, isPlainOrEscape), ':')
		dst = shorten(n.appendValue(dst, list, key, value, isPlainOrEscape), from, tags.MaxLastNode)
	}
	dst = shortenPath(dst, start)
	replaceMarks(dst[start:]) // of the hashes
	return dst
}

// appendPath shortens the nodes that will be names of files.
func (n *relaySafeNamer) appendPath(dst []byte, path string, hasTags bool) []byte {
	keep := isTaggedPathByte
	if n.isDotted {
		keep = isPlainOrEscape
	}
	for isFirst := true; ; isFirst = false {
		node, rest, more := cutNode(path)
		from := len(dst)
		dst = appendSpelled(dst, node, keep)
		if isFirst {
			dst = escapeIs(dst, from)
		}
		switch {
		case hasTags && !n.isDotted:
		case more || hasTags:
			dst = shorten(dst, from, tags.MaxNode)
		default:
			dst = shorten(dst, from, tags.MaxLastNode)
		}
		if !more {
			return dst
		}
		dst, path = append(dst, '.'), rest
	}
}

// cutNode cuts a path at its first dot that leaves neither side empty.
func cutNode(path string) (node, rest string, more bool) {
	for i := 1; i < len(path)-1; i++ {
		if path[i] == '.' {
			return path[:i], path[i+1:], true
		}
	}
	return path, "", false
}

// escapeIs escapes the end of each "_is_" in the node at the end of dst.
func escapeIs(dst []byte, from int) []byte {
	for {
		i := bytes.Index(dst[from:], []byte("_is_"))
		if i < 0 {
			return dst
		}
		from += i + len("_is")
		dst = slices.Replace(dst, from, from+1, relayMark, '5', 'F')
	}
}

// fillPath gives the path at the end of dst a dot, and keeps one that only looks filled apart.
func fillPath(dst []byte, start int) []byte {
	dot := bytes.IndexByte(dst[start:], '.')
	switch {
	case dot < 0:
		return append(dst, fillerNode...)
	case string(dst[start+dot:]) == fillerNode:
		return append(dst[:len(dst)-1], "#5F"...)
	}
	return dst
}

// appendTags completes the tagged name that begins at start.
func (n *relaySafeNamer) appendTags(dst []byte, start int, list string) []byte {
	from := len(dst)
	for key, value := range tags.All(list) {
		tagStart := len(dst)
		dst = append(appendSpelled(append(dst, ';'), key, isKeyByte), '=')
		dst = escapeDots(n.appendValue(dst, list, key, value, isValueByte), tagStart)
	}
	if string(dst[from:]) != list {
		n.sortTags(dst[from:])
	}
	if len(dst)-start <= maxTaggedName {
		return dst
	}
	// Whole tags give way to one that has a hash of the name.
	const hashTag = ";##="
	cut := max(from, start+bytes.LastIndexByte(dst[start:start+maxTaggedName-len(hashTag)-hashLength], ';'))
	n.list = appendHash(append(n.list[:0], hashTag...), dst[start:])
	replaceMarks(n.list)
	dst = append(dst[:cut], n.list...)
	n.sortTags(dst[from:])
	return dst
}

// escapeDots escapes a dot that starts the tag at the end of dst, or follows another.
func escapeDots(dst []byte, tagStart int) []byte {
	for i := tagStart + 1; i < len(dst); i++ {
		if dst[i] == '.' && (dst[i-1] == '.' || dst[i-1] == ';') {
			dst = slices.Replace(dst, i, i+1, relayMark, '2', 'E')
		}
	}
	return dst
}

// sortTags restores carbon's order, which a cluster's ring depends on and escapes can change.
func (n *relaySafeNamer) sortTags(list []byte) {
	n.list = append(n.list[:0], list[1:]...)
	n.sorted = n.sorted[:0]
	for tag := range bytes.SplitSeq(n.list, []byte{';'}) {
		n.sorted = append(n.sorted, tag)
	}
	slices.SortFunc(n.sorted, bytes.Compare)
	list = list[:0]
	for _, tag := range n.sorted {
		list = append(append(list, ';'), tag...)
	}
}

// appendValue writes the prefix micro of a Metrics 2.0 unit as "u". A unit that
// was never respelled, and so has that "u" already, gets an escape to stay apart.
func (n *relaySafeNamer) appendValue(dst []byte, list, key, value string, keep func(byte) bool) []byte {
	isUnit := key == tags.Unit || key == tags.OrigUnit
	if !isUnit || !strings.ContainsAny(value, "u"+micro) || !isMetrics20(list) || !unit.IsKnown(value) {
		return appendSpelled(dst, value, keep)
	}
	n.unit = unit.AppendCurrent(n.unit[:0], value)
	current := borrow.String(n.unit)
	switch {
	case !strings.Contains(current, micro):
		return appendSpelled(dst, value, keep)
	case value != current:
		return appendSpelled(dst, value, func(b byte) bool { return b != 'u' && keep(b) })
	}
	for {
		before, after, isFound := strings.Cut(value, micro)
		dst = appendSpelled(dst, before, keep)
		if !isFound {
			return dst
		}
		dst, value = append(dst, 'u'), after
	}
}

// appendSpelled appends text with "#XX" for each byte that keep refuses, and for each of package escape's escapes.
func appendSpelled(dst []byte, text string, keep func(byte) bool) []byte {
	const digits = "0123456789ABCDEF"
	for _, b := range []byte(text) {
		switch {
		case b == escape.Mark:
			dst = append(dst, relayMark)
		case keep(b):
			dst = append(dst, b)
		default:
			dst = append(dst, relayMark, digits[b>>4], digits[b&15])
		}
	}
	return dst
}

func replaceMarks(text []byte) {
	for i, b := range text {
		if b == '%' {
			text[i] = relayMark
		}
	}
}

func isTaggedPathByte(b byte) bool { return percent.IsPlain(b) || b == ':' }
func isValueByte(b byte) bool      { return ' ' < b && b <= '~' && b != relayMark && b != '=' }
func isKeyByte(b byte) bool        { return isValueByte(b) && b != '!' }
