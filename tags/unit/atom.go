package unit

// An atom is a unit with a name of its own. The zero value is the number 1.
type atom struct {
	metrics20 string // "" if Metrics 2.0 lacks it
	ucum      string // "" for the number 1 and for the things that it counts
	size      power  // in base units
	dim       dimension
	noPrefix  bool
}

const (
	minute = 60
	hour   = 60 * minute
	day    = 24 * hour
	week   = 7 * day
	month  = 36525 * day / 1200 // UCUM's: a twelfth of a year of 365.25 days
)

// probability is the one annotated atom that is not a count.
const probability = "P"

func period(metrics20, ucum string, seconds int64) atom {
	return atom{metrics20: metrics20, ucum: ucum, size: power{seconds, 1}, dim: dimension{time: 1}}
}

// metrics20Atom finds an atom by its current or old name in Metrics 2.0.
func metrics20Atom(s string) (atom, bool) {
	switch s {
	case "b":
		return atom{metrics20: s, ucum: "bit", dim: dimension{data: 1}}, true
	case "B":
		return atom{metrics20: s, ucum: "By", size: power{8, 1}, dim: dimension{data: 1}}, true
	case "s":
		return period(s, s, 1), true
	case "M", "min": // the specification's symbol, and SI's
		return period(s, "min", minute), true
	case "h":
		return period(s, s, hour), true
	case "d":
		return period(s, s, day), true
	case "w":
		return period(s, "wk", week), true
	case "mo":
		return period(s, s, month), true
	case "g":
		return atom{metrics20: s, ucum: s, size: power{10, -3}, dim: dimension{mass: 1}}, true
	case "\u03a9", "\u2126": // omega, and the ohm sign that looks the same
		return atom{metrics20: "\u03a9", ucum: "Ohm", dim: dimension{mass: 1, length: 2, time: -3, current: -2}}, true
	case "°C":
		return atom{metrics20: s, ucum: "Cel", dim: dimension{celsius: 1}}, true
	case "dB": // nobody who writes this means a tenth of a byte
		return atom{metrics20: s, ucum: s, dim: dimension{level: 1}, noPrefix: true}, true
	case probability:
		return atom{metrics20: s}, true
	}
	if dim, ok := coherentSI(s); ok {
		return atom{metrics20: s, ucum: s, dim: dim}, true
	}
	name := countedThing(s)
	return atom{metrics20: name}, name != ""
}

// ucumAtom finds an atom by its name in UCUM.
func ucumAtom(s string) (atom, bool) {
	name := s
	switch s {
	case "1":
		return atom{}, true
	case "%":
		return atom{ucum: s, size: power{10, -2}, noPrefix: true}, true
	case "bit":
		name = "b"
	case "By":
		name = "B"
	case "min":
		name = "M"
	case "wk":
		name = "w"
	case "Ohm":
		name = "\u03a9"
	case "Cel":
		name = "°C"
	}
	a, ok := metrics20Atom(name)
	return a, ok && a.ucum == s
}

// countedThing returns the current name of one of the things that Metrics 2.0
// counts, or "". Older tools write them with a capital.
func countedThing(s string) string {
	for _, name := range [...]string{
		"conn", "email", "err", "event", "file", "ino", "jiff", "job", "load", "metric",
		"msg", "page", "pckt", "process", "req", "sock", "thread", "ticket", "warn",
	} {
		if len(s) == len(name) && (s[0] == name[0] || s[0] == name[0]-'a'+'A') && s[1:] == name[1:] {
			return name
		}
	}
	return ""
}
