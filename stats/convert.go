package stats

import (
	"math"

	"weir/metric"
	"weir/tags/unit"
)

// conversion takes values from a measure's unit to a view's.
type conversion struct {
	// One of these is 1. Over 1,000, 9 ms is the float for 0.009 s, and times 0.001 it is not.
	multiplier, divisor float64
}

func newConversion(from, to unit.Unit) (conversion, error) {
	factor, err := unit.Factor(from, to)
	if inverse, _ := unit.Factor(to, from); factor < 1 && inverse == math.Trunc(inverse) {
		return conversion{1, inverse}, err
	}
	return conversion{factor, 1}, err
}

func (c conversion) float(value float64) float64 {
	if c.divisor != 1 {
		return value / c.divisor
	}
	return value * c.multiplier
}

// keepsWhole reports whether every whole number stays one.
func (c conversion) keepsWhole() bool {
	return c.divisor == 1 && c.multiplier == math.Trunc(c.multiplier) && c.multiplier < 1<<53
}

// whole converts a point that metric.Integer has filled, and marks an overflow as that does.
func (c conversion) whole(p *metric.Point) {
	if !c.keepsWhole() || math.IsInf(p.Value, 0) {
		p.Int, p.Value = 0, c.float(p.Value)
		return
	}
	factor := int64(c.multiplier)
	if product := p.Int * factor; product/factor == p.Int {
		p.Int, p.Value = product, float64(product)
	} else {
		p.Int, p.Value = 0, math.Inf(1)
	}
}
