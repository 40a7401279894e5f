package accounts

import (
	"cmp"
	"hash/maphash"
	"slices"
	"strings"
	"sync"
	"time"
)

const (
	longestExample = 400 // bytes
	maxExamples    = 16  // for each reason, and also how many new ones are taken in a second
	maxSenders     = 8   // for each example, and also how many times a second its sender is looked up
)

// examples has the latest lines that were refused for one reason, so that a
// flood of one sort hides no other. It carries them from the hot path, which
// must not log, to the next flush and to the page.
type examples struct {
	mu      sync.Mutex
	kept    []example
	seed    maphash.Seed
	offered uint64
	added   perSecond
}

// An example counts the lines that are equal but for their values.
type example struct {
	key       uint64
	order     uint64 // examples.offered at its latest line
	refreshed perSecond
	Refusal
}

// perSecond limits how often something is done.
type perSecond struct {
	start time.Time
	done  int
}

func (p *perSecond) allow(now time.Time, limit int) bool {
	if now.Sub(p.start) >= time.Second {
		*p = perSecond{start: now}
	}
	p.done = min(p.done+1, limit+1)
	return p.done <= limit
}

// offer counts every line that has an example. It copies a line, and asks for its sender, only a few times a second.
func (e *examples) offer(line string, sender func() string) {
	now := time.Now()
	line = line[:min(len(line), longestExample)]
	before, after := aroundValue(line)
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.kept == nil {
		e.seed = maphash.MakeSeed()
	}
	x := e.findOrAdd(31*maphash.String(e.seed, before)+maphash.String(e.seed, after), now)
	if x == nil {
		return
	}
	e.offered++
	x.order, x.Time = e.offered, now
	x.Count++
	if x.refreshed.allow(now, maxSenders) {
		x.Line = strings.Clone(line)
		x.noteSender(sender())
	}
}

// aroundValue returns what stands before and after the value of a StatsD line, and the path of a Graphite line.
func aroundValue(line string) (before, after string) {
	bar := strings.IndexByte(line, '|')
	if bar < 0 {
		if strings.Count(line, " ") == 2 {
			return line[:strings.IndexByte(line, ' ')+1], ""
		}
		return line, ""
	}
	if colon := strings.LastIndexByte(line[:bar], ':'); colon >= 0 {
		return line[:colon], line[bar:]
	}
	return line, ""
}

// findOrAdd returns nil if too many new lines have come in this second. A new one replaces the longest unseen.
func (e *examples) findOrAdd(key uint64, now time.Time) *example {
	oldest := 0
	for i := range e.kept {
		if e.kept[i].key == key {
			return &e.kept[i]
		}
		if e.kept[i].order < e.kept[oldest].order {
			oldest = i
		}
	}
	if !e.added.allow(now, maxExamples) {
		return nil
	}
	if len(e.kept) == maxExamples {
		e.kept = slices.Delete(e.kept, oldest, oldest+1)
	}
	e.kept = append(e.kept, example{key: key, Refusal: Refusal{First: now}})
	return &e.kept[len(e.kept)-1]
}

func (x *example) noteSender(sender string) {
	if sender == "" {
		return
	}
	others := slices.DeleteFunc(x.Senders, func(other string) bool { return other == sender })
	x.Sender, x.Senders = sender, slices.Insert(others[:min(len(others), maxSenders-1)], 0, sender)
}

// newestFirst returns a copy of the examples.
func (e *examples) newestFirst() []example {
	e.mu.Lock()
	defer e.mu.Unlock()
	all := slices.Clone(e.kept)
	for i := range all {
		all[i].Senders = slices.Clone(all[i].Senders)
	}
	slices.SortFunc(all, func(a, b example) int { return cmp.Compare(b.order, a.order) })
	return all
}

func (e *examples) latest() string {
	all := e.newestFirst()
	if len(all) == 0 {
		return ""
	}
	return all[0].Line
}

func (e *examples) appendTo(all []Refusal, reason, explanation string) []Refusal {
	for _, x := range e.newestFirst() {
		x.Reason, x.Explanation = reason, explanation
		all = append(all, x.Refusal)
	}
	return all
}
