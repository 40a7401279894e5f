package resolve

import (
	"math"
	"slices"

	"weir/internal/series/mapped"
	"weir/metric"
)

// A viewedDescriptor is the key of what a view makes of a descriptor from a mapping file.
type viewedDescriptor struct {
	source *metric.Descriptor
	kind   metric.Kind
}

// describeMapped is describe for a descriptor from a mapping file. It makes each result once, so that series share it.
func (v *view) describeMapped(kind metric.Kind, source *metric.Descriptor) *metric.Descriptor {
	key := viewedDescriptor{source, kind}
	if v.mapped[key] == nil {
		v.mapped[key] = v.describe(kind, source)
	}
	return v.mapped[key]
}

// followMapping keeps a descriptor that the view has shaped in step with its Mapping.
func (v *view) followMapping(d *metric.Descriptor) {
	switch {
	case d.Mapping == nil:
	case v.Name != "": // a series of the view's own
		d.Mapping = nil
		if v.Buckets.Scheme == metric.Automatic {
			d.Buckets = metric.Buckets{}
		}
	case d.Mapping.HasFinalName && d.Mapping.Observer == mapped.Histogram:
		o := *d.Mapping
		if v.Buckets.Scheme != metric.Automatic {
			o.Buckets = slices.DeleteFunc(slices.Clone(v.Buckets.Bounds), func(bound float64) bool { return math.IsInf(bound, 1) })
		}
		d.Mapping, d.Buckets = &o, inclusiveBuckets(o.Buckets)
	}
}
