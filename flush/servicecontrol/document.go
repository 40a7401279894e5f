package servicecontrol

import (
	"slices"
	"strings"
	"time"

	"weir/flush/internal/jsontext"
	"weir/internal/series/mapped"
	"weir/internal/series/valueset"
	"weir/metric"
	"weir/tags"
)

// A document gathers a block's values by metric, in the order that they come.
type document struct {
	sets   []valueSet
	byName map[string]int
	keys   map[labelKey]struct{}
	slots  map[slot]time.Duration // how far the last value to want each was moved
	text   []byte                 // of all values
	open   int                    // the set of the value that is being written
}

type valueSet struct {
	name, description string
	plain             string          // the name without its suffix, if it has one
	isSum             bool            // see valueset.SumNote
	mapping           *mapped.Options // if the name is final
	shape
	keys   []string
	values [][2]int // ranges of text
}

type labelKey struct {
	set int
	key string
}

// A slot is a metric, its labels and a span of time. The API allows one value in each.
type slot struct {
	set        int
	list       string
	start, end int64
}

// A row is the labels and the times of a value.
type row struct {
	list   string     // the series' own tags, which last as long as the block
	labels []tags.Tag // those with the host and the columns, borrowed
	span
}

func newDocument() document {
	return document{byName: map[string]int{}, keys: map[labelKey]struct{}{}, slots: map[slot]time.Duration{}}
}

// begin starts a value, and may move r's times to make it unique. Append the
// value's last member to the result, and pass that to end.
func (d *document) begin(name string, s shape, description string, r *row) []byte {
	i, ok := d.byName[name]
	if !ok {
		i = len(d.sets)
		d.sets = append(d.sets, valueSet{name: name, shape: s})
		d.byName[name] = i
	}
	d.open = i
	if d.sets[i].description == "" {
		d.sets[i].description = description
	}
	for _, label := range r.labels {
		d.declare(label.Key)
	}
	d.place(r)
	text := jsontext.Object(append(d.text, `{"labels":`...), r.labels)
	text = jsontext.Time(append(text, `,"startTime":`...), r.start)
	return append(jsontext.Time(append(text, `,"endTime":`...), r.end), ',')
}

func (d *document) end(text []byte) {
	set := &d.sets[d.open]
	set.values = append(set.values, [2]int{len(d.text), len(text) + 1})
	text = append(text, '}')
	d.text = text
}

func (d *document) declare(key string) {
	if _, ok := d.keys[labelKey{d.open, key}]; !ok {
		key = strings.Clone(key)
		d.keys[labelKey{d.open, key}] = struct{}{}
		d.sets[d.open].keys = append(d.sets[d.open].keys, key)
	}
}

// place moves a row's end on by nanoseconds until its slot is free.
func (d *document) place(r *row) {
	slotOf := func() slot { return slot{d.open, r.list, r.start.UnixNano(), r.end.UnixNano()} }
	wanted, end := slotOf(), r.end
	moved, taken := d.slots[wanted]
	for taken {
		moved++
		r.end = end.Add(moved)
		if d.sets[d.open].kind == gauge {
			r.start = r.end
		}
		_, taken = d.slots[slotOf()]
	}
	d.slots[slotOf()] = 0
	d.slots[wanted] = moved
}

// finish appends the document as a line, unless it has no values, and empties it.
func (d *document) finish(dst []byte) []byte {
	if len(d.sets) == 0 {
		return dst
	}
	dst = append(dst, `{"metricDescriptors":[`...)
	for i := range d.sets {
		dst = d.sets[i].appendDescriptor(jsontext.Item(dst))
	}
	dst = append(dst, `],"metricValueSets":[`...)
	for _, set := range d.sets {
		dst = jsontext.String(append(jsontext.Item(dst), `{"metricName":`...), set.name)
		dst = append(dst, `,"metricValues":[`...)
		for _, v := range set.values {
			dst = append(jsontext.Item(dst), d.text[v[0]:v[1]]...)
		}
		dst = append(dst, "]}"...)
	}
	clear(d.sets)
	clear(d.byName)
	clear(d.keys)
	clear(d.slots)
	d.sets, d.text = d.sets[:0], d.text[:0]
	return append(dst, "]}\n"...)
}

func (s *valueSet) appendDescriptor(dst []byte) []byte {
	dst = append(dst, '{')
	for _, member := range [...][2]string{
		{"name", s.name}, {"type", s.name}, {"metricKind", s.kind}, {"valueType", s.valueType},
		{"unit", s.unit}, {"description", jsontext.Valid(s.description)}, {"displayName", s.plain},
	} {
		if member[1] != "" {
			dst = jsontext.String(jsontext.Key(dst, member[0]), member[1])
		}
	}
	dst = append(dst, `,"labels":[`...)
	slices.Sort(s.keys)
	for _, key := range s.keys {
		dst = jsontext.String(append(jsontext.Item(dst), `{"key":`...), key)
		if key == tags.MType && s.isSum {
			dst = jsontext.String(jsontext.Key(dst, "description"), valueset.SumNote)
		}
		dst = append(dst, '}')
	}
	if s.mapping != nil {
		dst = jsontext.String(append(jsontext.Item(dst), `{"key":`...), valueset.MappingKey)
		dst = jsontext.String(jsontext.Key(dst, "description"), valueset.MappingNote(s.mapping, s.source == metric.Timer))
		dst = append(dst, '}')
	}
	return append(dst, "]}"...)
}
