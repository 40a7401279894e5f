package page

import (
	"cmp"
	"hash/maphash"
	"maps"
	"slices"
	"strings"

	"weir/metric"
	"weir/tags"
)

// A table that drops names keeps from minGroups, which is a page and a sign of the next, to maxGroups.
const minGroups, maxGroups = pageSize + 1, 2000

// groupTable groups the series of as many names as fit, the first in some order. The order is
// fixed, so a name that is dropped never comes back, and the groups that remain are exact.
type groupTable struct {
	compare         func(a, b string) int
	from            string // unless empty, names up to this one are left out
	groups          map[string]*group
	bytes, maxBytes int
	last            *group      // once names have been dropped, the last that was kept
	sizes           *sizeSketch // unless nil, it has every name once some have been dropped
}

func newGroupTable(maxBytes int, compare func(a, b string) int, from string) *groupTable {
	return &groupTable{maxBytes: maxBytes, compare: compare, from: from, groups: map[string]*group{}}
}

func (t *groupTable) add(kind metric.Kind, id string) {
	name, list := tags.Split(id)
	if t.last != nil && t.sizes != nil {
		t.sizes.add(name, 1)
	}
	g := t.groups[name]
	if g == nil {
		if t.from != "" && t.compare(name, t.from) <= 0 || t.last != nil && t.compare(name, t.last.name) > 0 {
			return
		}
		g = &group{name: strings.Clone(name)}
		t.groups[g.name] = g
	} else {
		t.bytes -= g.size()
	}
	g.add(kind, list)
	t.bytes += g.size()
	if len(t.groups) == 2*maxGroups || t.bytes > t.maxBytes && len(t.groups) > minGroups {
		t.trim()
	}
}

// sorted returns the groups in the table's order.
func (t *groupTable) sorted() []*group {
	return slices.SortedFunc(maps.Values(t.groups), func(a, b *group) int { return t.compare(a.name, b.name) })
}

// trim frees half of the table.
func (t *groupTable) trim() {
	all := t.sorted()
	if t.last == nil && t.sizes != nil {
		for _, g := range all {
			t.sizes.add(g.name, g.series)
		}
	}
	kept := len(all)
	for kept > maxGroups || t.bytes > t.maxBytes/2 && kept > minGroups {
		kept--
		t.bytes -= all[kept].size()
		delete(t.groups, all[kept].name)
	}
	t.last = all[kept-1]
}

// sizeSketch is a count-min sketch of the series under each name. Its estimates are never too low.
type sizeSketch struct {
	seed   maphash.Seed
	bytes  int
	counts []uint32 // made when first needed
}

func (s *sizeSketch) cells(name string) (first, second *uint32) {
	if s.counts == nil {
		s.counts = make([]uint32, s.bytes/4)
	}
	hash, size := maphash.String(s.seed, name), uint32(len(s.counts))
	return &s.counts[uint32(hash)%size], &s.counts[uint32(hash>>32)%size]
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
