package metric

import (
	"math"
	"unsafe"
)

const (
	// leanSamples is the buffer that a lean distribution may always use.
	leanSamples = 8
	// momentFields is the places at the start of the buffer that hold moments in formMoments.
	momentFields = 6
)

// A form says what a distribution has been charged for, and what its buffer holds.
type form uint8

const (
	formReserved form = iota // the whole reserve, in which it can fold
	formLean                 // only the buffer
	formMoments              // only the buffer, which starts with the moments and the bins of earlier values
)

// NewLeanDistribution is NewDistribution with a reserve of 64 bytes, for when most
// distributions get few values. It takes the whole reserve once it needs it. If the budget
// has no room for that, it keeps only its moments and bins until it is reset, and counts as coarsened.
// With bounds it is lean only if it is weighted.
func NewLeanDistribution(layout *Layout) Distribution {
	d := NewDistribution(layout)
	if (len(layout.Bounds) == 0 || layout.Weighted) && layout.Exact >= leanSamples {
		d.isLean, d.form = true, formLean
	}
	return d
}

// makeLeanRoom frees a place in the buffer, or reports false once it has taken the whole reserve.
func (d *Distribution) makeLeanRoom() bool {
	budget, before, size := d.layout.Budget, d.valuesSize(), max(2*cap(d.pending), leanSamples)
	isSmall := size <= min(reserveSamples, d.layout.Exact)
	switch {
	case d.form == formLean && isSmall && 8*size-before <= budget.room():
		d.pending = append(make([]float64, 0, size), d.pending...)
		budget.charge(d.valuesSize() - before)
	case d.takeReserve():
		return false
	default:
		d.keepMoments(Moments{})
	}
	return true
}

// takeReserve reports whether the distribution can fold.
func (d *Distribution) takeReserve() bool {
	if d.form != formLean {
		return d.form == formReserved
	}
	more := timerReserve - d.valuesSize()
	if more > d.layout.Budget.room() {
		return false
	}
	d.form = formReserved
	d.layout.Budget.charge(more)
	return true
}

// keepMoments replaces the values by their moments, and adds others to those.
func (d *Distribution) keepMoments(others Moments) {
	m := d.leanMoments()
	m.merge(others)
	values, bounds := d.leanValues(), d.layout.Bounds
	if d.form == formLean {
		d.form = formMoments
		d.layout.Budget.countCoarsened()
		if cap(d.pending) == 0 || len(bounds) > 0 {
			d.pending = make([]float64, 0, max(cap(d.pending), leanSamples)+len(bounds))
		}
	}
	d.pending = d.pending[:momentFields+len(bounds)]
	countBins(d.leanBins(), bounds, values)
	copy(d.pending, []float64{float64(m.Count), m.Min, m.Max, m.Sum, m.SumSquares, m.Deviation})
}

// leanBins returns the places after the moments in formMoments, which hold whole numbers.
func (d *Distribution) leanBins() []uint64 {
	return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(d.pending[momentFields:]))), len(d.layout.Bounds))
}

// leanValues returns those that are not yet in the moments.
func (d *Distribution) leanValues() []float64 {
	if d.form == formLean {
		return d.pending
	}
	return d.pending[momentFields+len(d.layout.Bounds):]
}

// dropMoments leaves formMoments, with no values.
func (d *Distribution) dropMoments() {
	d.form, d.pending = formLean, d.pending[:0]
	if len(d.layout.Bounds) > 0 {
		d.pending = nil // it is too large without the bins
	}
}

func (d *Distribution) leanMoments() Moments {
	if d.form == formLean {
		return momentsOf(d.pending)
	}
	kept := d.pending[:momentFields]
	m := Moments{uint64(kept[0]), kept[1], kept[2], kept[3], kept[4], kept[5]}
	m.merge(momentsOf(d.leanValues()))
	return m
}

// mergeMoments is Merge for buckets that there is no room for.
func (d *Distribution) mergeMoments(s *Summary) {
	others := s.Moments
	const maxExact = 1 << 53 // the count is kept as a float
	if others.Count > maxExact || d.leanMoments().Count+others.Count > maxExact {
		d.weight, others = math.Inf(1), Moments{Count: 1, Sum: math.Inf(1)} // which sinks leave out and count
		d.keepMoments(others)
		return
	}
	d.keepMoments(others)
	mergeBins(d.leanBins(), d.layout.Bounds, s)
}

// summariseMoments puts all values in the bucket of their mean.
func (d *Distribution) summariseMoments(s *Summary) {
	s.Moments = d.leanMoments()
	s.Bins = append(s.Bins, d.leanBins()...)
	countBins(s.Bins, s.Bounds, d.leanValues())
	mean := s.Min
	if s.Mean() > s.Min {
		mean = min(s.Mean(), s.Max)
	}
	s.Buckets = append(s.Buckets, Bucket{BucketIndex(mean), s.Count, s.Sum})
}
