package mapping

import (
	"cmp"
	"slices"

	"weir/internal/text/pattern"
)

// The exporter keeps the globs of each metric type in a tree of nodes. Its quirks
// follow from how it fills and walks that tree, so the same tree is built here, at load time only.

// A branch is a node in a tree of globs.
type branch struct {
	children map[string]*branch
	creator  *Compiled // the first glob to come this way
	globs    int       // that go on from here
	// shortest and longest are the numbers of nodes that follow, in the globs that come this way.
	shortest, longest int
	rank              int // the position of the last glob that ends here
}

func (b *branch) child(node string) *branch {
	if b == nil {
		return nil
	}
	return b.children[node]
}

func (b *branch) mayEndAfter(nodes int) bool {
	return b != nil && b.shortest <= nodes && nodes <= b.longest
}

// add returns the branch at which a glob ends.
func (b *branch) add(c *Compiled) *branch {
	for i, node := range c.nodes {
		left := len(c.nodes) - 1 - i
		b.globs++
		if b.children == nil {
			b.children = map[string]*branch{}
		}
		if b.children[node] == nil {
			b.children[node] = &branch{creator: c, shortest: left}
		}
		b = b.children[node]
		b.shortest = min(b.shortest, left)
		b.longest = max(b.longest, left)
	}
	return b
}

// A rankedEntry is a glob's entry for one type.
type rankedEntry struct {
	Entry
	end *branch
}

// orderGlobs returns the entries for one file's globs, in the order of precedence.
func orderGlobs(globs []*Compiled, isUnordered bool) (entries []Entry) {
	isGreedy := isUnordered && !needsBacktracking(globs)
	var ranked []rankedEntry
	for t := Counter; t <= Observer; t++ {
		ranked = append(ranked, reachableGlobs(globs, t, isGreedy)...)
	}
	slices.SortStableFunc(ranked, func(a, b rankedEntry) int {
		byRank := cmp.Or(a.end.rank-b.end.rank, a.Rule.Line-b.Rule.Line)
		if isUnordered {
			return cmp.Or(slices.CompareFunc(a.Rule.nodes, b.Rule.nodes, literalFirst), byRank)
		}
		return byRank
	})
	for _, e := range ranked {
		if last := len(entries) - 1; last >= 0 && entries[last].Matcher == e.Matcher {
			entries[last].Types |= e.Types
			continue
		}
		e.Literals = pattern.GlobLiterals(pattern.Edge, e.Rule.Match)
		entries = append(entries, e.Entry)
	}
	return entries
}

// reachableGlobs builds the tree for one type. A glob is reachable only if it is the first to come to its last node.
func reachableGlobs(globs []*Compiled, t MetricType, isGreedy bool) (entries []rankedEntry) {
	tree := new(branch)
	for i, c := range globs {
		if c.Type.Set()&t.Set() == 0 {
			continue
		}
		end := tree.add(c)
		end.rank = i
		switch earlier := end.creator; {
		case earlier == c:
			matcher := c.Matcher
			if isGreedy {
				matcher = &glob{nodes: c.nodes, wildcards: matcher.(*glob).wildcards, tree: tree}
			}
			entries = append(entries, rankedEntry{Entry{Rule: c, Types: t.Set(), Matcher: matcher}, end})
		case earlier.Match == c.Match:
			c.lose(t.Set(), "it repeats %s", earlier)
		default:
			c.lose(t.Set(), "it is the start of the earlier %s, which hides it as in statsd_exporter; move it above that rule", earlier)
		}
	}
	return entries
}

func literalFirst(a, b string) int {
	switch {
	case (a == wildcard) == (b == wildcard):
		return 0
	case a == wildcard:
		return 1
	}
	return -1
}

// needsBacktracking is the exporter's test, which decides for a whole file. It looks for a glob that agrees with
// another of its length up to its first wildcard, and neither contains nor is contained in any.
func needsBacktracking(globs []*Compiled) bool {
	trees := map[int]*branch{} // by length
	for _, c := range globs {
		length := len(c.nodes)
		trees[length] = cmp.Or(trees[length], new(branch))
		trees[length].add(c)
	}
	nests := map[string]bool{}
	for _, c := range globs {
		trees[len(c.nodes)].eachContaining(c.nodes, func(outer *Compiled) {
			if outer != c {
				nests[outer.Match], nests[c.Match] = true, true
			}
		})
	}
	return slices.ContainsFunc(globs, func(c *Compiled) bool {
		first := slices.Index(c.nodes, wildcard)
		if first < 0 || nests[c.Match] {
			return false
		}
		b := trees[len(c.nodes)]
		for _, node := range c.nodes[:first] {
			b = b.child(node)
		}
		return b.globs > 1
	})
}

// eachContaining visits the globs that match every name that these nodes do, in a tree of one length.
func (b *branch) eachContaining(nodes []string, visit func(*Compiled)) {
	if b == nil {
		return
	}
	if len(nodes) == 0 {
		visit(b.creator)
		return
	}
	b.child(wildcard).eachContaining(nodes[1:], visit)
	if nodes[0] != wildcard {
		b.child(nodes[0]).eachContaining(nodes[1:], visit)
	}
}
