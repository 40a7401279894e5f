package graphite

import (
	"crypto/sha256"
	"encoding/hex"
	"strings"
	"unicode/utf8"

	"weir/internal/series/escape"
	"weir/internal/text/percent"
	"weir/tags"
)

// maxPath leaves room for carbon's directory within the 4,096 bytes of a file's path.
const maxPath = 3600

// appendDotted makes a node of each tag. Only those nodes have "=", and "%"
// starts every escape, so a name can be read back in one way only.
func appendDotted(dst []byte, path, list, _ string) []byte {
	start := len(dst)
	for rest, more := path, true; more; {
		var node string
		node, rest, more = strings.Cut(rest, ".")
		from := len(dst)
		dst = percent.Append(dst, node, func(b byte) bool { return b != '=' && b != '%' })
		limit := tags.MaxLastNode
		if more || list != "" {
			limit = tags.MaxNode
		}
		dst = append(shorten(dst, from, limit), '.')
	}
	for key, value := range tags.All(list) {
		from := len(dst)
		dst = percent.Append(append(percent.Append(dst, key, isPlainOrEscape), '='), value, isPlainOrEscape)
		dst = append(shorten(dst, from, tags.MaxLastNode), '.')
	}
	return append(shortenPath(dst[:len(dst)-1], start), ' ')
}

// shortenPath cuts the path at the end of dst to maxPath, with a hash of all of it as its last node.
func shortenPath(dst []byte, start int) []byte {
	if len(dst)-start <= maxPath {
		return dst
	}
	cut := start + maxPath - hashLength
	for dst[cut-1] != '.' {
		cut--
	}
	return appendHash(dst[:cut], dst[start:])
}

func isPlainOrEscape(b byte) bool { return percent.IsPlain(b) || b == escape.Mark }

// appendShortened appends a path with every node cut to what whisper can store.
func appendShortened(dst []byte, path string) []byte {
	for node := range strings.SplitSeq(path, ".") {
		from := len(dst)
		dst = append(dst, node...)
		dst = append(shorten(dst, from, tags.MaxLastNode), '.')
	}
	return dst[:len(dst)-1]
}

// shorten cuts the node at the end of dst to what whisper can store, with a hash
// of all of it in place of the rest.
func shorten(dst []byte, from, limit int) []byte {
	if len(dst)-from <= limit {
		return dst
	}
	cut := from + limit - hashLength
	for !utf8.RuneStart(dst[cut]) {
		cut--
	}
	return appendHash(dst[:cut], dst[from:])
}

const hashLength = len("%%") + 32

// appendHash reads all of text before it writes, so text may lie in dst's spare capacity.
func appendHash(dst, text []byte) []byte {
	sum := sha256.Sum256(text)
	return hex.AppendEncode(append(dst, "%%"...), sum[:16])
}
