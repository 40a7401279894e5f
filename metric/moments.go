package metric

import "math"

// Moments are the figures of a distribution that are always exact.
type Moments struct {
	Count      uint64
	Min, Max   float64
	Sum        float64
	SumSquares float64
	// Deviation is the sum of squared distances from the mean. Taken from
	// SumSquares instead, it would cancel to noise for values far from zero.
	Deviation float64
}

// Mean returns the arithmetic mean.
func (m Moments) Mean() float64 { return m.Sum / float64(m.Count) }

// Std returns the standard deviation of the population.
func (m Moments) Std() float64 { return math.Sqrt(m.Deviation / float64(m.Count)) }

func momentsOf(values []float64) Moments {
	if len(values) == 0 {
		return Moments{}
	}
	low, high := values[0], values[0]
	var sum, squares, deviation float64
	for _, v := range values {
		// The builtins min and max would pay for NaN, which cannot occur.
		if v < low {
			low = v
		}
		if v > high {
			high = v
		}
		sum += v
		squares += v * v
	}
	mean := sum / float64(len(values))
	for _, v := range values {
		deviation += (v - mean) * (v - mean)
	}
	return Moments{uint64(len(values)), low, high, sum, squares, deviation}
}

func (m *Moments) merge(other Moments) {
	if other.Count == 0 {
		return
	}
	if m.Count == 0 {
		*m = other
		return
	}
	a, b, gap := float64(m.Count), float64(other.Count), other.Mean()-m.Mean()
	m.Deviation += other.Deviation + gap*gap*(a*b/(a+b))
	m.Count += other.Count
	m.Min, m.Max = min(m.Min, other.Min), max(m.Max, other.Max)
	m.Sum += other.Sum
	m.SumSquares += other.SumSquares
}

func (m *Moments) scale(factor float64) {
	m.Min, m.Max, m.Sum = scaled(m.Min, factor), scaled(m.Max, factor), m.Sum*factor
	m.SumSquares, m.Deviation = m.SumSquares*factor*factor, m.Deviation*factor*factor
}

// scaled keeps a value finite.
func scaled(v, factor float64) float64 { return min(max(v*factor, -math.MaxFloat64), math.MaxFloat64) }
