// Package saved reads text files in the encodings that editors save them in.
package saved

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Decode turns UTF-8 or UTF-16 into UTF-8 with LF line ends and no byte-order mark. It checks
// nothing. isWhole is false if UTF-16 ends in half a unit.
func Decode(data []byte) (text string, isWhole bool) {
	text, isWhole = string(data), true
	if order := utf16Order(data); order != nil {
		text, isWhole = fromUTF16(data, order)
	}
	text = strings.TrimLeft(text, "\ufeff")
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), isWhole
}

// Text is Decode for a settings file. It refuses bad encodings and control characters, by line.
func Text(name string, data []byte) (string, error) {
	text, whole := Decode(data)
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		if strings.HasPrefix(strings.TrimSpace(line), "#") {
			// A comment's code page cannot change what the file means.
			lines[i] = strings.ToValidUTF8(line, "\ufffd")
		}
		if !utf8.ValidString(lines[i]) || strings.Contains(line, "\x00") || !whole && i == len(lines)-1 {
			return "", fmt.Errorf("%s:%d: not UTF-8 or UTF-16 text; save the file as UTF-8", name, i+1)
		}
		// The library refuses these too, but may blame the line before.
		if j := strings.IndexFunc(line, forbidden); j >= 0 {
			return "", fmt.Errorf("%s:%d: remove the control character %q", name, i+1, line[j])
		}
	}
	return strings.Join(lines, "\n"), nil
}

func forbidden(r rune) bool { return r < ' ' && r != '\t' || r == 0x7f }

// utf16Order returns nil unless data is UTF-16. A settings file starts with an ASCII
// character, so without a byte-order mark its zero byte tells the order.
func utf16Order(data []byte) binary.ByteOrder {
	switch {
	case len(data) < 2:
		return nil
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), data[1] == 0:
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}), data[0] == 0:
		return binary.BigEndian
	}
	return nil
}

func fromUTF16(data []byte, order binary.ByteOrder) (text string, whole bool) {
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = order.Uint16(data[2*i:])
	}
	return string(utf16.Decode(units)), len(data)%2 == 0
}
