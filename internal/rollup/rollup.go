// Package rollup makes the series of Metrics 2.0 that have _sum_ or _avg_ for
// the value of a tag. Their members live in different shards, so each flush has
// one table, to which every shard adds.
package rollup

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"

	"weir/internal/pattern"
	"weir/metric"
	"weir/tags"
)

// Rule chooses series to roll up.
type Rule struct {
	Match string // a glob on the name
	// Across has the keys, in their safe form, that become tags.RollupSum or
	// tags.RollupAverage together. A series needs at least one of them.
	Across []string
	Values []string // tags.RollupSum, tags.RollupAverage, or both
}

// Concerns reports whether a table must be told of a series.
func Concerns(rules []Rule, id string) bool {
	name, list := tags.Split(id)
	return slices.ContainsFunc(rules, func(r Rule) bool {
		return pattern.Glob(r.Match, name) && slices.ContainsFunc(r.Across, func(key string) bool { return tags.Get(list, key) != "" })
	})
}

// Table holds the roll-ups of one flush.
type Table struct {
	rules                      []Rule
	exactSamples, exactMembers int

	mu      sync.Mutex
	totals  map[key]*total
	sent    map[key]bool // roll-ups that a sender has made itself
	members uint64       // series added so far
	changes []tags.Tag
	id      []byte
}

type key struct {
	kind metric.Kind
	id   string
}

// NewTable returns an empty table.
func NewTable(rules []Rule, exactSamples, exactMembers int) *Table {
	return &Table{rules: rules, exactSamples: exactSamples, exactMembers: exactMembers, totals: map[key]*total{}, sent: map[key]bool{}}
}

// Add takes a series' point, and its members if it is a set. Any goroutine may call it.
func (t *Table) Add(p *metric.Point, members *metric.Members) { t.add(p, members, true) }

// AddSilent takes a series that is not flushed. It counts in a roll-up that has other members.
func (t *Table) AddSilent(p *metric.Point) { t.add(p, nil, false) }

func (t *Table) add(p *metric.Point, members *metric.Members, isFlushed bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.members++
	name, list := tags.Split(p.ID)
	for _, value := range tags.All(list) {
		if value == tags.RollupSum || value == tags.RollupAverage {
			t.sent[key{p.Kind, strings.Clone(p.ID)}] = isFlushed
			return
		}
	}
	for _, rule := range t.rules {
		if !pattern.Glob(rule.Match, name) {
			continue
		}
		for _, value := range rule.Values {
			// Two rules may lead one series to one roll-up.
			if to := t.totalFor(p, rule.Across, value); to != nil && to.latest != t.members {
				to.latest, to.isFlushed = t.members, to.isFlushed || isFlushed
				to.add(p, members)
			}
		}
	}
}

func (t *Table) totalFor(p *metric.Point, across []string, value string) *total {
	name, list := tags.Split(p.ID)
	t.changes = t.changes[:0]
	for key := range tags.All(list) {
		if slices.Contains(across, key) {
			t.changes = append(t.changes, tags.Tag{Key: key, Value: value})
		}
	}
	if len(t.changes) == 0 {
		return nil
	}
	t.id = tags.AppendWith(append(t.id[:0], name...), list, t.changes...)
	to := t.totals[key{p.Kind, string(t.id)}]
	if to == nil {
		to = t.newTotal(p, value == tags.RollupAverage)
		t.totals[key{p.Kind, string(t.id)}] = to
	}
	return to
}

// Blocks returns the roll-ups in order, and shows each to visit. One that a sender has made is not written over.
func (t *Table) Blocks(period metric.Period, visit func(*metric.Point)) []*metric.Block {
	maps.DeleteFunc(t.totals, func(k key, to *total) bool { return t.sent[k] || !to.isFlushed })
	var snapshot metric.Snapshot
	var summary metric.Summary
	byName := func(a, b key) int { return cmp.Or(strings.Compare(a.id, b.id), cmp.Compare(a.kind, b.kind)) }
	for _, k := range slices.SortedFunc(maps.Keys(t.totals), byName) {
		point := t.totals[k].point(k, &summary)
		visit(&point)
		snapshot.Add(&point)
	}
	return snapshot.Blocks(period)
}
