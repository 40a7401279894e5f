package document

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"unicode"
	"unicode/utf16"

	"github.com/valyala/fastjson"
)

// checkSyntax returns the number of JSON values in a body. It runs first because
// fastjson's parser recurses, and takes malformed numbers and escapes.
func checkSyntax(body []byte) (count int, _ *Error) {
	for at := skip(body, 0, false); at < len(body); count++ {
		size, depth, _ := measure(body[at:])
		raw := body[at : at+size]
		if depth > maxDepth {
			return 0, syntaxError(body, at, fmt.Sprintf("this value nests more than %d deep", maxDepth))
		}
		if fastjson.ValidateBytes(raw) != nil {
			err := json.Unmarshal(raw, new(json.RawMessage)) // which is slower, but says where
			if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
				at += max(int(syntax.Offset)-1, 0)
			}
			return 0, syntaxError(body, at, fmt.Sprint("not JSON: ", err))
		}
		if i := loneSurrogate(raw); i >= 0 {
			return 0, syntaxError(body, at+i, "half a surrogate pair is not valid UTF-8")
		}
		at = skip(body, at+size, false)
	}
	if count == 0 {
		return 0, &Error{Problem: "the body is empty"}
	}
	return count, nil
}

func syntaxError(body []byte, at int, problem string) *Error {
	line, column := bytes.Count(body[:at], []byte("\n"))+1, at-bytes.LastIndexByte(body[:at], '\n')
	return &Error{Problem: fmt.Sprintf("line %d, column %d: %s", line, column, problem)}
}

// loneSurrogate returns where valid JSON escapes something that is no character, or -1.
func loneSurrogate(raw []byte) int {
	escaped := func(i int) rune {
		if raw[i] != '\\' || raw[i+1] != 'u' {
			return 0
		}
		code, _ := strconv.ParseUint(string(raw[i+2:i+6]), 16, 16)
		return rune(code)
	}
	for i := 0; ; i += 2 {
		next := bytes.IndexByte(raw[i:], '\\')
		if next < 0 {
			return -1
		}
		if i += next; utf16.IsSurrogate(escaped(i)) {
			if utf16.DecodeRune(escaped(i), escaped(i+6)) == unicode.ReplacementChar {
				return i
			}
			i += 6
		}
	}
}

func isSpace(b byte) bool     { return b == ' ' || b == '\n' || b == '\r' || b == '\t' }
func isSeparator(b byte) bool { return b == ',' || b == ':' }

func skip(text []byte, at int, separators bool) int {
	for at < len(text) && (isSpace(text[at]) || separators && isSeparator(text[at])) {
		at++
	}
	return at
}

// measure returns the length and depth of the JSON value that text starts with,
// and about how many values it holds. The text need not be valid.
func measure(text []byte) (size, deepest, items int) {
	depth := 0
	for i := 0; i < len(text); i++ {
		switch b := text[i]; {
		case b == '"':
			for i++; i < len(text) && text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
		case b == '{' || b == '[':
			depth, items = depth+1, items+1
			deepest = max(deepest, depth)
		case b == '}' || b == ']':
			depth--
		case depth == 0:
			for i+1 < len(text) && !isSpace(text[i+1]) && !isSeparator(text[i+1]) {
				i++
			}
		case b == ',':
			items++
		}
		if depth <= 0 {
			return min(i+1, len(text)), deepest, items
		}
	}
	return len(text), deepest, items
}

// pieces yields the values in a run of valid JSON: a body, or the inside of an
// array or an object, whose keys count as values.
func pieces(text []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for at := skip(text, 0, true); at < len(text); {
			size, _, _ := measure(text[at:])
			if !yield(text[at : at+size]) {
				return
			}
			at = skip(text, at+size, true)
		}
	}
}
