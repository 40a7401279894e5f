package metric

import (
	"math"
	"slices"
	"testing"
)

func TestStatisticsOfAKnownSample(t *testing.T) {
	s := summarise(&Layout{Exact: 10}, []float64{10, -2, 3, 1})
	for _, c := range []struct {
		n               uint64
		lowest, highest Tail
	}{
		{1, Tail{-2, -2, 4}, Tail{10, 10, 100}},
		{2, Tail{1, -1, 5}, Tail{3, 13, 109}},
		{3, Tail{3, 2, 14}, Tail{1, 14, 110}},
		{4, Tail{10, 12, 114}, Tail{-2, 12, 114}},
	} {
		if lowest, highest := s.Lowest(c.n), s.Highest(c.n); lowest != c.lowest || highest != c.highest {
			t.Errorf("%d values: got %v and %v, want %v and %v", c.n, lowest, highest, c.lowest, c.highest)
		}
	}
}

func TestMedian(t *testing.T) {
	for want, values := range map[float64][]float64{
		7:       {7},
		2:       {9, 1, 2},
		2.5:     {9, 1, 3, 2},
		0:       {-1e308, 1e308},
		1.5e308: {1.5e308, 1.5e308},
		tiniest: {tiniest, tiniest},
	} {
		if got := summarise(&Layout{Exact: 10}, values).Median(); got != want {
			t.Errorf("the median of %v is %g, want %g", values, got, want)
		}
	}
}

// rankErrors are the worst errors of a summary over every rank from both ends.
// Those of sums and the median are relative to the magnitudes that were added,
// which differ from the result only where signs cancel.
type rankErrors struct{ edge, sum, squares, median float64 }

func measureRanks(s *Summary, values []float64) (worst rankErrors) {
	values = sorted(values)
	low, high := values[(len(values)-1)/2], values[len(values)/2]
	median := (low + high) / 2
	if math.IsInf(median, 0) {
		median = low/2 + high/2
	}
	worst.median = scaledError(s.Median(), median, max(math.Abs(median), math.Abs(low)/2+math.Abs(high)/2))

	for _, tail := range []func(uint64) Tail{s.Lowest, s.Highest} {
		var sum, magnitudes, squares float64
		for i, v := range values {
			sum, magnitudes, squares = sum+v, magnitudes+math.Abs(v), squares+v*v
			got := tail(uint64(i + 1))
			worst.edge = max(worst.edge, relativeError(got.Edge, v))
			if magnitudes < math.MaxFloat64/1.01 {
				worst.sum = max(worst.sum, scaledError(got.Sum, sum, magnitudes))
			}
			if squares > 1e-300 && squares < 1e300 {
				worst.squares = max(worst.squares, relativeError(got.SumSquares, squares))
			}
		}
		slices.Reverse(values)
	}
	return worst
}

func TestRanksAreExactUpToTheLimit(t *testing.T) {
	const limit = 1024
	forEachShape(t, limit, func(t *testing.T, values []float64) {
		for _, n := range []int{1, 2, 3, limit - 1, limit} {
			worst := measureRanks(summarise(&Layout{Exact: limit}, values[:n]), values[:n])
			if worst.edge != 0 || worst.median != 0 || max(worst.sum, worst.squares) > rounding {
				t.Errorf("%d values: errors %+v", n, worst)
			}
		}
	})
}

func TestRanksAreWithinOnePercentPastTheLimit(t *testing.T) {
	forEachShape(t, 4000, func(t *testing.T, values []float64) {
		for _, c := range []struct{ exact, n int }{{1, 2}, {2, 5}, {16, 100}, {1024, 1025}, {1024, len(values)}} {
			worst := measureRanks(summarise(&Layout{Exact: c.exact}, values[:c.n]), values[:c.n])
			if max(worst.edge, worst.sum, worst.median) > 0.01 || worst.squares > 0.0201 {
				t.Errorf("%d values, exact to %d: errors %+v", c.n, c.exact, worst)
			} else if c.n == len(values) {
				t.Logf("errors %+.5v", worst)
			}
		}
	})
}

func TestPercentileMeansOfMixedSigns(t *testing.T) {
	values := sorted(generate(50_000, mixedSigns))
	s := summarise(&Layout{Exact: 1024}, values)
	for _, percent := range []int{50, 75, 90, 95, 99} {
		n := len(values) * percent / 100
		want, _, _ := precise(values[:n])
		if got := s.Lowest(uint64(n)).Sum; relativeError(got, want) > 0.01 {
			t.Errorf("the lowest %d%% add up to %g, want %g", percent, got, want)
		}
	}
}

func TestFoldedRanksKeepWhatIsKnownExactly(t *testing.T) {
	// Three buckets of two values each.
	s := summarise(&Layout{Exact: 1}, []float64{1, 1.0078125, 2, 2, 4, 4.03125})
	if got := []float64{s.Lowest(1).Edge, s.Highest(1).Edge, s.Lowest(6).Edge, s.Highest(6).Edge}; !slices.Equal(got, []float64{1, 4.03125, 4.03125, 1}) {
		t.Errorf("the extremes are %v", got)
	}
	if got := s.Lowest(4).Sum; got != 6.0078125 {
		t.Errorf("two whole buckets add up to %v", got)
	}
	if got := summarise(&Layout{Exact: 1}, []float64{1, 1, 1, 1}).Median(); got != 1 {
		t.Errorf("a constant 1 has the median %v", got)
	}
}

func TestSettleTwiceChangesNothing(t *testing.T) {
	for _, exact := range []int{1, 10} {
		layout, values := &Layout{Exact: exact, Bounds: []float64{2, 5}}, []float64{3, 1, 4}
		got := summarise(layout, values)
		got.Settle()
		wantSameSummary(t, got, summarise(layout, values))
	}
}
