package page

import (
	"regexp"
	"strings"
)

const (
	quoted = `"(?:[^"\\]|\\.)*"|'[^']*'`
	// variable is one of a dashboard's. Its other spellings are ${host:csv} and [[host]].
	variable = `\$[a-z_]\w*`
)

func replaceAll(text, pattern, with string) string {
	return regexp.MustCompile(pattern).ReplaceAllString(text, with)
}

// selectorIn takes a dashboard's query in lower case, and returns the part that selects its first
// series. A glob's alternatives come back as (a|b), since braces are for labels.
// https://prometheus.io/docs/prometheus/latest/querying/basics/
// https://graphite.readthedocs.io/en/latest/render_api.html#paths-and-wildcards
func selectorIn(text string) string {
	const (
		bracketedVariable = `\$\{\w+(?::\w+)?\}|\[\[\w+\]\]`
		timeRange         = `\[(?:\d+[smhdwy]|\$)[\w:$]*\]`
		spacedOperator    = `(\w)\s*(=~|!=|!~|=)\s*(["'])`
		groupingClause    = `\b(?:by|without|on|ignoring|group_left|group_right)\s*\([^)]*\)`
		call              = `^[^{;="]*\(`
		arithmetic        = `\s(?:[-+*/<>]|[<>=!]=|offset)\s`
		sample            = `\}\s+[-+\d.e]+$|\s\S+\s\d{10,}$` // a line of a scrape or of a flush, with its value
		alternatives      = `\{[^{}="']+\}`
	)
	text = replaceAll(text, bracketedVariable, "$$variable")
	text = replaceAll(text, timeRange, "")
	text = replaceAll(text, spacedOperator, "$1$2$3")
	if found := regexp.MustCompile(`seriesbytag\(((?:` + quoted + `|[\s,])*)`).FindStringSubmatch(text); found != nil {
		return asLabels(found[1])
	}
	if regexp.MustCompile(call + "|" + arithmetic + "|" + sample).MatchString(text) {
		text = firstOperand(replaceAll(text, groupingClause, " "))
	}
	return regexp.MustCompile(quoted+"|"+alternatives).ReplaceAllStringFunc(text, func(found string) string {
		if found[0] != '{' {
			return found
		}
		return strings.NewReplacer("{", "(", ",", "|", "}", ")", " ", "").Replace(found)
	})
}

// firstOperand passes over the names of functions, and over numbers, strings and variables.
func firstOperand(expression string) string {
	operand := regexp.MustCompile(`(?:` + quoted + `|\{(?:` + quoted + `|[^}])*\}?|[^\s(),])+(\s*\()?`)
	notAName := regexp.MustCompile(`^(?:[^a-z]*|["'].*|` + variable + `)$`)
	for _, found := range operand.FindAllStringSubmatch(expression, -1) {
		if isFunction := found[1] != ""; !isFunction && !notAName.MatchString(found[0]) {
			return found[0]
		}
	}
	return ""
}

// asLabels spells the arguments of Graphite's seriesByTag as a Prometheus selector:
// https://graphite.readthedocs.io/en/latest/tags.html#querying
func asLabels(arguments string) string {
	var labels []string
	for _, found := range regexp.MustCompile(`["']([^=!"',]+)(!?=~?)([^"']*)["']`).FindAllStringSubmatch(arguments, -1) {
		key, operator, value := found[1], found[2], found[3]
		if key == "name" {
			key = nameLabel
		}
		if strings.HasSuffix(operator, "~") { // Graphite anchors only the start
			operator, value = operator[:1]+"~", value+".*"
		}
		labels = append(labels, key+operator+`"`+value+`"`)
	}
	return "{" + strings.Join(labels, ",") + "}"
}
