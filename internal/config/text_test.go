package config

import (
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"
)

func asUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestFilesAsEditorsSaveThem(t *testing.T) {
	for name, save := range map[string]func(string) string{
		"BOM":          func(s string) string { return "\ufeff" + s },
		"CRLF":         func(s string) string { return strings.ReplaceAll(s, "\n", "\r\n") },
		"CR":           func(s string) string { return strings.ReplaceAll(s, "\n", "\r") },
		"UTF-16LE":     func(s string) string { return asUTF16("\ufeff"+s, binary.LittleEndian) },
		"UTF-16BE":     func(s string) string { return asUTF16("\ufeff"+s, binary.BigEndian) },
		"UTF-16LE raw": func(s string) string { return asUTF16(s, binary.LittleEndian) },
		"UTF-16BE raw": func(s string) string { return asUTF16(s, binary.BigEndian) },
	} {
		t.Run(name, func(t *testing.T) {
			const text = "# café\nhostname = 'é𝄞'\n"
			equal(t, mustParse(t, save(text)).Hostname, "é𝄞")
			refused(t, [][2]string{{save(text + "shards = -1\n"), "f:3: shards:"}})
		})
	}
}

func TestCommentsMayUseAnyCodePage(t *testing.T) {
	equal(t, mustParse(t, "# caf\xe9\nshards = 2").Shards, 2)
}

func TestUnreadableFiles(t *testing.T) {
	full := strings.Repeat("\n", int(maxFileSize))
	equal(t, mustParse(t, full), Default())
	refused(t, [][2]string{
		{full + "\n", "f: larger than 1MiB"},
		{"\nhostname = 'caf\xe9'\n", "f:2: not UTF-8 or UTF-16 text"},
		{"\xff\xfe\x00\x00#\x00\x00\x00", "f:1: not UTF-8 or UTF-16 text"},
		{"\xff\xfe\n\x00#", "f:2: not UTF-8 or UTF-16 text"},
	})
}
