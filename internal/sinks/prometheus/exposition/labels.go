package exposition

import (
	"unicode/utf8"

	"weir/internal/memory/borrow"
	"weir/internal/series/escape"
	"weir/tags"
)

// labelText is a metric's labels in the text formats, each with a comma after it.
type labelText struct{ text, scratch []byte }

func (l *labelText) set(list string) {
	l.text = l.text[:0]
	for key, value := range tags.All(list) {
		if value != "" {
			l.text = appendLabel(l.text, key, unescaped(&l.scratch, value))
		}
	}
}

// unescaped returns the text of a value in a tag list, which is valid until scratch is next used.
func unescaped(scratch *[]byte, value string) string {
	if !escape.In(value) {
		return value
	}
	*scratch = escape.AppendText((*scratch)[:0], value)
	return borrow.String(*scratch)
}

func appendLabel(dst []byte, key, value string) []byte {
	dst = append(append(dst, key...), '=', '"')
	return append(appendEscaped(dst, value, true), '"', ',')
}

// appendEscaped appends a label's value or a help text. Bytes that are not UTF-8 become U+FFFD.
func appendEscaped(dst []byte, text string, escapesQuotes bool) []byte {
	plain := 0
	for plain < len(text) && text[plain] > '"' && text[plain] != '\\' && text[plain] < utf8.RuneSelf {
		plain++
	}
	dst = append(dst, text[:plain]...)
	for _, r := range text[plain:] {
		switch {
		case r == '\n':
			dst = append(dst, `\n`...)
		case r == '\\', r == '"' && escapesQuotes:
			dst = append(dst, '\\', byte(r))
		default:
			dst = utf8.AppendRune(dst, r)
		}
	}
	return dst
}

// validText replaces what appendEscaped would, for protobuf.
func validText(text string) string {
	if utf8.ValidString(text) {
		return text
	}
	return string([]rune(text))
}
