package totals

import (
	"math"
	"slices"

	"weir/internal/series/mapped"
	"weir/internal/sinks/prometheus/naming"
	"weir/internal/text/numeral"
	"weir/metric"
)

// shapeOf returns a timer's classic bounds and the flags of its samples, or else the options of a summary.
func (t *Totals) shapeOf(u *update) (bounds []float64, flags metric.Flags, summary *mapped.Options) {
	if !naming.HasFinalName(u.Point) {
		return t.boundsOf(u), 0, nil
	}
	mapping := u.Descriptor.Mapping
	if typeOf(u.Point) == Summary {
		return nil, 0, mapping
	}
	flags = mappedBit
	if mapping.NativeFactor <= 1 {
		flags |= classicOnlyBit
	}
	if hasExactBins(u.Point) {
		return mapping.Buckets, flags, nil
	}
	return t.boundsOf(u), flags, nil
}

// hasExactBins reports whether a timer's bins are those of its mapping's buckets, which a view may have replaced.
func hasExactBins(p *metric.Point) bool {
	return naming.HasFinalName(p) && slices.EqualFunc(p.Descriptor.Mapping.Buckets, p.Summary.Bounds,
		func(inclusive, exclusive float64) bool { return math.Nextafter(inclusive, math.Inf(1)) == exclusive })
}

func (h *histogram) hasShape(bounds []float64, flags metric.Flags, summary *mapped.Options) bool {
	if h.recent == nil || summary == nil {
		return h.recent == nil && summary == nil && h.flags == flags && slices.Equal(h.bounds, bounds)
	}
	was := h.recent.options
	return was.MaxAge == summary.MaxAge && was.AgeBuckets == summary.AgeBuckets && slices.Equal(was.Quantiles, summary.Quantiles)
}

// boundsOf returns a timer's classic bounds, in the unit of its name. There are
// none only if its sender gave no buckets.
func (t *Totals) boundsOf(u *update) []float64 {
	if u.Descriptor != nil && u.Descriptor.Buckets.Scheme == metric.Unknown {
		return nil
	}
	t.scratch.bounds = appendBounds(t.scratch.bounds[:0], u.Summary.Bounds, u.scale)
	if len(t.scratch.bounds) > 0 {
		return t.scratch.bounds
	}
	return t.options.Bounds
}

func appendBounds(dst, bounds []float64, by naming.Scale) []float64 {
	for _, bound := range bounds {
		bound = by.Of(bound)
		if numeral.IsFinite(bound) && (len(dst) == 0 || bound > dst[len(dst)-1]) {
			dst = append(dst, bound)
		}
	}
	return dst
}
