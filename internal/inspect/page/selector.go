package page

import (
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"

	"weir/internal/sinks/prometheus/naming"
	"weir/tags"
)

// These bound the work for each series.
const maxGlobs, maxConditions, maxInstructions = 32, 16, 500

// A selector is a query read as a flushed name, a Graphite glob or a Prometheus selector.
type selector struct {
	pathGlob
	conditions []condition
	hasBraces  bool
	others     string // words that the series' ID must have
}

// A condition tests the value of a label.
type condition struct {
	label
	pattern *regexp.Regexp // nil to compare the value
}

// parseSelector returns nil for a query that can only be words, such as tags without a name.
func parseSelector(text string) *selector {
	text = selectorIn(lower(text))
	name := parseFlushedName(text)
	s := &selector{hasBraces: strings.Contains(text, "{"), others: strings.Join(name.others, " ")}
	hasVariable := regexp.MustCompile(variable).MatchString
	for _, l := range name.labels {
		switch {
		case l.key == nameLabel && l.operator == "=":
			name.path = l.value
		case l.key == nameLabel && l.operator == "=~":
			name.path = globOf(l.value)
		case l.key != nameLabel && len(s.conditions) < maxConditions && !hasVariable(l.value):
			s.addCondition(l)
		}
	}
	if name.path == "" && s.hasBraces && len(s.conditions) > 0 {
		name.path = "*"
	}
	if name.path == "" {
		return nil
	}
	s.pathGlob = parsePathGlob(strings.ToValidUTF8(name.path, "*"))
	return s
}

// addCondition leaves out a regular expression that is invalid, as it is while being typed, or too costly.
func (s *selector) addCondition(l label) {
	pattern := l.value
	switch {
	case strings.HasSuffix(l.operator, "~"):
	case l.value == "" && !s.hasBraces: // "route=" is any route
		pattern = ".+"
	case strings.Contains(l.value, "*"):
		pattern = globPattern(l.value)
	default:
		s.conditions = append(s.conditions, condition{label: l})
		return
	}
	pattern = "^(?:" + pattern + ")$"
	compiled, err := regexp.Compile(pattern)
	if err == nil && isCheap(pattern) {
		s.conditions = append(s.conditions, condition{l, compiled})
	}
}

func isCheap(pattern string) bool {
	parsed, err := syntax.Parse(pattern, syntax.Perl)
	if err != nil {
		return false
	}
	program, err := syntax.Compile(parsed.Simplify())
	return err == nil && len(program.Inst) <= maxInstructions
}

func (c *condition) holdsFor(value string) bool {
	isNegated := c.operator[0] == '!'
	if c.pattern != nil {
		return c.pattern.MatchString(value) != isNegated
	}
	return (value == c.value) != isNegated
}

// A closeness says how well a series fits a selector. Between noMatch and matchesLoosely are
// the series whose own name is a part of the selector's, by the number of its words.
type closeness int

const (
	noMatch        closeness = 0
	matchesLoosely closeness = maxQuery // only if a wildcard takes several nodes
	matchesPart    closeness = maxQuery + 1
	matchesWhole   closeness = maxQuery + 2
)

// closenessOf takes the ID of a series, and the names that it is flushed under.
func (s *selector) closenessOf(id string, names []string) (best closeness) {
	name, list := tags.Split(id)
	var own []label
	for key, value := range tags.All(list) {
		own = append(own, label{key: string(appendLabelKey(nil, tags.Text(key))), value: lower(tags.Text(value))})
	}
	for _, text := range names {
		flushed := parseFlushedName(text)
		switch {
		case !s.allHold(append(flushed.labels, own...), s.isAddedByScraper): // a JSON sink's names have no tags
		case s.whole.MatchString(flushed.path):
			return matchesWhole
		case s.part.MatchString(flushed.path):
			best = matchesPart
		case s.loose.MatchString(flushed.path):
			best = max(best, matchesLoosely)
		}
	}
	if best == noMatch && !s.isGlob && s.allHold(own, func(string) bool { return true }) {
		return closeness(s.wordsShared(name))
	}
	return best
}

func (s *selector) isAddedByScraper(key string) bool {
	return s.hasBraces && (key == "job" || key == naming.InstanceLabel)
}

// allHold takes a missing label for an empty one, as Prometheus does, unless it may be missing.
func (s *selector) allHold(labels []label, mayBeMissing func(key string) bool) bool {
	for _, c := range s.conditions {
		i := slices.IndexFunc(labels, func(l label) bool { return l.key == c.key })
		if i >= 0 && !c.holdsFor(labels[i].value) || i < 0 && !mayBeMissing(c.key) && !c.holdsFor("") {
			return false
		}
	}
	return true
}

// wordsShared counts the words of a series' name if the selector has them all in a row. That finds
// it under a name that a relay or a store has extended, or with a statistic that is not flushed.
func (s *selector) wordsShared(name string) int {
	words := spacedWords(lower(tags.Text(name)))
	if slices.ContainsFunc(s.globs, func(glob string) bool { return strings.Contains(spacedWords(glob), words) }) {
		return strings.Count(words, " ") - 1
	}
	return 0
}

// spacedWords puts one space between words, and one at each end.
func spacedWords(text string) string {
	return " " + strings.Join(append(slices.Collect(wordsOf(text)), ""), " ")
}
