package metric

import (
	"math"
	"slices"
	"time"

	"weir/internal/disk/wire"
	"weir/internal/series/mapped"
)

// versionFor returns the earliest version that can hold a block, so that earlier releases read all that they could.
func versionFor(descriptors []*Descriptor) uint64 {
	if slices.ContainsFunc(descriptors, func(d *Descriptor) bool { return d.Mapping != nil }) {
		return mappedVersion
	}
	return storedVersion
}

func writeMapping(w *wire.Writer, m *mapped.Options) {
	w.Bool(m != nil)
	if m == nil {
		return
	}
	w.Bool(m.HasFinalName)
	w.Int(int64(m.TTL))
	w.Uint(uint64(m.Observer))
	writeFloats(w, m.Quantiles)
	w.Int(int64(m.MaxAge))
	w.Int(int64(m.AgeBuckets))
	writeFloats(w, m.Buckets)
	w.Float(m.NativeFactor)
	w.Int(int64(m.NativeMaxBuckets))
}

func readMapping(r *wire.Reader) *mapped.Options {
	if !r.Bool() {
		return nil
	}
	m := &mapped.Options{
		HasFinalName: r.Bool(), TTL: time.Duration(r.Int()), Observer: readUpTo(r, mapped.Histogram),
		Quantiles: readFloats(r, nil), MaxAge: time.Duration(r.Int()), AgeBuckets: int(r.Int()),
		Buckets: readFloats(r, nil), NativeFactor: r.Float(), NativeMaxBuckets: int(r.Int()),
	}
	r.Require(m.MaxAge >= 0 && m.AgeBuckets >= 0 && m.NativeMaxBuckets >= 0)
	r.Require(areSortedWithin(m.Quantiles, 0, 1) && areSortedWithin(m.Buckets, -math.MaxFloat64, math.MaxFloat64))
	return m
}

func areSortedWithin(values []float64, least, most float64) bool {
	// IsSorted puts NaN first.
	return len(values) == 0 || slices.IsSorted(values) && values[0] >= least && values[len(values)-1] <= most
}
