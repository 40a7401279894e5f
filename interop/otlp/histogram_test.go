package otlp

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"go.opentelemetry.io/collector/pdata/pmetric"
)

// foldingError is how far the agent may move a sample once a timer is past timers.exact_samples.
const foldingError = 0.011

// A bucket is a range of values with its count.
type bucket struct {
	low, high float64
	count     uint64
}

// buckets follows https://opentelemetry.io/docs/specs/otel/metrics/data-model/#exponentialhistogram,
// at a scale no higher than the point's own.
func buckets(d pmetric.ExponentialHistogramDataPoint, scale int32) []bucket {
	all := []bucket{{count: d.ZeroCount()}}
	bound := func(index int32) float64 { return math.Exp2(math.Ldexp(float64(index), -int(scale))) }
	for sign, side := range map[float64]pmetric.ExponentialHistogramDataPointBuckets{1: d.Positive(), -1: d.Negative()} {
		for i, count := range side.BucketCounts().All() {
			index := (side.Offset() + int32(i)) >> (d.Scale() - scale)
			inner, outer := sign*bound(index), sign*bound(index+1)
			all = append(all, bucket{min(inner, outer), max(inner, outer), count})
		}
	}
	return all
}

// checkHistogram merges a stream at its lowest scale, as a store does, and compares it with the samples.
func checkHistogram(t *testing.T, key string, points []point, samples []float64) {
	scale := int32(math.MaxInt32)
	for _, p := range points {
		checkBuckets(t, key, p.exponential)
		if p.count > 0 {
			scale = min(scale, p.exponential.Scale())
		}
	}
	var merged []bucket
	var count uint64
	var sum, wantSum float64
	for _, p := range parts(points) {
		count, sum = count+p.count, sum+p.value
		if p.count > 0 {
			merged = append(merged, buckets(p.exponential, scale)...)
		}
	}
	slices.Sort(samples)
	for _, sample := range samples {
		wantSum += sample
	}
	// The protocol has no sum for a histogram with negative values.
	if count != uint64(len(samples)) || samples[0] >= 0 && sum != wantSum {
		t.Errorf("%s has count %d and sum %v, want %d and %v", key, count, sum, len(samples), wantSum)
		return
	}
	if want := scaleThatFits(samples); scale < want-1 {
		t.Errorf("%s has scale %d, although %d fits", key, scale, want)
	}
	slices.SortFunc(merged, func(a, b bucket) int { return cmp.Compare(a.low, b.low) })
	for _, quantile := range []float64{0, 0.01, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.999, 1} {
		rank := int(quantile * float64(len(samples)-1))
		want, b := samples[rank], bucketOfRank(merged, uint64(rank))
		var slack float64
		if len(samples) > exactSamples {
			slack = foldingError * math.Abs(want)
		}
		if want < b.low-slack || want > b.high+slack {
			t.Errorf("%s: quantile %v is from %v to %v at scale %d, want %v", key, quantile, b.low, b.high, scale, want)
		}
	}
}

const exactSamples = 1024

func checkBuckets(t *testing.T, key string, d pmetric.ExponentialHistogramDataPoint) {
	if span := max(d.Positive().BucketCounts().Len(), d.Negative().BucketCounts().Len()); span > maxBuckets {
		t.Errorf("%s spans %d buckets", key, span)
	}
	var count uint64
	for _, b := range buckets(d, d.Scale()) {
		count += b.count
	}
	if count != d.Count() {
		t.Errorf("%s has %d in its buckets, and a count of %d", key, count, d.Count())
	}
}

// scaleThatFits returns the highest scale, up to the agent's 6, at which the range of the
// magnitudes is sure to fit maxBuckets.
func scaleThatFits(samples []float64) int32 {
	least, most := math.Inf(1), 0.0
	for _, sample := range samples {
		if sample != 0 {
			least, most = min(least, math.Abs(sample)), max(most, math.Abs(sample))
		}
	}
	return int32(min(6, math.Floor(math.Log2((maxBuckets-2)/math.Log2(most/least)))))
}

func bucketOfRank(sorted []bucket, rank uint64) bucket {
	for _, b := range sorted {
		if rank < b.count {
			return b
		}
		rank -= b.count
	}
	return bucket{math.Inf(1), math.Inf(-1), 0}
}
