package jsliteral

import (
	"math"
	"strconv"
	"strings"

	"weir/internal/text/numeral"
)

// Kind is a value's type.
type Kind uint8

// The kinds.
const (
	Undefined Kind = iota
	Null
	Bool
	Number
	String
	Array
	Object
	Unknown // only running the file would tell
)

// Value is what an expression comes to. The zero value is undefined.
type Value struct {
	Kind   Kind
	Number float64 // 1 or 0 for a Bool
	Text   string
	Items  []Value
	Fields []Field // in the file's order; of two with one key, the last counts

	Line     int
	Comments []string // the lines of those that stood beside it
	// Env names the environment variables that were taken to be unset, so that the
	// value is their fallback. Without a fallback the value is Unknown.
	Env []string
	// IsVariable means that the value would be the one variable's own, were it set.
	IsVariable bool
	// Host says which part of the host's name an Unknown value is, if any.
	Host HostPart

	unset unsetAs
}

// A HostPart is a part of the host's name.
type HostPart uint8

// The parts.
const (
	WholeHostname HostPart = iota + 1
	ShortHostname          // up to the first dot
)

// unsetAs is what an expression would be if its environment variable were unset.
type unsetAs uint8

const (
	asUndefined unsetAs = iota + 1
	asNaN
)

// Field is one property. Its Key is empty if only running would tell it.
type Field struct {
	Key   string
	Value Value
}

// Truthy reports whether JavaScript takes v for true. Unknown is false.
func (v Value) Truthy() bool {
	switch v.Kind {
	case Bool, Number:
		return v.Number != 0 && !math.IsNaN(v.Number)
	case String:
		return v.Text != ""
	}
	return v.Kind == Array || v.Kind == Object
}

// ToNumber is JavaScript's Number(v), except that an array is NaN.
func (v Value) ToNumber() float64 {
	switch v.Kind {
	case Null, Bool, Number:
		return v.Number
	case String:
		return textToNumber(strings.TrimSpace(v.Text))
	}
	return math.NaN()
}

func textToNumber(text string) float64 {
	switch text {
	case "":
		return 0
	case "Infinity", "+Infinity":
		return math.Inf(1)
	}
	if n, err := strconv.ParseUint(text, 0, 64); err == nil && hasRadix(text) {
		return float64(n)
	}
	if n, err := strconv.ParseFloat(text, 64); err == nil && strings.Trim(text, "0123456789+-.eE") == "" {
		return n
	}
	return math.NaN()
}

// hasRadix reports whether a number starts with 0x, 0o or 0b.
func hasRadix(text string) bool {
	return len(text) > 2 && text[0] == '0' && strings.ContainsAny(text[1:2], "xXoObB")
}

// ToText returns a string, or a finite number as text.
func (v Value) ToText() (text string, ok bool) {
	if v.Kind == Number && numeral.IsFinite(v.Number) {
		return string(numeral.Append(nil, v.Number)), true
	}
	return v.Text, v.Kind == String
}
