package shard

import (
	"net/url"
	"slices"
	"strings"
	"sync/atomic"

	"weir/internal/series/escape"
	"weir/metric"
	"weir/tags"
)

// Deleted is what one pattern has removed.
type Deleted struct {
	Count int
	IDs   []string // in no order, and fewer than Count if the answer had no room
}

// Delete removes the series of a kind that the patterns name, with their values
// of the open interval. A pattern is an ID, or a prefix followed by ".*". A
// series counts for the first that it matches. The agent's own series stay.
func (g *Group) Delete(kind metric.Kind, patterns []string, maxBytes int) []Deleted {
	all := make([]Deleted, len(patterns))
	wanted, room := newSelection(patterns), newByteLimit(maxBytes)
	parts := make([]map[int]Deleted, len(g.shards))
	g.inspect(func(i int, s *shard) { parts[i] = s.deleteAll(kind, wanted, room) })
	for _, part := range parts {
		for i, d := range part {
			all[i] = Deleted{all[i].Count + d.Count, append(all[i].IDs, d.IDs...)}
		}
	}
	return all
}

// DeleteFunc is Delete for the series that pass a test, which several goroutines call. A descriptor may be nil.
// A stale series has had no sample since it was restored, or since the latest Reconfigure.
func (g *Group) DeleteFunc(isGone func(kind metric.Kind, id string, d *metric.Descriptor, isStale bool) bool) (deleted int64) {
	var count atomic.Int64
	g.inspect(func(_ int, s *shard) {
		s.scan(func(e *entry) bool {
			kind, id := splitKey(e.Key())
			if e.Value.traits&isOwn == 0 && isGone(kind, id, s.descriptorOf(&e.Value), e.Value.traits&isStale != 0) {
				s.remove(e)
				count.Add(1)
			}
			return true
		})
	})
	return count.Load()
}

// A selection maps each ID, and each prefix with its dot, to the index of its pattern.
type selection struct{ ids, prefixes map[string]int }

func newSelection(patterns []string) selection {
	s := selection{map[string]int{}, map[string]int{}}
	for i, pattern := range slices.Backward(patterns) { // so that the first of two alike wins
		s.ids[pattern] = i
		if id := escapedID(pattern); escape.In(id) {
			s.ids[id] = i
		}
		prefix, isPrefix := strings.CutSuffix(pattern, ".*")
		if !isPrefix {
			continue
		}
		s.prefixes[prefix+"."] = i
		if id := escapedID(prefix); escape.In(id) {
			s.prefixes[id+"."] = i
		}
	}
	return s
}

// escapedID returns the ID of a series whose text was kept as sent. A pattern may
// percent-encode what it cannot hold, such as a space.
func escapedID(pattern string) string {
	decode := func(part string) string {
		text, err := url.PathUnescape(part)
		if err != nil {
			return part
		}
		return text
	}
	name, list := tags.Split(pattern)
	b := tags.Builder{AsSent: true}
	b.AddNodes(decode(name))
	for key, value := range tags.All(list) {
		if key == "" || value == "" {
			return ""
		}
		b.Add(decode(key), decode(value))
	}
	id, _, _ := b.Build(false) // a fault leaves it empty
	return id
}

func (s selection) match(id string) (first int, found bool) {
	first, found = s.ids[id]
	for end := range len(id) {
		if id[end] != '.' {
			continue
		}
		if i, ok := s.prefixes[id[:end+1]]; ok && (!found || i < first) {
			first, found = i, true
		}
	}
	return first, found
}

func (s *shard) deleteAll(kind metric.Kind, wanted selection, room *byteLimit) map[int]Deleted {
	deleted := map[int]Deleted{}
	visit := func(e *entry) bool {
		k, id := splitKey(e.Key())
		if k != kind || e.Value.traits&isOwn != 0 {
			return true
		}
		if i, ok := wanted.match(id); ok {
			d := deleted[i]
			d.Count++
			if room.take(id, 0) {
				d.IDs = append(d.IDs, strings.Clone(id))
			}
			deleted[i] = d
			s.remove(e)
		}
		return true
	}
	if len(wanted.prefixes) > 0 {
		s.scan(visit)
		return deleted
	}
	for id := range wanted.ids {
		if e := s.table.Find(s.group.hash(kind, id), string(rune(kind))+id); e != nil && e.Value.epoch != expired {
			visit(e)
		}
	}
	return deleted
}

// remove expires a series now. Its aliases need no update: a sample for an expired entry goes through
// shard.find, which creates the series again.
func (s *shard) remove(e *entry) {
	if was := s.preRestart[e]; was != nil {
		if kind, _ := splitKey(e.Key()); was.isSetAside && kind == metric.Timer {
			s.growth.Used -= int64(was.timer.Size())
		} else if was.aggregate != nil {
			s.stateBudget(e).Used -= was.aggregate.size()
		}
		delete(s.preRestart, e)
	}
	if e.Value.isOverdue() {
		decrementIfPositive(&s.eviction.evictable[s.rankOf(e)]) // or its place could be given away twice
	}
	s.expire(e)
}
