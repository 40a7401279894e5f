package unit

import (
	"strconv"
	"strings"
)

// A number is the multiplier that may open a UCUM term: "1000", "10^2" or the
// "10" of "10ms". The zero value is 1.
type number struct {
	text string
	size power
}

// cutNumber reads the number at the start of s, if there is one.
func cutNumber(s string) (n number, rest string, f fault) {
	digits, rest := cutDigits(s)
	switch {
	case digits == "":
		return number{}, s, fault{}
	case digits[0] == '0':
		return number{}, "", fault{digits, "is zero or starts with a zero"}
	case len(digits) > maxDigits:
		return number{}, "", fault{digits, "has more than 18 digits"}
	}
	base, _ := strconv.ParseInt(digits, 10, 64) // maxDigits always fit
	rest, raised := strings.CutPrefix(rest, "^")
	if !raised {
		if base == 1 {
			return number{}, rest, fault{}
		}
		return number{digits, power{base, 1}}, rest, fault{}
	}

	rest, negative := strings.CutPrefix(rest, "-")
	digits, rest = cutDigits(rest)
	text := s[:len(s)-len(rest)]
	exponent, err := strconv.Atoi(digits)
	switch {
	case base != 2 && base != 10:
		return number{}, "", fault{text, "is not a power of 2 or 10"}
	case err != nil || exponent > maxExponent:
		return number{}, "", fault{text, "needs an exponent from -99 to 99"}
	case negative:
		exponent = -exponent
	}
	return number{text, power{base, exponent}}, rest, fault{}
}

func cutDigits(s string) (digits, rest string) {
	rest = strings.TrimLeft(s, "0123456789")
	return s[:len(s)-len(rest)], rest
}
