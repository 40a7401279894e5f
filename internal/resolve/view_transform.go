package resolve

import (
	"math"

	"weir/internal/text/numeral"
	"weir/metric"
)

// Transform is what a view or a mapping does to each value. The zero value does nothing.
type Transform struct {
	// factor converts the unit, unless it is 0. A negative one is a divisor:
	// 9 ms over 1,000 is the float for 0.009 s, and times 0.001 it is not.
	factor     float64
	scale      float64 // comes after factor, if isScaled
	isScaled   bool
	counts     bool // every value is 1
	unweighted bool // the sample rate means nothing
	isInt64    bool
}

func newFactor(factor, inverse float64) float64 {
	switch {
	case factor == 1:
		return 0
	case factor < 1 && inverse == math.Trunc(inverse):
		return -inverse
	}
	return factor
}

// ratio returns the factor as a multiplier and a divisor.
func (t *Transform) ratio() (multiplier, divisor float64) {
	switch {
	case t.factor == 0:
		return 1, 1
	case t.factor < 0:
		return 1, -t.factor
	}
	return t.factor, 1
}

// IsIdentity reports whether Apply leaves a sample of this weight as it is.
func (t *Transform) IsIdentity(weight float64) bool {
	return t.factor == 0 && !t.isScaled && !t.counts && (!t.unweighted || weight == 1)
}

// Apply transforms a sample. It reports false if the value overflows.
func (t *Transform) Apply(s *metric.Sample) bool {
	if t.unweighted {
		s.Weight = 1
	}
	if t.counts {
		s.Value, s.Whole = 1, 0
	}
	multiplier, divisor := t.ratio()
	if t.isInt64 && s.Op <= metric.Replace && s.Weight == 1 && divisor == 1 && !t.isScaled {
		if n, ok := exactProduct(s, multiplier); ok && math.Abs(float64(n)) >= 1<<53 {
			s.Value = float64(n)
			s.Whole = uint64(n)
			s.Flags |= metric.Exact
			return true
		}
	}
	if s.Op != metric.Include && (t.factor != 0 || s.Value < 0) {
		s.Value, s.Whole = s.Value*multiplier/divisor, 0
	}
	if t.isScaled {
		s.Value, s.Whole = s.Value*t.scale, 0
	}
	return numeral.IsFinite(s.Value)
}

// exactProduct multiplies in integers, and reports false if either is no integer or the product overflows.
func exactProduct(s *metric.Sample, multiplier float64) (int64, bool) {
	n, m := int64(s.Whole), int64(multiplier)
	if s.Whole == 0 {
		n = int64(s.Value)
	}
	// The product of the floats is near enough to tell whether it is in range.
	product := n * m
	return product, float64(n) == s.Value && float64(m) == multiplier &&
		math.Abs(s.Value*multiplier) <= 1<<63 && (product < 0) == (s.Value < 0)
}
