package unmapped

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"
)

// A Group is names that one glob would match.
type Group struct {
	Glob     string   `json:"glob"`
	Series   int      `json:"series"`
	Examples []string `json:"examples"`
}

// A Report has the largest groups, largest first.
type Report struct {
	Groups     []Group `json:"groups"`
	Series     int     `json:"series"` // of all groups
	IsEstimate bool    `json:"is_estimate"`
}

type sampledName struct {
	text   string
	nodes  []string
	series int
}

// Report returns at most so many groups.
func (s *Sample) Report(maxGroups int) Report {
	counts, weight := s.counts()
	byLength := map[int][]sampledName{}
	total := 0
	for _, text := range slices.Sorted(maps.Keys(counts)) {
		nodes := strings.Split(text, ".")
		byLength[len(nodes)] = append(byLength[len(nodes)], sampledName{text, nodes, counts[text]})
		total += counts[text]
	}
	var groups []Group
	for _, names := range byLength {
		groups = appendGroups(groups, nil, names)
	}
	slices.SortFunc(groups, func(a, b Group) int { return cmp.Or(b.Series-a.Series, strings.Compare(a.Glob, b.Glob)) })
	groups = groups[:min(len(groups), maxGroups)]
	scaled := func(n int) int { return int(math.Round(float64(n) * weight)) }
	for i := range groups {
		groups[i].Series = scaled(groups[i].Series)
	}
	return Report{groups, scaled(total), weight > 1}
}

// appendGroups divides names of one length, which all fit the start of a glob, by their next node.
func appendGroups(groups []Group, start []string, names []sampledName) []Group {
	at := len(start)
	if at == len(names[0].nodes) {
		return append(groups, newGroup(start, names))
	}
	uses := map[string]int{}
	for _, name := range names {
		uses[name.nodes[at]]++
	}
	// A node with many values is likely a label, unless it is the first, which names a program.
	// A value that a good part of the names have is kept apart even so.
	mostLiterals := 3
	if at == 0 {
		mostLiterals = 30
	}
	byNode := map[string][]sampledName{}
	for _, name := range names {
		node := name.nodes[at]
		isCommon := uses[node] > 1 && uses[node]*3 >= len(names)
		if len(uses) > mostLiterals && !isCommon || !canBeLiteral(node, at) {
			node = "*"
		}
		byNode[node] = append(byNode[node], name)
	}
	for node, part := range byNode {
		groups = appendGroups(groups, append(start[:at:at], node), part)
	}
	return groups
}

func newGroup(nodes []string, names []sampledName) Group {
	const maxExamples = 3
	g := Group{Glob: strings.Join(nodes, ".")}
	for i, name := range names {
		g.Series += name.series
		if i < maxExamples && name.text != g.Glob {
			g.Examples = append(g.Examples, name.text)
		}
	}
	return g
}

// canBeLiteral reports whether a mapping file allows a node at this position of a glob.
func canBeLiteral(node string, at int) bool {
	const digits, letters = "0123456789", "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	return node != "" && node[0] != '-' && strings.Trim(node, letters+digits+"_-") == "" &&
		(at > 0 || !strings.Contains(digits, node[:1]))
}
