package mapping

import (
	"fmt"

	"weir/internal/text/pattern"
)

// A Warning is about a rule that can never match.
type Warning struct {
	Path string
	Line int
	Text string
}

func (w Warning) String() string { return fmt.Sprintf("%s:%d: %s", w.Path, w.Line, w.Text) }

// Warnings returns the rules of the files that can never match, in the order written.
func Warnings(files []*File) (all []Warning) {
	rules, _, _ := Compile(files) // a bad regex is an error, which loading reports
	for _, c := range rules {
		if c.Dead != "" {
			all = append(all, Warning{c.File.Path, c.Line, c.quoted() + " never matches: " + c.Dead})
		}
	}
	return all
}

// lose notes that another rule, which is the %s of the format, puts this one out of reach for some types.
func (c *Compiled) lose(types Types, format string, other *Compiled) {
	c.lost |= types
	place := fmt.Sprintf("on line %d", other.Line)
	if other.File != c.File {
		place = "at " + other.place()
	}
	c.lostBy = fmt.Sprintf(format, other.quoted()+" "+place)
}

func markDead(rules []*Compiled) {
	for _, c := range rules {
		if c.lost == c.Type.Set() {
			c.Dead = c.lostBy
		}
	}
}

// withoutShadowed takes from each entry the types for which an earlier one matches all of its names.
func withoutShadowed(entries []Entry) (kept []Entry) {
	literals := make([][]string, len(entries))
	for i, e := range entries {
		literals[i] = e.Literals
	}
	index := pattern.NewIndex(literals)
	var catchAlls []Entry
	regexes := map[string][]Entry{}
	for i, e := range entries {
		for _, earlier := range catchAlls {
			e.yieldTo(earlier, "%s matches every name first")
		}
		if re, ok := e.Matcher.(*regex); ok {
			for _, earlier := range regexes[e.Rule.Match] {
				e.yieldTo(earlier, "it repeats %s")
			}
			if e.Types != 0 {
				regexes[e.Rule.Match] = append(regexes[e.Rule.Match], e)
			}
			if e.Types != 0 && re.isCatchAll {
				catchAlls = append(catchAlls, e)
			}
		} else {
			// A glob that contains another matches that one's text.
			for _, j := range index.Candidates(e.Rule.Match) {
				g, isGlob := entries[j].Matcher.(*glob)
				if j < i && isGlob && g.tree == nil && len(g.nodes) == len(e.Rule.nodes) && contains(g.nodes, e.Rule.nodes) {
					e.yieldTo(entries[j], "%s matches all of its names first")
				}
			}
		}
		if e.Types != 0 {
			kept = append(kept, e)
		}
	}
	return kept
}

func (e *Entry) yieldTo(earlier Entry, format string) {
	if shared := e.Types & earlier.Types; shared != 0 && earlier.Rule != e.Rule {
		e.Types &^= shared
		e.Rule.lose(shared, format, earlier.Rule)
	}
}
