package metric

import "math/bits"

const (
	// compactPending is the size of the buffer in front of the cells.
	compactPending = 8
	// timerReserve is the bytes that a distribution may always use, beside its bins.
	timerReserve = foldedSize + 8*compactPending + 8*minCells
	// reserveSamples is the largest buffer that the allocator fits in the reserve.
	reserveSamples = 56
)

// Layout says how distributions keep their values. Many share one.
type Layout struct {
	// Exact is the number of samples that are kept as they are.
	Exact int
	// Bounds are the rising, exclusive upper bounds of bins to count in, if any.
	Bounds []float64
	// Budget, if any, bounds the memory of the distributions.
	Budget *Budget
	// Weighted makes AddWeighted and Merge count each value by its own weight. A summary's counts and
	// sums, times its Weight over its Count, are then those of the events even if the weights differ.
	Weighted bool
}

// Distribution gathers a timer's values. Up to its layout's limit it keeps
// each one. Past that it folds them into buckets that give ranks within 1%,
// while count, sum, extremes, deviation and bins stay exact. It folds early
// when its budget is tight, and gives coarser ranks when that is used up.
type Distribution struct {
	// pending holds values that are not yet folded. Folding them in bulk keeps
	// Add to one store, and the buckets in cache while they are needed.
	pending   []float64
	weight    float64
	layout    *Layout
	folded    *folded
	exemplars *exemplarLog
	form      form
	isLean    bool // it goes back to formLean when it gives up its buffer

	isWeighted bool    // as in its layout, which AddWeighted then need not read
	unit       float32 // see weighted.go
}

// NewDistribution returns an empty distribution.
func NewDistribution(layout *Layout) Distribution {
	return Distribution{layout: layout, isWeighted: layout.Weighted}
}

// Add records a finite value that stands for weight events.
func (d *Distribution) Add(value, weight float64) {
	if len(d.pending) == cap(d.pending) {
		d.makeRoom()
	}
	d.pending = append(d.pending, value)
	d.weight += weight
}

func (d *Distribution) keep(value float64) {
	if len(d.pending) == cap(d.pending) {
		d.makeRoom()
	}
	d.pending = append(d.pending, value)
}

// Size returns the bytes that d holds beside its struct. It includes a reserve
// in which d can take any number of values.
func (d *Distribution) Size() int {
	return d.valuesSize() + allocated(8*len(d.layout.Bounds)) + d.exemplars.size()
}

func (d *Distribution) valuesSize() int {
	if d.form == formMoments {
		return 8 * (cap(d.pending) - len(d.layout.Bounds))
	}
	if d.form == formLean {
		return 8 * max(leanSamples, cap(d.pending))
	}
	return max(timerReserve, allocated(8*cap(d.pending))+d.folded.size())
}

// makeRoom frees a place in the buffer, so that Add never allocates by itself.
func (d *Distribution) makeRoom() {
	if d.form != formReserved && d.makeLeanRoom() {
		return
	}
	if len(d.pending) < d.layout.Exact && !d.folded.isCompact() {
		if d.grow() {
			return
		}
		if d.folded == nil {
			d.layout.Budget.countFolded()
		}
		d.fold(nil, true)
		return
	}
	d.fold(nil, false)
}

// grow enlarges the buffer, if the budget allows it.
func (d *Distribution) grow() bool {
	budget, before := d.layout.Budget, d.valuesSize()
	size := min(1<<bits.Len(uint(cap(d.pending))), d.layout.Exact)
	if more := allocated(8*size) + d.folded.size() - before; more > 0 && (budget.isTight() || more > budget.room()) {
		size = min(size, reserveSamples)
		if d.folded != nil || size <= cap(d.pending) {
			return false
		}
	}
	d.pending = append(make([]float64, 0, size), d.pending...)
	budget.charge(d.valuesSize() - before)
	return true
}

// fold empties the buffer into the buckets, and adds those of s, if any. isShort says that memory is short,
// so the buckets must take their compact form.
func (d *Distribution) fold(s *Summary, isShort bool) {
	budget, before := d.layout.Budget, d.valuesSize()
	allowed := before + budget.room()
	forCells := allowed - foldedSize - 8*compactPending
	isShort = isShort || budget.isTight()
	if d.folded == nil {
		d.folded = (&folded{bins: make([]uint64, len(d.layout.Bounds))})
		if !isShort {
			d.folded.sketch = new(sketch)
		}
	}
	f, wasCoarse := d.folded, d.folded.cells.isCoarse
	if isShort && !f.isCompact() {
		f.compact(forCells)
	}
	f.add(d.pending, d.layout.Bounds, forCells)
	if s != nil {
		f.merge(s, d.layout.Bounds, forCells)
	}
	d.pending = d.pending[:0]
	if cap(d.pending) == 0 {
		d.pending = make([]float64, 0, 1)
	}
	// What a sketch needs is known only now.
	if !f.isCompact() && d.valuesSize() > allowed {
		f.compact(forCells)
	}
	if f.isCompact() && cap(d.pending) != compactPending {
		d.pending = make([]float64, 0, compactPending)
	}
	if f.cells.isCoarse && !wasCoarse {
		budget.countCoarsened()
	}
	budget.charge(d.valuesSize() - before)
}

// Summarise describes the distribution in s, reusing its slices. The summary
// is ready to be packed or merged; call Settle to read statistics from it. Its
// exemplars are valid until the next Note or Merge.
func (d *Distribution) Summarise(s *Summary) {
	s.reset()
	s.Weight = d.weight
	s.Bounds = append(s.Bounds, d.layout.Bounds...)
	if d.exemplars != nil {
		d.exemplars.prune(d.layout.exemplarLimit())
		s.Exemplars = d.exemplars.appendTo(s.Exemplars)
	}
	if d.form == formMoments {
		d.summariseMoments(s)
		return
	}
	if d.folded == nil {
		s.Samples = append(s.Samples, d.pending...)
		return
	}
	d.fold(nil, false)
	s.Moments = d.folded.moments
	s.Buckets = d.folded.appendBuckets(s.Buckets)
	s.Bins = append(s.Bins, d.folded.bins...)
}

// IsEmpty reports whether the distribution has no values.
func (d *Distribution) IsEmpty() bool { return len(d.pending) == 0 && d.folded == nil }

// Reset empties the distribution. It keeps a buffer only if it needed much
// of it and the budget is not tight, so that memory follows the traffic.
func (d *Distribution) Reset() {
	if d.layout == nil {
		return
	}
	before := d.Size()
	isIdle := d.folded == nil && len(d.pending) <= cap(d.pending)/8
	// A busy timer keeps its reserve, so that others cannot take the memory for its percentiles before its
	// next values come.
	isBusy := d.form == formReserved && (d.folded != nil || len(d.pending) > leanSamples)
	keepsLeanBuffer := d.form != formReserved && (cap(d.pending) == leanSamples || len(d.pending) > leanSamples)
	if !keepsLeanBuffer && (isIdle || d.layout.Budget.isTight() || cap(d.pending) > d.layout.Exact) {
		d.pending = nil
	}
	if d.form == formMoments {
		d.dropMoments()
	} else if d.isLean && d.pending == nil && !isBusy {
		d.form = formLean
	}
	if d.exemplars == nil || d.exemplars.isMostlyUnused() || d.layout.Budget.isTight() {
		d.exemplars = nil
	} else {
		d.exemplars.reset()
	}
	d.pending, d.weight, d.folded = d.pending[:0], 0, nil
	d.layout.Budget.charge(d.Size() - before)
}
