package page

import (
	"cmp"
	"hash/maphash"
	"maps"
	"math/bits"
	"slices"
	"strings"

	"weir/metric"
	"weir/tags"
)

const (
	// maxGroups is the number of names that a table returns. It holds up to twice as many.
	maxGroups = 2000
	// A group describes its first tags, up to these limits.
	maxGroupTags, maxGroupTagBytes = 16, 512
	sketchSize                     = 1 << 18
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

// groupTable groups the series of the first maxGroups names in some order. The order is
// fixed, so a name that is dropped never comes back, and the groups that remain are exact.
type groupTable struct {
	seed    maphash.Seed
	compare func(a, b string) int
	from    string // unless empty, names up to this one are left out
	series  int    // under any name
	groups  map[string]*group
	last    *group      // once names have been dropped, the last that was kept
	sizes   *sizeSketch // of every name, once some have been dropped
}

func newGroupTable(seed maphash.Seed, compare func(a, b string) int, from string) *groupTable {
	return &groupTable{seed: seed, compare: compare, from: from, groups: map[string]*group{}}
}

func (t *groupTable) add(kind metric.Kind, id string) {
	name, list := tags.Split(id)
	t.series++
	if t.sizes != nil {
		t.sizes.add(name, 1)
	}
	g := t.groups[name]
	if g == nil {
		if t.from != "" && t.compare(name, t.from) <= 0 || t.last != nil && t.compare(name, t.last.name) > 0 {
			return
		}
		g = &group{name: strings.Clone(name)}
		t.groups[g.name] = g
	}
	g.add(kind, list)
	if len(t.groups) == 2*maxGroups {
		t.trim()
	}
}

// trim drops all but the first maxGroups, and returns those.
func (t *groupTable) trim() []*group {
	all := slices.SortedFunc(maps.Values(t.groups), func(a, b *group) int { return t.compare(a.name, b.name) })
	if len(all) <= maxGroups {
		return all
	}
	if t.sizes == nil {
		t.sizes = &sizeSketch{seed: t.seed}
		for _, g := range all {
			t.sizes.add(g.name, g.series)
		}
	}
	for _, g := range all[maxGroups:] {
		delete(t.groups, g.name)
	}
	t.last = all[maxGroups-1]
	return all[:maxGroups]
}

// sizeSketch is a count-min sketch of the series under each name. Its estimates are never too low.
type sizeSketch struct {
	seed   maphash.Seed
	counts [sketchSize]uint32
}

func (s *sizeSketch) cells(name string) (first, second *uint32) {
	hash := maphash.String(s.seed, name)
	return &s.counts[hash%sketchSize], &s.counts[hash>>32%sketchSize]
}

func (s *sizeSketch) add(name string, series int) {
	first, second := s.cells(name)
	*first += uint32(series)
	*second += uint32(series)
}

func (s *sizeSketch) estimate(name string) uint32 {
	first, second := s.cells(name)
	return min(*first, *second)
}

func (s *sizeSketch) largestFirst(a, b string) int {
	return cmp.Or(cmp.Compare(s.estimate(b), s.estimate(a)), strings.Compare(a, b))
}
