// Package numeral writes numbers for the text formats.
package numeral

import (
	"math"
	"strconv"
)

// Append appends the shortest text that reads back as v, which must be finite.
// As in JavaScript, only very large and very small numbers get an exponent.
func Append(dst []byte, v float64) []byte {
	switch size := math.Abs(v); {
	case size < 1<<53 && v == math.Trunc(v):
		return strconv.AppendInt(dst, int64(v), 10)
	case size < 1e-6 || size >= 1e21:
		return strconv.AppendFloat(dst, v, 'e', -1, 64)
	}
	return strconv.AppendFloat(dst, v, 'f', -1, 64)
}

// IsFinite reports whether v is neither infinite nor NaN.
func IsFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
