package metric

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

// precise works out a sum, a sum of squares and a standard deviation in 300 bits.
func precise(values []float64) (sum, squares, std float64) {
	number := func(v float64) *big.Float { return new(big.Float).SetPrec(300).SetFloat64(v) }
	total, totalSquares, n := number(0), number(0), number(float64(len(values)))
	for _, v := range values {
		x := number(v)
		total.Add(total, x)
		totalSquares.Add(totalSquares, x.Mul(x, x))
	}
	sum, _ = total.Float64()
	squares, _ = totalSquares.Float64()
	spread := totalSquares.Sub(totalSquares.Mul(totalSquares, n), total.Mul(total, total))
	std, _ = spread.Quo(spread.Sqrt(spread), n).Float64()
	return sum, squares, std
}

func TestMomentsOfAKnownSample(t *testing.T) {
	values, want := []float64{4, 9, 4, 2, 5, 5, 7, 4}, Moments{8, 2, 9, 40, 232, 32}
	if want.Mean() != 5 || want.Std() != 2 {
		t.Errorf("mean %g and std %g, want 5 and 2", want.Mean(), want.Std())
	}
	for cut := range len(values) + 1 {
		got := momentsOf(values[:cut])
		got.merge(momentsOf(values[cut:]))
		if !sameMoments(got, want) {
			t.Errorf("cut at %d: got %+v, want %+v", cut, got, want)
		}
	}
}

// sameMoments allows for sums that were taken in another order.
func sameMoments(a, b Moments) bool {
	if a.Count != b.Count || a.Min != b.Min || a.Max != b.Max {
		return false
	}
	if math.IsInf(b.SumSquares, 0) {
		return math.IsInf(a.SumSquares, 0) // whether the sum overflows too depends on the order
	}
	largest := max(-b.Min, b.Max)
	return b.Count == 0 || relativeError(a.SumSquares, b.SumSquares) <= rounding &&
		math.Abs(a.Mean()-b.Mean()) <= rounding*largest && math.Abs(a.Std()-b.Std()) <= rounding*largest
}

func TestMomentsStayExactAfterFolding(t *testing.T) {
	forEachShape(t, 10_000, func(t *testing.T, values []float64) {
		sum, squares, std := precise(values)
		want := Moments{uint64(len(values)), slices.Min(values), slices.Max(values), sum, squares, std * std * float64(len(values))}
		for _, exact := range []int{1, 7, 1024} {
			if got := summarise(&Layout{Exact: exact}, values).Moments; !sameMoments(got, want) {
				t.Errorf("exact to %d: got %+v, want %+v", exact, got, want)
			}
		}
	})
}

// From raw squares, these deviations would be lost in rounding altogether.
// Unfolded samples are left out: they get Etsy's arithmetic, with its rounding.
func TestFoldedStdFarFromZero(t *testing.T) {
	for _, c := range []struct{ centre, noise, tolerance float64 }{
		{1e9, 1, 1e-6},
		{-1e9, 1, 1e-6},
		{1e9, 0.001, 1e-4},
		{1.7e12, 10, 1e-5},
	} {
		values := generate(50_000, func(rng *rand.Rand) float64 { return c.centre + c.noise*rng.NormFloat64() })
		_, _, want := precise(values)
		for _, exact := range []int{1, 1024, 20_000} {
			off := relativeError(summarise(&Layout{Exact: exact}, values).Std(), want)
			t.Logf("%g ± %g, exact to %d: off by %.1e", c.centre, c.noise, exact, off)
			if off > c.tolerance {
				t.Errorf("that is more than %g", c.tolerance)
			}
		}
	}
}

// A sink skips what is not finite, so an overflow must not pass for a number.
func TestOverflowStaysVisible(t *testing.T) {
	for _, exact := range []int{1, 2, 100} {
		s := summarise(&Layout{Exact: exact}, []float64{1e308, 1e308, 1e308, 1, 1e308})
		for _, got := range []float64{s.Sum, s.SumSquares, s.Mean(), s.Std()} {
			if !math.IsInf(got, 0) && !math.IsNaN(got) {
				t.Errorf("exact to %d: %g from %+v", exact, got, s.Moments)
			}
		}
	}
}
