package unit

import "strings"

// UCUM returns the unit's UCUM spelling. Counted things become annotations,
// as in "{req}/s". A unit outside the subset has its symbol from full UCUM,
// such as "V", "Ohm" or "wk", which ParseUCUM reads too.
func (u Unit) UCUM() string {
	if len(u.terms) == 0 {
		return "1"
	}
	var b strings.Builder
	for i, t := range u.terms {
		if t.divides {
			b.WriteByte('/')
		} else if i > 0 {
			b.WriteByte('.')
		}
		b.WriteString(t.ucum())
	}
	return b.String()
}

func (t term) ucum() string {
	s := t.number.text + t.prefix.ucum() + t.atom.ucum
	// Without a 1, "k" would be nothing, and "h{req}" an hour.
	barePrefix := t.prefix.symbol != "" && t.atom.ucum == ""
	if barePrefix && (t.note == "" || isSubsetUnit(t.prefix)) || s == "" && t.note == "" {
		s += "1"
	}
	if t.note != "" {
		s += "{" + t.note + "}"
	}
	return s
}

// Metrics20 returns the unit's current Metrics 2.0 spelling, which is "" for
// the dimensionless 1. An annotation that names a counted thing becomes that
// thing, and any other is dropped. The result is false if the unit is written
// with something that Metrics 2.0 lacks: a product, a number, "%", or a prefix
// on a plain number.
func (u Unit) Metrics20() (string, bool) {
	var terms []term
	for _, t := range u.terms {
		if t.atom.ucum == "" {
			t.atom = annotatedAtom(t.note)
		}
		if t.number.text == "" && t.prefix == (prefix{}) && t.atom == (atom{}) {
			continue
		}
		// Reading it back also catches "dBy", which would turn into decibels.
		back, ok := splitSymbol(t.prefix.symbol+t.atom.metrics20, metrics20Atom)
		product := !t.divides && len(terms) > 0
		if !ok || back.atom != t.atom || t.number.text != "" || product {
			return "", false
		}
		terms = append(terms, t)
	}
	return string(appendMetrics20(nil, terms)), true
}

// annotatedAtom returns the atom that prints as the given annotation, else 1.
func annotatedAtom(note string) atom {
	if a, ok := metrics20Atom(note); ok && a.ucum == "" {
		return a
	}
	return atom{}
}

func appendMetrics20(dst []byte, terms []term) []byte {
	start := len(dst)
	for i := range terms {
		t := &terms[i]
		if t.divides {
			if len(dst) == start {
				dst = append(dst, '1')
			}
			dst = append(dst, '/')
		}
		dst = append(append(dst, t.prefix.symbol...), t.atom.metrics20...)
	}
	return dst
}
