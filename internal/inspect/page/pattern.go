package page

import (
	"slices"
	"strings"
)

// Fewer names than this are easier to read in full.
const minPatternNames = 4

// A pattern shows once what the names of one output share: Before, then one of Parts, then After.
// A part ends with the tags that only some of the names have.
type pattern struct {
	Before string   `json:"before"`
	After  string   `json:"after"`
	Parts  []string `json:"parts"` // one for each line
}

// nameParts are a flushed name, split into its path and its tags.
type nameParts struct {
	path string
	tags []string
	// separator is ';' for Graphite, ' ' for carbon 2.0, and ',' for labels in braces.
	separator byte
}

func splitName(name string) nameParts {
	at := strings.IndexAny(name, "; {")
	if at < 0 {
		return nameParts{path: name}
	}
	path, list := name[:at], name[at+1:]
	switch {
	case name[at] == '{':
		return nameParts{path, splitOutsideQuotes(strings.TrimSuffix(list, "}"), ","), ','}
	case name[at] == ';':
		return nameParts{path, strings.Split(list, ";"), ';'}
	case strings.Contains(path, "="):
		return nameParts{"", strings.Fields(name), ' '}
	}
	return nameParts{path, strings.Fields(list), ' '}
}

// joinTags spells some tags as they would follow a path.
func (s nameParts) joinTags(tags []string) string {
	list := strings.Join(tags, string(s.separator))
	switch {
	case len(tags) == 0:
		return ""
	case s.separator == ',':
		return "{" + list + "}"
	}
	return string(s.separator) + list
}

// patternOf returns nil if the names are few, or share nothing.
func patternOf(lines []Line) *pattern {
	if len(lines) < minPatternNames {
		return nil
	}
	var names []nameParts
	for _, line := range lines {
		names = append(names, splitName(line.Name))
	}
	shared := slices.Clone(names[0].tags)
	for _, name := range names {
		shared = slices.DeleteFunc(shared, func(tag string) bool { return !slices.Contains(name.tags, tag) })
	}
	prefix, suffix := sharedEnds(names)
	p := &pattern{Before: prefix, After: suffix + names[0].joinTags(shared)}
	if p.Before == "" && p.After == "" {
		return nil
	}
	for _, name := range names {
		own := slices.DeleteFunc(name.tags, func(tag string) bool { return slices.Contains(shared, tag) })
		p.Parts = append(p.Parts, name.path[len(prefix):len(name.path)-len(suffix)]+name.joinTags(own))
	}
	return p
}

// sharedEnds returns the whole words that every path starts and ends with. They do not overlap.
func sharedEnds(names []nameParts) (prefix, suffix string) {
	first := names[0].path
	all := func(has func(path string) bool) bool {
		return !slices.ContainsFunc(names, func(name nameParts) bool { return !has(name.path) })
	}
	if all(func(path string) bool { return path == first }) {
		return first, ""
	}
	// In a dotted path, an underscore is part of a word, as in upper_90.
	separator := byte('_')
	if strings.Contains(first, ".") {
		separator = '.'
	}
	for i := range len(first) {
		if first[i] == separator && all(func(path string) bool { return strings.HasPrefix(path, first[:i+1]) }) {
			prefix = first[:i+1]
		}
	}
	for i := len(prefix); i < len(first); i++ {
		if first[i] == separator && all(func(path string) bool { return strings.HasSuffix(path[len(prefix):], first[i:]) }) {
			return prefix, first[i:]
		}
	}
	return prefix, ""
}
