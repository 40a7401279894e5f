package stats

import (
	"bytes"
	"strconv"

	"weir/internal/numeral"
	"weir/tags"
	"weir/tags/unit"
)

// A line to an agent is
//
//	NAME:VALUE|d|#mtype:gauge,unit:UNIT[,KEY:VALUE]...[|x:QUERY]

// frame returns what stands before a measure's values, and between them and the tags.
func frame(safeName string, u unit.Unit) (head, tail string) {
	return safeName + ":", string(appendValue([]byte("|d|#mtype:gauge,unit:"), unitTag(u)))
}

// longestNumber is the most bytes that appendLine writes for a value.
const longestNumber = len("-0.0000012345678901234567")

// appendLine appends a line up to its tags.
func appendLine(dst []byte, m Measurement) []byte {
	dst = append(dst, m.measure.head...)
	if m.measure.isInt {
		dst = strconv.AppendInt(dst, int64(m.bits), 10)
	} else {
		dst = numeral.Append(dst, m.float())
	}
	return append(dst, m.measure.tail...)
}

func appendTags(dst []byte, list tagList) []byte {
	for _, t := range list {
		start := len(dst) + 1
		dst = tags.AppendKey(append(dst, ','), t.Key)
		blank(dst[start:], ':')
		dst = appendValue(append(disarm(dst, start), ':'), t.Value)
	}
	return dst
}

func appendValue(dst []byte, value string) []byte {
	start := len(dst)
	dst = tags.AppendValue(dst, value)
	blank(dst[start:], ',')
	// At the end of a line, an agent would trim a byte-order mark.
	if rest, ok := bytes.CutSuffix(dst, []byte("\ufeff")); ok {
		return append(rest, '_')
	}
	return dst
}

// blank puts "_" for what would end a tag or a field, and for one more byte.
func blank(text []byte, also byte) {
	for i, b := range text {
		if b == ',' || b == '|' || b == also {
			text[i] = '_'
		}
	}
}

func appendAttachments(dst, query []byte) []byte {
	if len(query) == 0 {
		return dst
	}
	return append(append(dst, "|x:"...), query...)
}
