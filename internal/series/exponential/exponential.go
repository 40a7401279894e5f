// Package exponential counts values in buckets that grow by a fixed factor. These are
// Prometheus's native histograms and OpenTelemetry's exponential ones:
//
//   - https://prometheus.io/docs/specs/native_histograms/
//   - https://opentelemetry.io/docs/specs/otel/metrics/data-model/#exponentialhistogram
package exponential

import (
	"cmp"
	"math"
	"slices"
)

// The range of scales that both formats take.
const (
	MinScale = -4
	MaxScale = 8
)

const (
	// ZeroThreshold is the largest magnitude that counts as zero.
	ZeroThreshold = 0x1p-128
	// BucketSize is the bytes of a Bucket.
	BucketSize = 16
)

// A Bucket counts the magnitudes above base^(Index-1), up to and including base^Index.
// OpenTelemetry's index is one less.
type Bucket struct {
	Index int32
	Count uint64
}

// A Histogram has the base 2^(2^-Scale). Prometheus calls the scale its schema.
type Histogram struct {
	Scale int32
	Zero  uint64
	// Negative and Positive have no empty buckets, and rise by index.
	Negative, Positive []Bucket
}

// ScaleFor returns the lowest scale whose base is at most a factor, which must be over 1.
func ScaleFor(factor float64) int32 {
	return int32(min(max(-math.Floor(math.Log2(math.Log2(factor))), MinScale), MaxScale))
}

// Index returns the bucket of a positive, finite magnitude.
func Index(magnitude float64, scale int32) int32 {
	fraction, exponent := math.Frexp(magnitude)
	fine := max(scale, 0)
	index := int32(exponent-1) << fine
	if fraction > 0.5 { // a power of two ends the octave before
		perOctave := float64(int32(1) << fine)
		index += int32(min(max(math.Ceil(math.Log2(2*fraction)*perOctave), 1), perOctave))
	}
	return lowered(index, fine-scale)
}

// lowered returns what an index becomes when the scale falls by some steps.
func lowered(index, steps int32) int32 { return (index-1)>>steps + 1 }

// Add counts a finite value, at least once.
func (h *Histogram) Add(value float64, count uint64) {
	side := &h.Positive
	switch {
	case math.Abs(value) <= ZeroThreshold:
		h.Zero += count
		return
	case value < 0:
		side = &h.Negative
	}
	index := Index(math.Abs(value), h.Scale)
	i, isFound := slices.BinarySearchFunc(*side, index, func(b Bucket, index int32) int { return cmp.Compare(b.Index, index) })
	if !isFound {
		*side = slices.Insert(*side, i, Bucket{Index: index})
	}
	(*side)[i].Count += count
}

// Len returns the number of buckets, beside that of zero.
func (h *Histogram) Len() int { return len(h.Negative) + len(h.Positive) }

// Size returns the bytes of the buckets.
func (h *Histogram) Size() int { return BucketSize * (cap(h.Negative) + cap(h.Positive)) }

// Limit lowers the scale until there are at most so many buckets, or it is MinScale.
func (h *Histogram) Limit(buckets int) {
	for h.Len() > buckets && h.Scale > MinScale {
		h.lowerScale()
	}
}

// LimitSpan is Limit for a format that writes the empty buckets too, and limits each sign on its own.
func (h *Histogram) LimitSpan(buckets int) {
	for max(span(h.Negative), span(h.Positive)) > buckets && h.Scale > MinScale {
		h.lowerScale()
	}
}

func span(side []Bucket) int {
	if len(side) == 0 {
		return 0
	}
	return int(side[len(side)-1].Index-side[0].Index) + 1
}

func (h *Histogram) lowerScale() {
	h.Scale--
	h.Negative, h.Positive = mergePairs(h.Negative), mergePairs(h.Positive)
}

func mergePairs(buckets []Bucket) []Bucket {
	merged := buckets[:0]
	for _, b := range buckets {
		b.Index = lowered(b.Index, 1)
		if last := len(merged) - 1; last >= 0 && merged[last].Index == b.Index {
			merged[last].Count += b.Count
		} else {
			merged = append(merged, b)
		}
	}
	return slices.Clone(merged) // which frees the rest
}
