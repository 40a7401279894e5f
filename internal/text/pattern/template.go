package pattern

import (
	"fmt"
	"slices"
)

// Template is text in which {part} stands for what a pattern has matched.
type Template struct {
	literals []string // one more than parts
	parts    []int
}

// Template reads a template for the pattern's parts.
func (p *Pattern) Template(text string) (Template, error) {
	literals, names, err := split(text)
	if err != nil {
		return Template{}, fmt.Errorf("%q %w", text, err)
	}
	t := Template{literals: literals}
	for _, name := range names {
		i := slices.Index(p.parts, name)
		if i < 0 {
			return Template{}, fmt.Errorf("%q uses the part %q, which the pattern does not have", text, name)
		}
		t.parts = append(t.parts, i)
	}
	return t, nil
}

// Part returns the template for one part alone.
func Part(i int) Template { return Template{[]string{"", ""}, []int{i}} }

// Uses reports whether the template has the part with this index.
func (t Template) Uses(part int) bool { return slices.Contains(t.parts, part) }

// Append appends the text for the parts of a match.
func (t Template) Append(dst []byte, parts []string) []byte {
	for i, part := range t.parts {
		dst = append(append(dst, t.literals[i]...), parts[part]...)
	}
	return append(dst, t.literals[len(t.parts)]...)
}

// NewTemplate returns the template that has a part between each two literals.
func NewTemplate(literals []string, parts []int) Template { return Template{literals, parts} }
