package resolve

import "weir/metric"

// Linear reports whether Apply is just value / divisor * multiplier for a sample of
// this weight, as long as the value is no whole number too large for a float.
func (t *Transform) Linear(weight float64) (divisor, multiplier float64, ok bool) {
	multiplier, divisor = t.ratio()
	linear := Transform{factor: t.factor, unweighted: t.unweighted && weight == 1}
	if t.isScaled && multiplier == 1 {
		multiplier = t.scale
		linear.scale, linear.isScaled = t.scale, true
	}
	return divisor, multiplier, *t == linear
}

// MakesNegative reports whether a value is below zero once it is transformed.
func (t *Transform) MakesNegative(value float64) bool {
	s := metric.Sample{Value: value, Weight: 1}
	t.Apply(&s)
	return s.Value < 0
}
