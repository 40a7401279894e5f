package page

import (
	"math/bits"
	"slices"
	"strings"

	"weir/metric"
	"weir/tags"
)

const (
	// A group describes its first tags, up to these limits.
	maxGroupTags, maxGroupTagBytes = 16, 512
	// These are the bytes of a group with its place in a table, and of a tag, without their text.
	groupOverhead, tagOverhead = 160, 56
)

// A group is the series that share a name.
type group struct {
	name     string
	series   int
	kinds    uint // a bit for each
	tags     []groupTag
	tagBytes int
}

type groupTag struct {
	key, value string // as the first series with that key has them
	series     int    // with that value
}

func (g *group) size() int {
	return groupOverhead + len(g.name) + cap(g.tags)*tagOverhead + g.tagBytes
}

func (g *group) add(kind metric.Kind, list string) {
	g.series++
	g.kinds |= 1 << kind
	for key, value := range tags.All(list) {
		i := slices.IndexFunc(g.tags, func(t groupTag) bool { return t.key == key })
		size := len(key) + len(value)
		switch {
		case i >= 0 && g.tags[i].value == value:
			g.tags[i].series++
		case i < 0 && len(g.tags) < maxGroupTags && g.tagBytes+size <= maxGroupTagBytes:
			g.tags = append(g.tags, groupTag{strings.Clone(key), strings.Clone(value), 1})
			g.tagBytes += size
		}
	}
}

// groupSummary is a group in a list.
type groupSummary struct {
	// ID is the name, and the tags that all of its series have.
	ID      string   `json:"id"`
	Series  int      `json:"series"`
	Kinds   []string `json:"kinds"`
	Varying []string `json:"varying"` // the keys of the other tags
}

func (g *group) summary() groupSummary {
	s := groupSummary{ID: g.name, Series: g.series, Varying: []string{}}
	for kind := range metric.Kind(bits.Len(g.kinds)) {
		if g.kinds&(1<<kind) != 0 {
			s.Kinds = append(s.Kinds, kind.String())
		}
	}
	slices.SortFunc(g.tags, func(a, b groupTag) int { return strings.Compare(a.key, b.key) })
	for _, t := range g.tags {
		if t.series == g.series {
			s.ID += ";" + t.key + "=" + t.value
		} else {
			s.Varying = append(s.Varying, tags.Text(t.key))
		}
	}
	return s
}
