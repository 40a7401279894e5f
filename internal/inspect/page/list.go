package page

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

const pageSize = 50

// list is one page of the names that match a search, or of the series under one name.
type list struct {
	// Senders and Own count the series that match. IsOwn says which are listed.
	Senders int  `json:"senders"`
	Own     int  `json:"own"`
	IsOwn   bool `json:"is_own"`
	// Names counts the names that match. If HasMoreNames, it is a number that they exceed.
	Names        int  `json:"names"`
	HasMoreNames bool `json:"has_more_names"`

	Groups []groupSummary `json:"groups"`
	// Rows are a page of the only group if IsOpen, and otherwise the series that are alone in their groups.
	Rows   []*row `json:"rows"`
	IsOpen bool   `json:"is_open"`
	// Previous and Next, unless empty, are the values of "before" and "after" for those pages.
	Previous string `json:"previous"`
	Next     string `json:"next"`

	TooLarge     bool `json:"too_large"`
	IsPartial    bool `json:"is_partial"`
	IsOverstated bool `json:"is_overstated"`
	// IsApproximate says that no series has the name in the query, and these have a part of it.
	IsApproximate bool `json:"is_approximate"`
}

// A cursor is where a page starts: just after an item, or just before it going backwards. Unlike
// an offset, it needs no memory for the earlier pages, and holds still as series come and go.
type cursor struct {
	// An item is spelt as a group's size and its name, or a series' kind and its ID.
	head, id    string
	isBackwards bool
}

func parseCursor(r *http.Request) cursor {
	before := r.FormValue("before")
	head, id, _ := strings.Cut(cmp.Or(before, r.FormValue("after")), " ")
	return cursor{head, id, before != "" && id != ""}
}

// cutPage takes the items beyond a cursor, the nearest first. It returns a page of them in
// rising order, and the cursors of the pages beside it.
func cutPage[T any](items []T, c cursor, spell func(T) string) (page []T, previous, next string) {
	page = items[:min(len(items), pageSize)]
	if len(page) == 0 {
		return page, "", ""
	}
	var behind, ahead string
	if c.id != "" {
		behind = spell(page[0])
	}
	if len(items) > pageSize {
		ahead = spell(page[pageSize-1])
	}
	if c.isBackwards {
		slices.Reverse(page)
		return page, ahead, behind
	}
	return page, behind, ahead
}

// getList takes q, own, sort=series, name, and after or before.
func (p *Page) getList(r *http.Request) any {
	at := parseCursor(r)
	g := &grouping{filter: p.newFilter(r.FormValue("q")), name: r.FormValue("name"), isOwn: r.FormValue("own") != ""}
	p.group(g, p.newFirstTable())
	if !g.isOwn && g.senders == 0 && g.own > 0 && g.filter.text+g.name != "" {
		g.isOwn = true
		p.group(g, p.newFirstTable())
	}
	groups := g.table.sorted()
	l := list{
		Senders: g.senders, Own: g.own, IsOwn: g.isOwn, Names: len(groups), HasMoreNames: g.table.last != nil,
		Groups: []groupSummary{}, Rows: []*row{},
		TooLarge: p.history.isTooLarge(), IsPartial: g.filter.isPartial, IsOverstated: g.isOverstated, IsApproximate: g.filter.isApproximate(),
	}
	if len(groups) == 1 && (g.name != "" || g.filter.text != "" && at.id == "") {
		p.listSeries(&l, g, groups[0], at)
		return l
	}
	bySize := r.FormValue("sort") == "series"
	if l.HasMoreNames && (bySize || at.id != "") {
		groups = p.regroup(g, bySize, at)
	}
	p.listGroups(&l, g, groupsBeyond(groups, bySize, at), at)
	return l
}

// newFirstTable returns a table for the first names, which estimates the sizes of the rest.
func (p *Page) newFirstTable() *groupTable {
	limits := p.limits()
	table := newGroupTable(limits.groups, strings.Compare, "")
	table.sizes = &sizeSketch{seed: p.seed, bytes: limits.sketch}
	return table
}

// regroup walks again when a table could not hold every name, for the largest or for those beyond a cursor.
func (p *Page) regroup(g *grouping, bySize bool, at cursor) []*group {
	compare, from := strings.Compare, at.id
	if bySize {
		compare, from = g.table.sizes.largestFirst, ""
	} else if at.isBackwards {
		compare = func(a, b string) int { return strings.Compare(b, a) }
	}
	p.group(g, newGroupTable(p.limits().groups, compare, from))
	return g.table.sorted()
}

// groupsBeyond returns the groups beyond a cursor, the nearest first.
func groupsBeyond(groups []*group, bySize bool, at cursor) []*group {
	compare := func(a, b *group) int {
		order := strings.Compare(a.name, b.name)
		if bySize {
			order = cmp.Or(cmp.Compare(b.series, a.series), order)
		}
		if at.isBackwards {
			return -order
		}
		return order
	}
	if at.id != "" {
		size, _ := strconv.Atoi(at.head) // 0, if it is no number
		from := &group{name: at.id, series: size}
		// A group that has changed size since the cursor was made is not shown twice.
		groups = slices.DeleteFunc(groups, func(g *group) bool { return g.name == from.name || compare(g, from) < 0 })
	}
	slices.SortFunc(groups, compare)
	return groups
}

func (p *Page) listGroups(l *list, walk *grouping, groups []*group, at cursor) {
	groups, l.Previous, l.Next = cutPage(groups, at, func(g *group) string { return fmt.Sprint(g.series, " ", g.name) })
	alone := map[string]bool{}
	for _, g := range groups {
		l.Groups = append(l.Groups, g.summary())
		if g.series == 1 {
			alone[g.name] = true
		}
	}
	if len(alone) > 0 {
		l.Rows = p.findRows(rowRequest{filter: walk.filter, keeps: walk.lists, names: alone, limit: 2 * pageSize}) // a name may have gained series meanwhile
	}
}

func (p *Page) listSeries(l *list, walk *grouping, g *group, at cursor) {
	from, _ := parseKey(at.head, at.id) // the start, if it is no key
	rows := p.findRows(rowRequest{
		filter: walk.filter, keeps: walk.lists, names: map[string]bool{g.name: true}, from: from, isBackwards: at.isBackwards, limit: pageSize + 1,
	})
	l.IsOpen, l.Groups = true, []groupSummary{g.summary()}
	l.Rows, l.Previous, l.Next = cutPage(rows, at, func(r *row) string { return r.Kind + " " + r.ID })
}
