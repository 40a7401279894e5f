package naming

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"
	"unicode/utf8"
)

// HasIdentity reports whether an ID from Name has the label weir_id.
func HasIdentity(id string) bool { return strings.Contains(id, ";"+idLabel+"=") }

// shortenIdentity keeps Weir's own label from costing a series its place in a store.
func (n *Namer) shortenIdentity() {
	if n.MaxIdentity == 0 || len(n.identity) <= n.MaxIdentity {
		return
	}
	const mark, hashBytes = `\#`, 16 // in any other identity, x follows a backslash
	sum := sha256.Sum256(n.identity)
	cut := max(n.MaxIdentity-len(mark)-2*hashBytes, 0)
	for !utf8.RuneStart(n.identity[cut]) {
		cut--
	}
	n.identity = hex.AppendEncode(append(n.identity[:cut], mark...), sum[:hashBytes])
}

// appendValid writes \xNN for a byte that is not UTF-8, and for what could be confused with that or a separator:
// a space, or the character that ends the text.
func appendValid(dst []byte, text string, end rune) []byte {
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if r == utf8.RuneError && size == 1 || r == '\\' || r == ' ' || r == end {
			dst = fmt.Appendf(dst, `\x%02x`, text[0])
		} else {
			dst = append(dst, text[:size]...)
		}
		text = text[size:]
	}
	return dst
}
