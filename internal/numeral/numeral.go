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
		dst = strconv.AppendFloat(dst, v, 'e', -1, 64)
		if n := len(dst); dst[n-3] == '-' && dst[n-2] == '0' { // strconv writes 1e-07
			dst = append(dst[:n-2], dst[n-1])
		}
		return dst
	case size < 1e11 && float64(int64(size*1000+0.5))/1000 == size:
		return appendThousandths(dst, v)
	}
	return strconv.AppendFloat(dst, v, 'f', -1, 64)
}

// appendThousandths is for most rates and samples. A decimal of under 15 digits
// that reads back as v is also the shortest.
func appendThousandths(dst []byte, v float64) []byte {
	if v < 0 {
		dst, v = append(dst, '-'), -v
	}
	n := uint64(v*1000 + 0.5)
	dst = append(strconv.AppendUint(dst, n/1000, 10), '.', byte('0'+n/100%10), byte('0'+n/10%10), byte('0'+n%10))
	for dst[len(dst)-1] == '0' {
		dst = dst[:len(dst)-1]
	}
	return dst
}

// IsFinite reports whether v is neither infinite nor NaN.
func IsFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
