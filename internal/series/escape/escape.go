// Package escape puts any text into a series' ID, and takes it out again.
//
// An escape is Mark and two hexadecimal digits, and stands for one byte. Text that
// was made safe for carbon has no control character, so an ID can be read without
// knowing which settings made it. The bytes that Graphite needs
// percent-encoded are escaped, so Graphite's spelling is the ID with "%" for each Mark.
package escape

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"weir/internal/text/percent"
)

// Mark starts an escape. It is ASCII's "substitute".
const Mark = 0x1a

// SentSafeName is the key "_name" as sent, which is escaped to tell it from the key
// "name" made safe. Graphite does not need this escape.
const SentSafeName = "\x1a5Fname"

// PlainMType is the key "mtype" of a mapped series, which is not Metrics 2.0. Graphite does not need this one either.
const PlainMType = "\x1a6Dtype"

const (
	digits = "0123456789ABCDEF"
	size   = len("%00")
)

// A Part is a place in an ID.
type Part uint8

// The parts.
const (
	Name Part = iota // of a series that Graphite gets under a path of Weir's making
	Path             // a Graphite path that its sender chose in full
	Key
	Value
)

// Append appends text as a part of an ID.
func Append(dst []byte, text string, part Part) []byte {
	for i, r := range text {
		// Only the first letter of a reserved key is escaped, of all letters and digits in ASCII.
		if i > 0 && ('a' <= r && r <= 'z' || '0' <= r && r <= '9' || 'A' <= r && r <= 'Z') {
			dst = append(dst, byte(r))
			continue
		}
		_, length := utf8.DecodeRuneInString(text[i:])
		char := text[i : i+length]
		if part.forbids(r) || part.forbidsAt(text, i) || r == '%' && part.looksEscaped(text[i:]) {
			dst = appendEscapes(dst, char)
		} else {
			dst = append(dst, char...)
		}
	}
	return dst
}

// Keys returns tag keys as Append writes them.
func Keys(keys []string) (escaped []string) {
	for _, key := range keys {
		escaped = append(escaped, string(Append(nil, key, Key)))
	}
	return escaped
}

// AppendMinimal escapes only what would break an ID, for IDs that never go to Graphite.
func AppendMinimal(dst []byte, text string) []byte {
	if !In(text) && strings.IndexByte(text, ';') < 0 {
		return append(dst, text...)
	}
	for i, b := range []byte(text) {
		if b == ';' || b == Mark {
			dst = appendEscapes(dst, text[i:i+1])
		} else {
			dst = append(dst, b)
		}
	}
	return dst
}

// Initial escapes the first byte of a part that has no escape there. That changes the ID, but not its text.
func Initial(part string) string { return string(appendEscapes(nil, part[:1])) + part[1:] }

func appendEscapes(dst []byte, text string) []byte {
	for _, b := range []byte(text) {
		dst = append(dst, Mark, digits[b>>4], digits[b&15])
	}
	return dst
}

// forbids reports whether a character is escaped wherever it stands.
func (p Part) forbids(r rune) bool {
	switch {
	case p == Name: // graphite-web's queries take little else
		return r >= utf8.RuneSelf || !percent.IsPlain(byte(r)) && r != '.' && r != '='
	case p == Key && (r == '!' || r == '^' || r == '='):
		return true
	}
	return r == ';' || unicode.IsSpace(r) || unicode.IsControl(r)
}

// forbidsAt covers the same cases as the functions of package tags that make text safe.
func (p Part) forbidsAt(text string, i int) bool {
	isFirst, isLast := i == 0, i == len(text)-1
	switch p {
	case Key:
		return isFirst && (text == "name" || text == "_name" || text == "weir_host")
	case Value:
		return isFirst && text[i] == '~' || isLast && strings.HasSuffix(text, `"}`)
	}
	return text[i] == '.' && (isFirst || isLast || text[i-1] == '.')
}

// looksEscaped reports whether text starts with Graphite's spelling of a character
// that may be escaped in this part. Any other "%" is not ambiguous, and stays.
func (p Part) looksEscaped(text string) bool {
	char := make([]byte, 0, utf8.UTFMax)
	for !utf8.FullRune(char) {
		b, ok := byteAt(text, '%')
		if !ok {
			return false
		}
		char = append(char, b)
		text = text[size:]
	}
	r, _ := utf8.DecodeRune(char)
	sometimes := [...]string{Name: "%.", Path: "%.", Key: "%_nw", Value: "%~}"}[p]
	return p.forbids(r) || strings.ContainsRune(sometimes, r)
}

// byteAt reads the escape that text starts with.
func byteAt(text string, mark byte) (b byte, ok bool) {
	if len(text) < size || text[0] != mark {
		return 0, false
	}
	high, low := strings.IndexByte(digits, text[1]), strings.IndexByte(digits, text[2])
	return byte(high<<4 | low), high >= 0 && low >= 0
}

// In reports whether an ID, or a part of one, has an escape.
func In(id string) bool { return strings.IndexByte(id, Mark) >= 0 }

// AppendText undoes Append.
func AppendText(dst []byte, escaped string) []byte {
	for escaped != "" {
		b, ok := byteAt(escaped, Mark)
		if ok {
			dst = append(dst, b)
			escaped = escaped[size:]
		} else {
			dst = append(dst, escaped[0])
			escaped = escaped[1:]
		}
	}
	return dst
}

// Spell returns Graphite's spelling of one byte of an ID.
func Spell(b byte) byte {
	if b == Mark {
		return '%'
	}
	return b
}

// SpellAll gives an ID Graphite's spelling, in place.
func SpellAll(id []byte) {
	for i, b := range id {
		id[i] = Spell(b)
	}
}
