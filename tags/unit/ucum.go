package unit

import "strings"

// ParseUCUM reads a unit in the UCUM subset, such as "By", "s{CPU}",
// "MiBy/10ms" or "k{watt}.h". So that every Unit has this spelling, it also
// takes the rest of SI, "wk", "mo" and "dB", and every SI and IEC prefix.
func ParseUCUM(s string) (Unit, error) {
	terms, f := scanUCUM(s)
	if !f.none() {
		return Unit{}, f.in(s)
	}
	return newUnit(terms), nil
}

// scanUCUM returns the terms of s, or those before its fault.
func scanUCUM(s string) ([]term, fault) {
	switch {
	case s == "":
		return nil, fault{why: `is empty; a plain number is "1"`}
	case len(s) > maxLength:
		return nil, fault{why: tooLong}
	}
	var terms []term
	for divides := false; len(terms) < maxTerms; {
		end := termEnd(s)
		t, f := ucumTerm(s[:end])
		if !f.none() {
			return terms, f
		}
		t.divides = divides
		terms = append(terms, t)
		if end == len(s) {
			return terms, fault{}
		}
		if divides && s[end] == '.' {
			return terms, fault{s[end:], "multiplies after a division; put it before the first /"}
		}
		divides, s = s[end] == '/', s[end+1:]
	}
	return terms, fault{why: tooManyTerms}
}

// termEnd finds the first connector that is not inside an annotation.
func termEnd(s string) int {
	inside := false
	for i := range len(s) {
		switch s[i] {
		case '{', '}':
			inside = s[i] == '{'
		case '.', '/':
			if !inside {
				return i
			}
		}
	}
	return len(s)
}

func ucumTerm(s string) (term, fault) {
	if s == "" {
		return term{}, fault{why: emptyTerm}
	}
	head, note, f := cutNote(s)
	if !f.none() {
		return term{}, f
	}
	n, symbol, f := cutNumber(head)
	if !f.none() {
		return term{}, f
	}
	t, ok := ucumSymbol(symbol, note != "")
	if !ok {
		return term{}, fault{symbol, unknown}
	}
	t.number, t.note = n, note
	return t, fault{}
}

func ucumSymbol(s string, annotated bool) (term, bool) {
	if s == "" {
		return term{}, true
	}
	if strings.ContainsFunc(s, notVisibleASCII) {
		return term{}, false
	}
	// The subset has no metre or tesla, so "m{x}" and "T{x}" are multiples of x.
	if p, ok := findPrefix(s); ok && annotated && !isSubsetUnit(p) {
		return term{prefix: p}, true
	}
	return splitSymbol(s, ucumAtom)
}

// isSubsetUnit reports whether the subset reads a prefix's symbol as a unit.
func isSubsetUnit(p prefix) bool { return p.symbol == "h" || p.symbol == "d" }

// cutNote splits a term at its annotation, if it has one.
func cutNote(s string) (head, note string, f fault) {
	head, rest, found := strings.Cut(s, "{")
	if !found {
		return s, "", fault{}
	}
	note, after, closed := strings.Cut(rest, "}")
	switch {
	case !closed:
		f = fault{s[len(head):], "lacks its closing brace"}
	case note == "":
		f = fault{"{}", "is an empty annotation"}
	case strings.Contains(note, "{") || strings.ContainsFunc(note, notVisibleASCII):
		f = fault{note, "cannot be an annotation, which is printable ASCII without spaces or braces"}
	case after != "":
		f = fault{after, "follows an annotation without a . or /"}
	}
	return head, note, f
}

func notVisibleASCII(r rune) bool { return r <= ' ' || r > '~' }
