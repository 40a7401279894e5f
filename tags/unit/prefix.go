package unit

// micro is the Greek letter that Metrics 2.0 uses, not the micro sign U+00B5.
const micro = "\u03bc"

// longestPrefix is in bytes.
const longestPrefix = 2

// A prefix is an SI or IEC multiple. The zero value is no prefix.
type prefix struct {
	symbol string // in Metrics 2.0
	size   power
}

func (p prefix) ucum() string {
	if p.symbol == micro {
		return "u"
	}
	return p.symbol
}

func findPrefix(s string) (prefix, bool) {
	if s == "u" || s == "\u00b5" {
		s = micro
	}
	if n := decimalExponent(s); n != 0 {
		return prefix{s, power{10, n}}, true
	}
	if n := binaryExponent(s); n != 0 {
		return prefix{s, power{2, n}}, true
	}
	return prefix{}, false
}

func decimalExponent(s string) int {
	switch s {
	case "da":
		return 1
	case "h":
		return 2
	case "d":
		return -1
	case "c":
		return -2
	}
	for i, large := range [...]string{"k", "M", "G", "T", "P", "E", "Z", "Y", "R", "Q"} {
		if s == large {
			return 3 * (i + 1)
		}
	}
	for i, small := range [...]string{"m", micro, "n", "p", "f", "a", "z", "y", "r", "q"} {
		if s == small {
			return -3 * (i + 1)
		}
	}
	return 0
}

func binaryExponent(s string) int {
	for i, symbol := range [...]string{"Ki", "Mi", "Gi", "Ti", "Pi", "Ei", "Zi", "Yi"} {
		if s == symbol {
			return 10 * (i + 1)
		}
	}
	return 0
}

// splitSymbol reads an atom that may have a prefix. An exact name wins, so
// "cd" is a candela and not a hundredth of a day.
func splitSymbol(s string, find func(string) (atom, bool)) (term, bool) {
	if a, ok := find(s); ok {
		return term{atom: a}, true
	}
	for n := 1; n <= longestPrefix && n < len(s); n++ {
		if a, ok := find(s[n:]); ok && !a.noPrefix {
			if p, ok := findPrefix(s[:n]); ok {
				return term{prefix: p, atom: a}, true
			}
		}
	}
	return term{}, false
}
