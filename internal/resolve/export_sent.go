package resolve

import (
	"weir/internal/series/escape"
	"weir/internal/series/mapped"
	"weir/internal/series/refusal"
	"weir/internal/text/pattern"
	"weir/metric"
	"weir/tags"
)

// keepMapping adds a document's series that its sender has mapped. No rule applies, since it has its final name and unit.
func (r *Resolver) keepMapping(typ Type) refusal.Reason {
	if r.sent == nil || r.sent.export.timer.Mapping != r.source.Mapping {
		d := &metric.Descriptor{Description: r.source.Description, Mapping: r.source.Mapping}
		sent := r.source.Buckets.Bounds // an idle timer has none, and a document's end in +Inf
		if d.Mapping.Observer == mapped.Histogram && (len(sent) == 0 || mapped.BinsAreExact(sent, d.Mapping.Buckets)) {
			d.Buckets = inclusiveBuckets(d.Mapping.Buckets)
		}
		r.sent = &rule{key: pattern.Part(0), export: &export{scale: 1, timer: d, other: d}}
	}
	r.parts = append(r.parts[:0], r.rawName)
	return r.rewrite(r.sent, typ, Target{Op: typ.op()})
}

// Without Options.AsSent, an ID has the key "name" as "_name". An exported series
// may have both labels, so there the key "_name" has an escape that Graphite keeps.
const sentName, safeName, sentSafeName = "\x1a6Eame", "_name", "_\x1a6Eame"

func safeKey(key string) string {
	switch key {
	case sentName:
		return safeName
	case escape.SentSafeName:
		return sentSafeName
	}
	return key
}

// withSafeName applies safeKey to the ID of an exported series. One with both keys stays as it is, or JSON would have a key twice.
func withSafeName(id string) string {
	if !escape.In(id) {
		return id
	}
	name, list := tags.Split(id)
	key, value, other := sentName, tags.Get(list, sentName), tags.Get(list, escape.SentSafeName)
	switch {
	case (value == "") == (other == ""):
		return id
	case value == "":
		key, value = escape.SentSafeName, other
	}
	return string(tags.AppendWith([]byte(name), list, tags.Tag{Key: key}, tags.Tag{Key: safeKey(key), Value: value}))
}
