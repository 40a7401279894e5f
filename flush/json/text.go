package json

import (
	"fmt"

	"weir/tags"
)

// These append by hand because encoding/json would allocate a map for the tags
// of each of a million series.

func appendTags(dst []byte, list string) []byte {
	dst = append(dst, '{')
	for key, value := range tags.All(list) {
		dst = appendString(appendKey(dst, key), value)
	}
	return append(dst, '}')
}

// appendKey starts a member of the object that dst ends in.
func appendKey(dst []byte, key string) []byte {
	if dst[len(dst)-1] != '{' {
		dst = append(dst, ',')
	}
	return append(appendString(dst, key), ':')
}

func appendString(dst []byte, s string) []byte {
	return append(appendText(append(dst, '"'), s), '"')
}

// appendText escapes valid UTF-8 for the inside of a string.
func appendText(dst []byte, s string) []byte {
	done := 0
	for i := range len(s) {
		switch b := s[i]; {
		case b == '"' || b == '\\':
			dst, done = append(append(dst, s[done:i]...), '\\', b), i+1
		case b < ' ':
			dst, done = fmt.Appendf(append(dst, s[done:i]...), `\u%04x`, b), i+1
		}
	}
	return append(dst, s[done:]...)
}
