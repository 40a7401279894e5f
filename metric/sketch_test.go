package metric

import (
	"math"
	"slices"
	"testing"
)

func TestBucketsPartitionTheSortedValues(t *testing.T) {
	forEachShape(t, 5000, func(t *testing.T, values []float64) {
		rest, previous := sorted(values), int32(math.MinInt32)
		for _, b := range bucketsOf(values...) {
			if b.Index <= previous || b.Count == 0 || b.Count > uint64(len(rest)) {
				t.Fatalf("%+v follows index %d, with %d values left", b, previous, len(rest))
			}
			low, high := b.Magnitudes()
			var sum float64
			for _, v := range rest[:b.Count] {
				if size := math.Abs(v); (v < 0) != (b.Index < 0) || size < low || size >= max(high, tiniest) {
					t.Fatalf("%g is counted in %+v, from %g up to %g", v, b, low, high)
				}
				sum += v
			}
			if relativeError(b.Sum, sum) > rounding {
				t.Fatalf("%+v should have the sum %g", b, sum)
			}
			rest, previous = rest[b.Count:], b.Index
		}
		if len(rest) > 0 {
			t.Errorf("%d values are in no bucket", len(rest))
		}
	})
}

func TestSketchAppendsBehindOtherBuckets(t *testing.T) {
	var s sketch
	s.add([]float64{-1, -2, 3})
	first := Bucket{Index: 7, Count: 1}
	if got, want := s.appendBuckets([]Bucket{first}), append([]Bucket{first}, bucketsOf(-1, -2, 3)...); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
