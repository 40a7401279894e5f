package parser

import (
	"strconv"
	"strings"
)

// parseNumber reads a finite number as Etsy StatsD does.
func parseNumber(s string) (float64, bool) {
	if v, n := leadingDecimal(s); n == len(s) && n > 0 {
		return v, true
	}
	s = trim(s)
	if len(s) > 2 && s[0] == '0' && strings.IndexByte("xXbBoO", s[1]) >= 0 && !strings.Contains(s, "_") {
		n, err := strconv.ParseUint(s, 0, 64)
		return float64(n), err == nil
	}
	// ParseFloat also takes words, such as "inf", and hexadecimal fractions.
	if s == "" || strings.Trim(s, "0123456789+-.eE") != "" {
		return 0, false
	}
	v, err := strconv.ParseFloat(s, 64)
	return v, err == nil
}

// leadingDecimal reads digits with an optional fraction from the start of s,
// and returns how many bytes it took. It stops after 15, up to which one
// division gives the correctly rounded result.
func leadingDecimal(s string) (v float64, n int) {
	s = s[:min(len(s), 15)]
	var digits int64
	for ; n < len(s) && s[n]-'0' <= 9; n++ {
		digits = 10*digits + int64(s[n]-'0')
	}
	if n == 0 || n == len(s) || s[n] != '.' {
		return float64(digits), n
	}
	scale := int64(1)
	for n++; n < len(s) && s[n]-'0' <= 9; n++ {
		digits, scale = 10*digits+int64(s[n]-'0'), 10*scale
	}
	return float64(digits) / float64(scale), n
}
