package parser

import (
	"math"
	"math/bits"
	"strconv"
	"strings"

	"weir/internal/memory/borrow"
)

// parseNumber reads a finite number as Etsy StatsD does.
func parseNumber(s string) (float64, bool) {
	if v, n := leadingNumber(s); n == len(s) && n > 0 {
		return v, true
	}
	s = trim(s)
	if len(s) > 2 && s[0] == '0' && strings.IndexByte("xXbBoO", s[1]) >= 0 && !strings.Contains(s, "_") {
		n, err := strconv.ParseUint(s, 0, 64)
		return float64(n), err == nil
	}
	// ParseFloat also takes words, such as "inf", and hexadecimal fractions.
	if s == "" || numberByte.span(s) < len(s) {
		return 0, false
	}
	v, err := strconv.ParseFloat(s, 64)
	return v, err == nil
}

func isNumber(s string) bool {
	_, ok := parseNumber(s)
	return ok
}

// withPoint rewrites a number from a locale that has a decimal comma.
func withPoint(s string) string { return strings.Replace(s, ",", ".", 1) }

// maxDigits always fit in a uint64.
const maxDigits = 19

// leadingDecimal reads digits with an optional fraction from the start of s, and returns the
// correctly rounded number and how many bytes it took. It stops after maxDigits bytes.
func leadingDecimal(s string) (v float64, n int) {
	digits, n, places := leadingFraction(s)
	if n == 0 {
		s = s[:min(len(s), maxDigits)]
		digits, n = appendDigits(0, s, 0)
		if n > 0 && n < len(s) && s[n] == '.' {
			fraction := n + 1
			digits, n = appendDigits(digits, s, fraction)
			places = n - fraction
		}
	}
	scale := wholePowersOfTen[places]
	if digits > maxExact {
		return roundedQuotient(digits, scale), n
	}
	return float64(int64(digits)) / float64(int64(scale)), n // both are exact, so one rounding is made
}

// leadingFraction reads the usual long number without a loop: up to 7 digits, a point and up to
// 16 more, in a text with room for all those. For any other, n is 0.
func leadingFraction(s string) (digits uint64, n, places int) {
	if len(s) < 25 {
		return 0, 0, 0
	}
	digits, whole := leadingDigits(borrow.Word(s, 0))
	if uint(whole-1) >= 7 || s[whole] != '.' {
		return 0, 0, 0
	}
	more, places := leadingDigits(borrow.Word(s, whole+1))
	digits = digits*wholePowersOfTen[places] + more
	if places == 8 {
		more, count := leadingDigits(borrow.Word(s, whole+9))
		digits, places = digits*wholePowersOfTen[count]+more, places+count
	}
	n = whole + 1 + places
	if n > maxDigits || isDigit(s[n]) {
		return 0, 0, 0
	}
	return digits, n, places
}

// leadingDigits returns the number that the first digits of a little-endian word spell, and their count.
func leadingDigits(word uint64) (number uint64, count int) {
	word ^= '0' * eachByte
	count = bits.TrailingZeros64(nonDigits(word)) >> 3
	return joinDigits(word << uint(64-8*count)), count
}

// appendDigits appends the digits from s[i] on to a number, and returns where they end. It takes
// eight bytes a step if it can, since a processor cannot guess where a loop over digits ends.
func appendDigits(number uint64, s string, i int) (result uint64, end int) {
	if len(s) < 8 {
		for ; i < len(s) && isDigit(s[i]); i++ {
			number = 10*number + uint64(s[i]-'0')
		}
		return number, i
	}
	for count := 8; count == 8; i += count {
		from := min(i, len(s)-8)
		digits := borrow.Word(s, from)>>uint(8*(i-from)) ^ '0'*eachByte
		count = bits.TrailingZeros64(nonDigits(digits)) >> 3
		number = number*wholePowersOfTen[count] + joinDigits(digits<<uint(64-8*count))
	}
	return number, i
}

const eachByte = 0x0101010101010101

// nonDigits returns the top bit of each byte that is above 9. The lowest one is sure.
func nonDigits(digits uint64) uint64 {
	return (digits + (0x80-10)*eachByte | digits) & (0x80 * eachByte)
}

// joinDigits returns the number that eight bytes from 0 to 9 spell, by adding up neighbours.
func joinDigits(digits uint64) uint64 {
	digits = (digits * (10<<8 + 1) >> 8) & 0x00ff00ff00ff00ff
	digits = (digits * (100<<16 + 1) >> 16) & 0x0000ffff0000ffff
	return digits * (10_000<<32 + 1) >> 32
}

var wholePowersOfTen = [maxDigits]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18}

// maxExact is the largest whole number that a float can tell from the next.
const maxExact = 1<<53 - 1

// roundedQuotient returns the float nearest to a/b, for numbers that floats cannot hold.
func roundedQuotient(a, b uint64) float64 {
	aShift, bShift := bits.LeadingZeros64(a), bits.LeadingZeros64(b)
	a, b = a<<aShift, b<<bShift
	// The quotient has 62 or 63 bits. Its lowest says whether any were lost, which decides a tie.
	quotient, remainder := bits.Div64(a>>2, a<<62, b)
	quotient |= uint64(oneIf(remainder != 0))
	powerOfTwo := math.Float64frombits(uint64(1023-62+bShift-aShift) << 52)
	return float64(int64(quotient)) * powerOfTwo
}

// leadingNumber is leadingDecimal with an optional sign.
func leadingNumber(s string) (v float64, n int) {
	if s == "" || s[0] != '+' && s[0] != '-' {
		return leadingDecimal(s)
	}
	v, n = leadingDecimal(s[1:])
	if n == 0 {
		return 0, 0
	}
	if s[0] == '-' {
		v = -v
	}
	return v, n + 1
}
