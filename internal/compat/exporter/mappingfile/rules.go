package mappingfile

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"

	"weir/internal/resolve/mapping"
	"weir/internal/series/mapped"
)

// A grammar has the forms that the exporter accepts.
type grammar struct{ glob, name, labelKey *regexp.Regexp }

func newGrammar() grammar {
	const reference = `\$\{?\d+\}?`
	return grammar{
		glob:     regexp.MustCompile(`^(\*|[A-Za-z_][\w-]*)(\.(\*|\w[\w-]*))*$`),
		name:     regexp.MustCompile(`^([A-Za-z_]|` + reference + `)(\w|` + reference + `)*$`),
		labelKey: regexp.MustCompile(`^[A-Za-z_]\w+$`),
	}
}

func (r *reader) file(d document) *mapping.File {
	defaults := normalDefaults(d.defaults)
	f := &mapping.File{
		Path:          r.path,
		Defaults:      r.options(section{ttl: defaults.ttl}, defaults, true),
		NamesObserver: defaults.observerType != "",
		IsUnordered:   defaults.isUnordered,
	}
	g := newGrammar()
	for _, s := range d.rules {
		f.Rules = append(f.Rules, r.rule(s, defaults, g))
	}
	return f
}

func (r *reader) rule(s, defaults section, g grammar) mapping.Rule {
	s.observerType = cmp.Or(s.observerType, s.timerType)
	rule := mapping.Rule{
		Line:        s.line,
		Match:       s.match,
		IsRegex:     cmp.Or(s.matchType, defaults.matchType) == "regex",
		Type:        metricType(s.metricType),
		Name:        s.name,
		HonorLabels: s.honorLabels,
		Drop:        s.action == "drop",
		Help:        cmp.Or(s.help, mapping.DefaultHelp),
		Scale:       s.scale,
	}
	if rule.IsRegex {
		r.checkRegex(s)
	} else {
		r.checkGlob(s, g)
	}
	r.checkName(s, g)
	if math.IsNaN(s.scale) || math.IsInf(s.scale, 0) {
		r.warnf(s.lineOf("scale"), "scale: %v leaves no value that is a finite number", s.scale)
	}
	r.checkOptions(s, defaults)
	rule.Options = r.options(s, defaults, takesTimers(rule))
	rule.Labels = r.labels(s, rule, g)
	return rule
}

func (s section) lineOf(key string) int { return cmp.Or(s.lines[key], s.line) }

func metricType(word string) mapping.MetricType {
	switch word {
	case "counter":
		return mapping.Counter
	case "gauge":
		return mapping.Gauge
	case observer, "timer":
		return mapping.Observer
	}
	return mapping.AnyType
}

func takesTimers(rule mapping.Rule) bool {
	return !rule.Drop && (rule.Type == mapping.AnyType || rule.Type == mapping.Observer)
}

func (r *reader) checkGlob(s section, g grammar) {
	switch {
	case s.match == "":
		r.errorf(s.line, "match is required")
	case !g.glob.MatchString(s.match):
		r.errorf(s.lineOf("match"), "match: %s is not a glob, which has a lone * or a word of letters, digits, _ and - between its dots; "+
			"for anything else, use match_type: regex", quote(s.match))
	}
}

func (r *reader) checkRegex(s section) {
	if r.regexSize > maxRegexSize {
		return
	}
	parsed, err := syntax.Parse(s.match, syntax.Perl)
	if fault, ok := errors.AsType[*syntax.Error](err); ok {
		r.errorf(s.lineOf("match"), "match: not a regular expression: %v: %s", fault.Code, quote(fault.Expr))
		return
	}
	r.regexSize += compiledSize(parsed)
	if r.regexSize > maxRegexSize {
		r.errorf(s.lineOf("match"), "match: with their repeats written out, the regular expressions have more than %d parts", maxRegexSize)
	}
}

// compiledSize is about the number of instructions. The parser has limited how far repeats multiply.
func compiledSize(re *syntax.Regexp) int {
	size := 1
	if re.Op == syntax.OpLiteral {
		size = len(re.Rune)
	}
	for _, sub := range re.Sub {
		size += compiledSize(sub)
	}
	return size * max(1, re.Min, re.Max)
}

func (r *reader) checkName(s section, g grammar) {
	switch {
	case s.name == "":
		r.errorf(s.line, "name is required, even in a rule that drops")
	case !g.name.MatchString(s.name):
		r.errorf(s.lineOf("name"), "name: %s may have only letters, digits, _ and references such as ${1}, and no digit first", quote(s.name))
	}
}

func (r *reader) labels(s section, rule mapping.Rule, g grammar) map[string]string {
	if len(s.labels) == 0 {
		return nil
	}
	reserved, observerType := "quantile", summary
	if rule.Options.Observer == mapped.Histogram {
		reserved, observerType = "le", histogram
	}
	labels := map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(s.labels)) {
		l := s.labels[key]
		labels[key] = l.value
		isReserved := key == reserved && takesTimers(rule)
		switch {
		case !g.labelKey.MatchString(key):
			r.errorf(l.line, "labels: the key %s needs two or more letters, digits or _, and no digit first", quote(key))
		case strings.HasPrefix(key, "__") && !rule.Drop:
			r.errorf(l.line, "labels: the key %s starts with __, which Prometheus reserves", quote(key))
		case isReserved && rule.Type == mapping.Observer:
			r.errorf(l.line, "labels: a %s has its own label %s", observerType, key)
		case isReserved: // the rule may be meant for gauges, such as a client's own percentiles
			r.warnf(l.line, "labels: a %s has its own label %s, so on a timer this one becomes exported_%[2]s", observerType, key)
		}
	}
	return labels
}
