package mapping

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"weir/internal/text/pattern"
)

// In a glob's template, "_" and "$" continue a reference, so $1_x and $1$2 refer to nothing.
// A regex's template is that of https://pkg.go.dev/regexp#Regexp.Expand.
var (
	globReference  = regexp.MustCompile(`\$\{?[a-zA-Z0-9_$]+\}?`)
	regexReference = regexp.MustCompile(`\$(\$|\{[\pL\p{Nd}_]+\}|[\pL\p{Nd}_]+)`)
)

// globTemplate reads a template for a glob with so many wildcards. Part 0 is the whole name.
func globTemplate(text string, wildcards int) pattern.Template {
	lookUp := func(name string) (string, []int) {
		n, err := strconv.Atoi(name)
		if err != nil || n > wildcards {
			return "", nil
		}
		return "", []int{n}
	}
	literals, parts := replaceInTurn(text, lookUp)
	if len(literals) != len(parts)+1 { // the exporter's result would have printf's complaints in it
		literals, parts = splitTemplate(text, globReference, lookUp)
	}
	if len(parts) > 0 {
		// The exporter uses such a template as a printf format, so this is how its users write "%".
		for i := range literals {
			literals[i] = strings.ReplaceAll(literals[i], "%%", "%")
		}
	}
	return pattern.NewTemplate(literals, parts)
}

// replaceInTurn is splitTemplate as the exporter does it for a glob. Each reference is replaced
// wherever its text is, so after $1, the reference $10 gives the tenth part and a "0".
func replaceInTurn(text string, lookUp func(name string) (string, []int)) (literals []string, parts []int) {
	isReplaced := map[string]bool{}
	for _, reference := range globReference.FindAllString(text, -1) {
		_, found := lookUp(strings.Trim(reference[1:], "{}"))
		parts = append(parts, found...)
		if len(isReplaced) == maxReplaced {
			return nil, nil
		}
		if !isReplaced[reference] {
			text = strings.ReplaceAll(text, reference, strings.Repeat(gap, len(found)))
			isReplaced[reference] = true
		}
	}
	return strings.Split(text, gap), parts
}

// maxReplaced bounds the passes over a template.
const maxReplaced = 100

// regexTemplate reads a template for a regex whose groups have these names.
func regexTemplate(text string, groups, sharedNames []string) pattern.Template {
	return pattern.NewTemplate(splitTemplate(text, regexReference, func(name string) (literal string, parts []int) {
		if name == "$" {
			return name, nil
		}
		if i := slices.Index(sharedNames, name); i >= 0 {
			return "", []int{len(groups) + i}
		}
		for i, group := range groups {
			if name == strconv.Itoa(i) || name == group {
				parts = append(parts, i)
			}
		}
		return "", parts
	}))
}

// splitTemplate divides text at its references. lookUp says what the name in one stands for.
func splitTemplate(text string, reference *regexp.Regexp, lookUp func(name string) (string, []int)) (literals []string, parts []int) {
	literal, end := "", 0
	for _, span := range reference.FindAllStringIndex(text, -1) {
		fixed, found := lookUp(strings.Trim(text[span[0]+1:span[1]], "{}"))
		literal += text[end:span[0]] + fixed
		end = span[1]
		for _, part := range found {
			literals = append(literals, literal)
			parts = append(parts, part)
			literal = ""
		}
	}
	return append(literals, literal+text[end:]), parts
}
