package mapping

import (
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"
	"unicode/utf8"

	"weir/internal/text/pattern"
)

// regex matches anywhere in a name. Its parts are the matched text, the groups, and one for each of sharedNames.
type regex struct {
	*regexp.Regexp
	isCatchAll bool
	// sharedNames are those of several groups. Each stands for the first of them that took part.
	sharedNames []string
}

func (re *regex) Match(name string, parts []string) (_ []string, ok bool) {
	spans := re.FindStringSubmatchIndex(name)
	for i := 0; i < len(spans); i += 2 {
		parts = append(parts, name[max(spans[i], 0):max(spans[i+1], 0)]) // a group that took no part is at -1
	}
	if spans == nil {
		return parts, false
	}
	for _, shared := range re.sharedNames {
		parts = append(parts, string(re.ExpandString(nil, "${"+shared+"}", name, spans)))
	}
	return parts, true
}

func sharedNames(groups []string) (shared []string) {
	uses := map[string]int{}
	for _, name := range groups {
		uses[name]++
		if name != "" && uses[name] == 2 {
			shared = append(shared, name)
		}
	}
	return shared
}

// compileRegex returns an entry for each set of literals that a matching name may have.
func (c *Compiled) compileRegex() (entries []Entry, err error) {
	re, err := regexp.Compile(c.Match)
	if err != nil {
		return nil, err
	}
	tree, _ := syntax.Parse(c.Match, syntax.Perl) // it has just been compiled
	shared := sharedNames(re.SubexpNames())
	c.Matcher = &regex{re, matchesAll(tree), shared}
	c.compileTemplates(func(text string) pattern.Template { return regexTemplate(text, re.SubexpNames(), shared) })
	for _, outline := range outlines(tree) {
		literals := slices.DeleteFunc(strings.Split(outline, gap), func(literal string) bool { return literal == "" })
		entries = append(entries, Entry{Rule: c, Types: c.Type.Set(), Matcher: c.Matcher, Literals: literals})
	}
	return entries, nil
}

const (
	gap         = "\xff" // stands for any text in an outline; no literal has it, since it is not UTF-8
	maxOutlines = 16
)

// outlines returns texts with gaps, one of which fits whatever the regex matches.
func outlines(re *syntax.Regexp) []string {
	switch re.Op {
	case syntax.OpLiteral:
		// The replacement character also matches bytes that are not UTF-8.
		if re.Flags&syntax.FoldCase == 0 && !slices.Contains(re.Rune, utf8.RuneError) {
			return []string{string(re.Rune)}
		}
	case syntax.OpEmptyMatch:
		return []string{""}
	case syntax.OpBeginText:
		return []string{gap + pattern.Edge}
	case syntax.OpEndText:
		return []string{pattern.Edge + gap}
	case syntax.OpCapture:
		return outlines(re.Sub[0])
	case syntax.OpPlus:
		return followedBy(outlines(re.Sub[0]), []string{gap})
	case syntax.OpConcat:
		all := []string{""}
		for _, sub := range re.Sub {
			all = followedBy(all, outlines(sub))
		}
		return all
	case syntax.OpAlternate:
		var all []string
		for _, sub := range re.Sub {
			all = append(all, outlines(sub)...)
		}
		if len(all) <= maxOutlines && !slices.Contains(all, gap) {
			return all
		}
	}
	return []string{gap}
}

func followedBy(heads, tails []string) (all []string) {
	if len(heads)*len(tails) > maxOutlines {
		tails = []string{gap}
	}
	for _, head := range heads {
		for _, tail := range tails {
			all = append(all, head+tail)
		}
	}
	return all
}

// matchesAll recognises the usual ways to match every name, such as "." and "^(.*)$".
func matchesAll(re *syntax.Regexp) bool {
	return slices.Contains([]string{"", ".", "^", "^.", ".$", "*", "^*", "*$", "^*$"}, shapeOf(re))
}

// shapeOf writes a regex with "*" for any text, and "?" for whatever matchesAll does not know.
func shapeOf(re *syntax.Regexp) (shape string) {
	switch re.Op {
	case syntax.OpEmptyMatch:
		return ""
	case syntax.OpAnyChar, syntax.OpAnyCharNotNL:
		return "."
	case syntax.OpBeginText:
		return "^"
	case syntax.OpEndText:
		return "$"
	case syntax.OpStar, syntax.OpPlus:
		if shapeOf(re.Sub[0]) == "." {
			return "*"
		}
	case syntax.OpCapture, syntax.OpConcat:
		for _, sub := range re.Sub {
			shape += shapeOf(sub)
		}
		return shape
	}
	return "?"
}
