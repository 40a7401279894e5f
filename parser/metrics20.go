package parser

import (
	"cmp"

	"weir/metric"
	"weir/tags"
)

func isMTypeTag(t tags.Tag) bool { return t.Key == tags.MType && t.Value != "" }

// describe completes the Metrics 2.0 series in the builder, and returns its kind.
func (r *resolver) describe(typ statsdType) (metric.Kind, Reason) {
	b := &r.builder
	mtype := cmp.Or(b.Get(tags.MType), tags.Gauge)
	if !tags.IsMType(mtype) {
		return 0, BadMType
	}
	if b.Name() == "" {
		r.nameFromTags()
	}
	// Series that would be flushed under one name must be one series. So the
	// mtype is the one that is flushed, and it decides between counter and gauge.
	kind := typ.kind()
	switch {
	case kind == metric.Timer || kind == metric.Set:
		mtype = tags.Gauge
		r.makeRoomForStatistics()
	case kind == metric.Counter || mtype == tags.Count:
		kind, mtype = metric.Counter, tags.Count
	}
	b.Add(tags.MType, mtype)
	return kind, accepted
}

func (r *resolver) nameFromTags() {
	b := &r.builder
	for _, name := range [...]string{b.Get(tags.What), b.Get("metric"), "metric"} {
		if b.AddNodes(name); b.Name() != "" {
			return
		}
	}
}

// makeRoomForStatistics renames the tags that a flush would write over.
func (r *resolver) makeRoomForStatistics() {
	b := &r.builder
	b.Add("orig_"+tags.Stat, b.Remove(tags.Stat))
	b.Add("orig_"+tags.BinMax, b.Remove(tags.BinMax))
	b.Add("orig_"+tags.OrigUnit, b.Remove(tags.OrigUnit))
}
