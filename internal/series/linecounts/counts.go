package linecounts

import (
	"cmp"
	"slices"
	"strings"
	"sync"
)

// Conflicts are counted by name for so many names of up to so many bytes, which is at most 300 KiB.
const maxConflicts, maxConflictName = 1000, 256

// Counts are the totals of every reader. The zero value is ready, and any goroutine may use it.
type Counts struct {
	mu        sync.Mutex
	totals    Totals
	work      Work
	conflicts map[conflictKey]*uint64
	rules     []RuleMatches
}

type conflictKey struct {
	typ  Type
	name string
}

// A Snapshot is a copy of Counts.
type Snapshot struct {
	Totals
	Sockets   Sockets       // for the caller to fill in, since the listeners keep them
	Conflicts []Conflict    // by name, and then by type
	Rules     []RuleMatches // as given to SetRules
}

// Work says how the readers have dealt with the lines.
type Work struct {
	Batches  uint64 // handed to the shards
	Resolved uint64 // spellings that were not in a cache
	Cached   int    // spellings that now are
}

// Work is no part of a Snapshot, since the same lines can take more or less of it.
func (c *Counts) Work() Work {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.work
}

// A Conflict counts the events of one type that were refused because another type owns their name.
type Conflict struct {
	Type   Type
	Name   string // empty for the names past the limit
	Events uint64
}

// A Rule is an [[upgrade]] rule or one of a mapping file.
type Rule struct {
	File  string // empty for an [[upgrade]] rule
	Line  int    // in File, or the number of an [[upgrade]] rule, from 1
	Match string
	// Definition is the same text for two rules of a file that do the same, wherever they stand.
	Definition string
}

// RuleMatches counts the lines that a rule has applied to.
type RuleMatches struct {
	Rule
	Matches uint64
}

// Snapshot returns the counts so far.
func (c *Counts) Snapshot() Snapshot {
	c.mu.Lock()
	s := Snapshot{Totals: c.totals, Rules: slices.Clone(c.rules)}
	for key, events := range c.conflicts {
		s.Conflicts = append(s.Conflicts, Conflict{key.typ, key.name, *events})
	}
	c.mu.Unlock()
	slices.SortFunc(s.Conflicts, func(a, b Conflict) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Type, b.Type)) })
	return s
}

// SetRules says which rules the numbers in a Tally stand for from now on. An unchanged rule keeps its count.
func (c *Counts) SetRules(rules []Rule) {
	c.mu.Lock()
	defer c.mu.Unlock()
	earlier := map[Rule]uint64{}
	for _, r := range c.rules {
		r.Line = 0
		earlier[r.Rule] += r.Matches
	}
	c.rules = make([]RuleMatches, len(rules))
	for i, r := range rules {
		c.rules[i].Rule = r
		r.Line = 0
		c.rules[i].Matches = earlier[r]
		delete(earlier, r) // of two equal rules, the first is the one that matches
	}
}

// AddConflict counts events that were refused because another type owns their name. It does not keep name.
func (c *Counts) AddConflict(typ Type, name string, events uint64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	count := c.conflicts[conflictKey{typ, name}]
	if count == nil && (len(c.conflicts) >= maxConflicts || len(name) > maxConflictName) {
		name = ""
		count = c.conflicts[conflictKey{typ, name}]
	}
	if count == nil {
		if c.conflicts == nil {
			c.conflicts = map[conflictKey]*uint64{}
		}
		count = new(uint64)
		c.conflicts[conflictKey{typ, strings.Clone(name)}] = count
	}
	*count += events
}

// A Tally is what one goroutine has counted since its last Counts.Take.
type Tally struct {
	Totals
	// Resolved and Cached are as in Work.
	Resolved            uint64
	Cached, cachedTaken int

	matches []uint64 // by rule
	matched []int    // the rules that have any
}

// AddMatches counts lines for the rule at an index of those given to SetRules.
func (t *Tally) AddMatches(rule int, lines uint64) {
	if rule >= len(t.matches) {
		t.matches = append(t.matches, make([]uint64, rule+1-len(t.matches))...)
	}
	if t.matches[rule] == 0 {
		t.matched = append(t.matched, rule)
	}
	t.matches[rule] += lines
}

// Take adds a tally to the counts, and empties it.
func (c *Counts) Take(t *Tally) {
	if t.Lines == 0 && len(t.matched) == 0 {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.totals.Add(&t.Totals)
	c.work = Work{c.work.Batches + 1, c.work.Resolved + t.Resolved, c.work.Cached + t.Cached - t.cachedTaken}
	t.Resolved, t.cachedTaken = 0, t.Cached
	for _, rule := range t.matched {
		if rule < len(c.rules) {
			c.rules[rule].Matches += t.matches[rule]
		}
		t.matches[rule] = 0
	}
	t.Totals, t.matched = Totals{}, t.matched[:0]
}
