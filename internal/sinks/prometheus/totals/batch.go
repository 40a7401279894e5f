package totals

import (
	"math"

	"weir/internal/sinks/prometheus/naming"
	"weir/metric"
)

// A batch is the values to add to a histogram, in rising order.
type batch struct {
	entries     []entry
	samples     uint64
	bins        []uint64 // the samples in each classic bucket, if the entries do not say exactly
	events, sum float64
}

type entry struct {
	cell
	least float64 // decides the classic bucket
	value float64 // stands for its samples in a summary
}

func (b *batch) reset() { *b = batch{entries: b.entries[:0]} }

func (b *batch) fill(s *metric.Summary, by naming.Scale, events, sum float64) {
	for _, v := range s.Samples {
		v = finite(by.Of(v))
		// Prometheus's buckets include their upper bound, and Weir's their lower.
		b.entries = append(b.entries, entry{cell{metric.BucketIndex(math.Nextafter(v, 0)), 1}, v, v})
		b.samples++
	}
	for _, bucket := range s.Buckets {
		b.addCell(cell{bucket.Index, bucket.Count}, by)
	}
	b.events, b.sum = events, sum
}

// addCell moves a bucket by its middle, which is at most half a bucket from any of
// its values. With the bucket that it lands in, a quantile is then within 1.7%.
func (b *batch) addCell(c cell, by naming.Scale) {
	low, high := metric.Bucket{Index: c.index}.Magnitudes()
	high = finite(high)
	if c.index < 0 {
		low, high = -high, -low
	}
	middle := finite(by.Of(low + (high-low)/2))
	c.index = metric.BucketIndex(middle)
	b.entries = append(b.entries, entry{c, by.Of(low), middle})
	b.samples += c.count
}

func finite(v float64) float64 { return min(max(v, -math.MaxFloat64), math.MaxFloat64) }
