package mapping

import (
	"strings"

	"weir/internal/text/pattern"
)

const wildcard = "*"

// glob matches a name node by node. Its parts are the whole name and what each wildcard matched.
type glob struct {
	nodes     []string
	wildcards int
	// tree is set if the exporter would not back out of a dead end. A wildcard then
	// fails on a node for which another glob has a literal in the same place.
	tree *branch
}

func (c *Compiled) compileGlob() {
	c.nodes = strings.Split(c.Match, ".")
	g := &glob{nodes: c.nodes, wildcards: strings.Count(c.Match, wildcard)}
	c.Matcher = g
	c.compileTemplates(func(text string) pattern.Template { return globTemplate(text, g.wildcards) })
}

func (g *glob) Match(name string, parts []string) (_ []string, ok bool) {
	if strings.Count(name, ".")+1 != len(g.nodes) {
		return parts, false
	}
	end := len(parts) + 1 + g.wildcards
	parts = append(parts, name)
	place := g.tree
	for i, wanted := range g.nodes {
		var node string
		node, name, _ = strings.Cut(name, ".")
		// A node that is itself "*" is not captured, so that later captures shift, as in the exporter.
		if node != wanted {
			if wanted != wildcard || place.child(node).mayEndAfter(len(g.nodes)-1-i) {
				return parts, false
			}
			parts = append(parts, node)
		}
		place = place.child(wanted)
	}
	for len(parts) < end {
		parts = append(parts, "")
	}
	return parts, true
}

// contains reports whether a glob matches every name that another of its length does.
func contains(outer, inner []string) bool {
	for i, node := range outer {
		if node != wildcard && node != inner[i] {
			return false
		}
	}
	return true
}
