package metric

import (
	"math"
	"slices"
)

// A summary has one weight for all its values. So each value that a weighted distribution keeps stands for the
// same number of events, its unit, and a heavier sample is kept as several copies. While all samples have one
// rate, the unit is their weight and nothing is copied. Another weight divides the unit into one that fits both.

const (
	// minUnit is the finest unit. A weight that it does not divide is rounded, in the ranks, bins and sum.
	minUnit = 0x1p-20
	// unitTolerance is the relative error up to which a ratio of weights counts as a whole number.
	unitTolerance = 1e-9
	// maxWeightedCount keeps counts exact as floats. Past it, samples are kept as if they were lighter.
	maxWeightedCount = 1 << 52
	// fewCopies cost less to fold one by one than as a bucket.
	fewCopies = 10
)

// AddWeighted is Add that heeds Layout.Weighted. It is apart so that Add stays small enough to be inlined.
func (d *Distribution) AddWeighted(value, weight float64) {
	switch {
	case !d.isWeighted || float32(weight) == d.unit && d.unit > 0:
		d.Add(value, weight)
	case weight > 0:
		d.addCopies(value, wholeCopies(d.fitUnit(weight, 1)))
		d.weight += weight
	}
}

// mergeWeighted is Merge for the values of s, of which there are count.
func (d *Distribution) mergeWeighted(s *Summary, count uint64) {
	d.mergeCopies(s, d.fitUnit(s.Weight/float64(count), count))
}

// fitUnit makes the unit divide a weight, and returns the copies to keep of each of n values with that weight.
// That is a whole number unless the unit is the finest.
func (d *Distribution) fitUnit(weight float64, n uint64) (copies float64) {
	count := d.count()
	if count == 0 {
		d.unit = float32(weight)
		return 1
	}
	unit, room := d.weight/float64(count), maxWeightedCount-float64(count)
	parts := denominator(weight/unit, min(unit/minUnit, room/(float64(count)+float64(n)*weight/unit)))
	if parts > 1 {
		d.multiply(parts)
		unit /= parts
	}
	d.unit = float32(unit)
	copies = min(weight/unit, max(room, 1)/float64(n))
	if isWhole(copies) {
		return math.Round(copies)
	}
	return copies
}

func isWhole(ratio float64) bool { return math.Abs(ratio-math.Round(ratio)) <= ratio*unitTolerance }

// wholeCopies keeps one at least, so that the extremes stay exact.
func wholeCopies(copies float64) uint64 {
	if copies > 1 {
		return uint64(math.Round(copies))
	}
	return 1
}

// denominator returns the least whole number that makes ratio whole, by continued fractions. If that is
// past most, it returns the largest that is not, and 1 at least.
func denominator(ratio, most float64) float64 {
	previous, current, rest := 0.0, 1.0, ratio
	for current <= most {
		if isWhole(ratio * current) {
			return current
		}
		rest = 1 / (rest - math.Floor(rest))
		previous, current = current, math.Floor(rest)*current+previous
	}
	if most >= 2 {
		return math.Floor(most)
	}
	return 1
}

func (d *Distribution) count() uint64 {
	switch {
	case d.form == formMoments:
		return uint64(d.pending[0]) + uint64(len(d.leanValues()))
	case d.folded != nil:
		return d.folded.moments.Count + uint64(len(d.pending))
	}
	return uint64(len(d.pending))
}

// multiply replaces each value by some copies of it.
func (d *Distribution) multiply(copies float64) {
	var s Summary
	d.Summarise(&s)
	before := d.valuesSize()
	d.pending, d.folded = d.pending[:0], nil
	if d.form == formMoments {
		d.dropMoments()
	}
	d.layout.Budget.charge(d.valuesSize() - before)
	d.mergeCopies(&s, copies)
}

func (d *Distribution) mergeCopies(s *Summary, copies float64) {
	for _, v := range s.Samples {
		d.addCopies(v, wholeCopies(copies))
	}
	if len(s.Buckets) == 0 {
		return
	}
	many := Summary{Moments: s.times(copies), Buckets: slices.Clone(s.Buckets), Bounds: s.Bounds, Bins: slices.Clone(s.Bins)}
	many.Count = 0
	for i, b := range many.Buckets {
		count := wholeCopies(float64(b.Count) * copies)
		many.Buckets[i] = Bucket{b.Index, count, b.Sum * (float64(count) / float64(b.Count))}
		many.Count += count
	}
	left := many.Count
	for i, n := range many.Bins {
		many.Bins[i] = min(uint64(math.Round(float64(n)*copies)), left)
		left -= many.Bins[i]
	}
	d.mergeBuckets(&many)
}

// addCopies keeps the copies as they are while they fit. Its cost does not otherwise depend on their number.
func (d *Distribution) addCopies(value float64, copies uint64) {
	isExact := d.folded == nil && d.form != formMoments && uint64(len(d.pending))+copies <= uint64(d.layout.Exact)
	if isExact || copies <= fewCopies {
		for range copies {
			d.keep(value)
		}
		return
	}
	moments := Moments{Count: 1, Min: value, Max: value, Sum: value, SumSquares: value * value}.times(float64(copies))
	d.mergeBuckets(&Summary{Moments: moments, Buckets: []Bucket{{BucketIndex(value), copies, moments.Sum}}})
}

// times returns the moments of some copies of each value.
func (m Moments) times(copies float64) Moments {
	return Moments{wholeCopies(float64(m.Count) * copies), m.Min, m.Max, m.Sum * copies, m.SumSquares * copies, m.Deviation * copies}
}
