package streams

import (
	"fmt"
	"hash/fnv"
	"hash/maphash"
	"strings"

	"weir/internal/sinks/labellimit"
	"weir/internal/sinks/otlp/message"
	"weir/internal/sinks/prometheus/naming"
	"weir/metric"
	"weir/tags"
)

// Weir keeps series apart by more than their names and tags, and OTLP does not. So:
//
//   - A name has one class while it has streams. Another class gets the name with a suffix, such as ".gauge".
//   - A stream has one source. Another series gets a stream with the attribute sourceKey.
//
// Either keeps its stream until it expires.

const sourceKey = "weir.source"

// A class is what a series is to OTLP. Of those that come in one flush, the lowest gets a name.
type class uint8

const (
	sumClass class = iota
	timerClass
	gaugeClass
	setClass
)

func classOf(p *metric.Point) class {
	switch p.Kind {
	case metric.Timer:
		return timerClass
	case metric.Set:
		return setClass
	}
	_, list := tags.Split(p.ID)
	if p.Kind == metric.Counter || naming.IsCounter(p, tags.Get(list, tags.MType)) {
		return sumClass
	}
	return gaugeClass
}

func (c class) suffix() string { return [...]string{".counter", ".timer", ".gauge", ".set"}[c] }

// A nameOwner without streams has only applied for the name, in the current flush.
type nameOwner struct {
	streams int32
	class   class
}

// originWord says how a point came, beside its ID and its kind.
func originWord(p *metric.Point) string {
	if p.Origin == metric.Relayed && p.Flags&metric.Verbatim != 0 {
		return "graphite"
	}
	return [...]string{metric.Aggregated: "aggregated", metric.Own: "agent", metric.Relayed: "relayed"}[p.Origin]
}

func (t *Table) sourceOf(p *metric.Point) uint64 {
	type series struct {
		id, origin string
		kind       metric.Kind
	}
	return maphash.Comparable(t.seed, series{p.ID, originWord(p), p.Kind})
}

// lookUp returns an update with a point's stream, or with none and the ID that it would like.
func (t *Table) lookUp(p *metric.Point, period *metric.Period) update {
	u, source := update{Point: p, period: period, id: t.namer.idOf(p)}, t.sourceOf(p)
	if s := t.streams[u.id]; s != nil && s.source == source {
		u.stream = s
	} else if id, ok := t.displaced[source]; ok {
		u.id, u.stream = id, t.streams[id]
	}
	return u
}

func (t *Table) nameKey(id string) uint64 {
	name, _ := tags.Split(id)
	return maphash.String(t.seed, name)
}

func (t *Table) applyForName(id string, c class) {
	key := t.nameKey(id)
	if owner, isTaken := t.names[key]; !isTaken || owner.streams == 0 && c < owner.class {
		t.names[key] = nameOwner{class: c}
	}
}

func (t *Table) mayUseName(id string, c class) bool {
	owner, isTaken := t.names[t.nameKey(id)]
	return !isTaken || owner.class == c
}

// admit makes the stream of an update, or counts the reason why it cannot.
func (t *Table) admit(u *update) bool {
	s := &stream{source: t.sourceOf(u.Point), class: classOf(u.Point), origin: u.Origin}
	id, isFree := t.freeID(u, s.class)
	if wanted := t.nameKey(u.id); t.names[wanted] == (nameOwner{class: s.class}) {
		delete(t.names, wanted) // the application has been dealt with
	}
	if !isFree {
		t.stats.LeftOut.Clash++
		return false
	}
	if t.labels.IsSet() && !t.labels.Allows(t.measure(id, s.class), func() string { return message.StreamName(id) }) {
		return false
	}
	s.isDisplaced = id != u.id
	if s.class == timerClass {
		s.extra = &extra{histogram: newHistogram(t.shapeOf(u.Point))}
	}
	if !t.budget.Admit(u.Origin, u.allowance, t.stats.Bytes+s.size(id)) {
		t.stats.LeftOut.Full++
		return false
	}
	u.id, u.stream = strings.Clone(id), s
	t.streams[u.id] = s
	if s.isDisplaced {
		t.displaced[s.source] = u.id
	}
	key := t.nameKey(id)
	t.names[key] = nameOwner{t.names[key].streams + 1, s.class}
	t.stats.Bytes += s.size(id)
	t.warnOfTargetLabels(id)
	return true
}

// warnOfTargetLabels warns once of an attribute that Prometheus replaces with one of the resource's.
// It then keeps one of the series that differ only in that attribute, and answers that all is well.
func (t *Table) warnOfTargetLabels(id string) {
	if t.hasWarnedOfTargetLabels {
		return
	}
	_, list := tags.Split(id)
	for _, label := range [...]struct{ key, from string }{{"job", "service.name"}, {"instance", "service.instance.id"}} {
		if tags.Get(list, label.key) == "" || !hasAttribute(t.options.Resource, label.from) {
			continue
		}
		t.hasWarnedOfTargetLabels = true
		t.options.Log.Warn("if the store is Prometheus or Mimir, it overwrites this tag and keeps only one of the series that differ in it; rename the tag, or use remote write",
			"tag", label.key, "series", message.StreamName(id))
		return
	}
}

func hasAttribute(resource []string, key string) bool {
	for rest := resource; len(rest) >= 2; rest = rest[2:] {
		if rest[0] == key {
			return rest[1] != ""
		}
	}
	return false
}

// freeID returns the ID nearest to that of an update which no other series has.
func (t *Table) freeID(u *update, c class) (id string, ok bool) {
	id = u.id
	name, list := tags.Split(id)
	if !t.mayUseName(name, c) {
		name += c.suffix()
		id = name + list
		if !t.mayUseName(name, c) {
			return "", false
		}
	}
	if t.streams[id] != nil {
		id = name + t.namer.withAttribute(list, sourceKey, originWord(u.Point))
	}
	if t.streams[id] != nil {
		hash := fnv.New32a() // which is the same in every process
		hash.Write([]byte(u.ID))
		id = name + t.namer.withAttribute(list, sourceKey, fmt.Sprintf("%s-%08x", originWord(u.Point), hash.Sum32()))
	}
	return id, t.streams[id] == nil
}

func (t *Table) measure(id string, c class) labellimit.Size {
	name, list := tags.Split(id)
	size := SharedLabels(t.options.Resource)
	size.AddName(tags.Text(name), c == timerClass)
	for key, value := range tags.All(list) {
		size.Add(tags.Text(key), tags.Text(value))
	}
	return size
}

// SharedLabels measures the labels that every series of a resource has.
func SharedLabels(resource []string) (size labellimit.Size) {
	for rest := resource; len(rest) >= 2; rest = rest[2:] {
		size.Add(rest[0], rest[1])
	}
	// VictoriaMetrics makes labels of these too. Their values are short.
	size.Add("scope.name", "")
	size.Add("scope.version", "")
	return size
}

func (t *Table) forget(id string, s *stream) {
	delete(t.streams, id)
	if s.isDisplaced {
		delete(t.displaced, s.source)
	}
	key := t.nameKey(id)
	if owner := t.names[key]; owner.streams > 1 {
		t.names[key] = nameOwner{owner.streams - 1, owner.class}
	} else {
		delete(t.names, key)
	}
	t.stats.Bytes -= s.size(id)
	o := &t.origins[s.origin]
	o.lastEnded = max(o.lastEnded, s.last)
}
