package store

import (
	"cmp"
	"slices"
	"time"

	"weir/internal/series/exponential"
	"weir/internal/series/mapped"
	"weir/internal/sinks/prometheus/exposition"
	"weir/internal/text/numeral"
	"weir/metric"
)

const (
	// defaultScale and defaultMaxBuckets are those of Prometheus's Go client with its suggested factor of 1.1.
	defaultScale, defaultMaxBuckets = 3, 256
	// maxNativeBuckets bounds the time that a new bucket takes.
	maxNativeBuckets = 1 << 14
	// sharedShapes is how many of the latest shapes a new timer may share.
	sharedShapes = 64
)

// A shape is how a timer is shown. Many share one, and nobody changes it.
type shape struct {
	// A summary has ranks, over a window of some steps.
	ranks []float64
	step  time.Duration
	steps int64
	// A histogram has bounds, and a native part unless maxBuckets is 0.
	bounds     []float64
	scale      int32
	maxBuckets int
}

func (a *shape) equals(b *shape) bool {
	return slices.Equal(a.ranks, b.ranks) && a.step == b.step && a.steps == b.steps &&
		slices.Equal(a.bounds, b.bounds) && a.scale == b.scale && a.maxBuckets == b.maxBuckets
}

// shapeOf returns the shape that a point asks for. It is valid until the next call.
func (s *Store) shapeOf(u *update) shape {
	var m mapped.Options
	if u.Descriptor != nil && u.Descriptor.Mapping != nil {
		m = *u.Descriptor.Mapping
	}
	if u.typ == exposition.Summary {
		steps := int64(cmp.Or(max(m.AgeBuckets, 0), 5))
		return shape{ranks: m.Quantiles, step: max(cmp.Or(m.MaxAge, 10*time.Minute)/time.Duration(steps), 1), steps: steps}
	}
	if u.Descriptor != nil && u.Descriptor.Buckets.Scheme == metric.Unknown {
		return shape{}
	}
	sh := shape{bounds: s.options.Bounds, scale: defaultScale, maxBuckets: defaultMaxBuckets}
	if m.Observer == mapped.Histogram && m.NativeFactor > 1 {
		sh.scale, sh.maxBuckets = exponential.ScaleFor(m.NativeFactor), min(cmp.Or(m.NativeMaxBuckets, maxNativeBuckets), maxNativeBuckets)
	} else if m.Observer == mapped.Histogram {
		sh.scale, sh.maxBuckets = 0, 0
	}
	switch {
	case len(u.Summary.Bounds) > 0 && (!m.HasFinalName || !mapped.BinsAreExact(u.Summary.Bounds, m.Buckets)):
		sh.bounds = s.scaledBounds(u)
	case len(m.Buckets) > 0 || m.Observer == mapped.Histogram:
		sh.bounds = m.Buckets
	}
	return sh
}

func (s *Store) scaledBounds(u *update) []float64 {
	bounds := s.scratch.bounds[:0]
	for _, bound := range u.Summary.Bounds {
		bound = u.scale.Of(bound)
		if numeral.IsFinite(bound) && (len(bounds) == 0 || bound > bounds[len(bounds)-1]) {
			bounds = append(bounds, bound)
		}
	}
	s.scratch.bounds = bounds
	return bounds
}

// share returns a lasting copy of a shape.
func (s *Store) share(sh shape) *shape {
	recent := s.scratch.shapes
	if i := slices.IndexFunc(recent, sh.equals); i >= 0 {
		return recent[i]
	}
	sh.bounds = slices.Clone(sh.bounds)
	s.scratch.shapes = recent[max(len(recent)-sharedShapes+1, 0):]
	s.scratch.shapes = append(s.scratch.shapes, &sh)
	return &sh
}
