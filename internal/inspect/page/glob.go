package page

import (
	"regexp"
	"strings"
)

// anyText is the wildcard that matches dots too. In a path with dots, "*" stays within a node:
// https://graphite.readthedocs.io/en/latest/render_api.html#paths-and-wildcards
const anyText = "…"

// A pathGlob is the path of a selector.
type pathGlob struct {
	globs  []string // whose only wildcard is "*", for any text
	isGlob bool
	// hasNodes says that some wildcard stays within a node, so the number of a name's dots matters.
	hasNodes bool

	whole *regexp.Regexp
	part  *regexp.Regexp // matches anywhere in a path
	loose *regexp.Regexp // also takes any separator for any other, and lets every wildcard match dots
}

// parsePathGlob takes "?", a class and a run of wildcards for one wildcard. That may find
// too much, but shapes do not tell how many words are in a node.
func parsePathGlob(path string) (g pathGlob) {
	path = replaceAll(path, `\*\*+|\.\.\.|`+variable, anyText) // a variable may hold several nodes
	path = replaceAll(path, `\?|\[[^\]]*\]`, "*")
	if path[0] == '_' || path[0] == '.' { // a suffix, such as _count
		path = anyText + path
	}
	g.hasNodes = strings.Contains(path, ".") && strings.Contains(path, "*")
	var whole, loose []string
	for _, written := range expand(path) {
		glob := replaceAll(written, `[*…](?:[._*…-]*[*…])?`, "*")
		g.globs = append(g.globs, glob)
		g.isGlob = g.isGlob || strings.Contains(glob, "*")
		loose = append(loose, globPattern(replaceAll(glob, `[^a-z0-9*[:^ascii:]]+`, "_")))
		if g.hasNodes {
			whole = append(whole, nodePattern(written))
		} else {
			whole = append(whole, globPattern(glob))
		}
	}
	g.whole = regexp.MustCompile("^(?:" + strings.Join(whole, "|") + ")$")
	g.loose = regexp.MustCompile(strings.ReplaceAll(strings.Join(loose, "|"), "_", "[[:^alnum:]]+"))
	g.part = g.loose
	if g.hasNodes {
		g.part = regexp.MustCompile(strings.Join(whole, "|"))
	}
	return g
}

// globPattern returns a regular expression in which "*" matches any text.
func globPattern(glob string) string { return strings.ReplaceAll(regexp.QuoteMeta(glob), `\*`, ".*") }

// nodePattern returns a regular expression in which "*" matches no dot.
func nodePattern(glob string) string {
	glob = replaceAll(glob, `\*[_*-]*\*`, "*")
	glob = replaceAll(glob, `(?:\*[_-]*)?…(?:[_*…-]*[*…])?`, anyText)
	return strings.NewReplacer(`\*`, `[^.]*`, anyText, ".*").Replace(regexp.QuoteMeta(glob))
}

// globOf covers the regular expressions that people write for names.
func globOf(pattern string) string {
	glob := strings.NewReplacer(".*", anyText, ".+", anyText, `\.`, ".", "(?:", "(", "^", "", "$", "").Replace(pattern)
	if strings.Contains(glob, "|") && !strings.Contains(glob, "(") {
		return "(" + glob + ")"
	}
	return glob
}

// expand returns a glob for each way to choose among alternatives. A choice that would make too many becomes "*".
func expand(glob string) []string {
	globs, done := []string{""}, 0
	for _, at := range regexp.MustCompile(`\(([^()]*\|[^()]*|\w+)\)`).FindAllStringSubmatchIndex(glob, -1) {
		options := strings.Split(glob[at[2]:at[3]], "|")
		if len(globs)*len(options) > maxGlobs {
			options = []string{"*"}
		}
		var longer []string
		for _, start := range globs {
			for _, option := range options {
				longer = append(longer, start+glob[done:at[0]]+option)
			}
		}
		globs, done = longer, at[1]
	}
	for i := range globs {
		globs[i] += glob[done:]
	}
	return globs
}
