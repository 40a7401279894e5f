package window

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"weir/internal/disk/wire"
)

var ranks = []float64{0, 0.5, 0.9, 0.99, 1}

func runsOf(values []float64) (runs []Run) {
	for _, v := range slices.Sorted(slices.Values(values)) {
		runs = append(runs, Run{v, 1})
	}
	return runs
}

// Bursts come and go, so the window must be exact again after each has left.
func TestQuantilesAreExactForFewValuesAndCloseForMany(t *testing.T) {
	const steps = 5
	rng := rand.New(rand.NewPCG(1, 2))
	var w Window
	var x Scratch
	var byStep [][]float64
	for now := range int64(300) {
		byStep = append(byStep, nil)
		for range rng.IntN(3) {
			values := make([]float64, 1+rng.IntN([]int{3, 3, 60, 900}[rng.IntN(4)]))
			for i := range values {
				values[i] = math.Round(100*math.Exp(3*rng.NormFloat64())) * float64(1-2*(rng.IntN(10)/9))
			}
			byStep[now] = append(byStep[now], values...)
			w.Add(runsOf(values), now+steps, &x)
		}
		if now%3 == 0 {
			w.Expire(now)
			var saved wire.Writer
			w.Save(&saved)
			w = Window{}
			w.Load(wire.NewReader(saved), &x)
		}
		all := slices.Concat(byStep[max(now-steps+1, 0):]...)
		slices.Sort(all)
		for i, got := range w.Quantiles(nil, ranks, now, &x) {
			want, tolerance := math.NaN(), 0.0
			if len(all) > 0 {
				want = all[max(int(math.Ceil(float64(len(all))*ranks[i]))-1, 0)]
			}
			if len(all) >= MaxExact {
				tolerance = 0.006 * math.Abs(want)
			}
			if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > tolerance || len(all) > 0 && (got < all[0] || got > all[len(all)-1]) {
				t.Fatalf("step %d, %d values, rank %v: got %v, want %v", now, len(all), ranks[i], got, want)
			}
		}
	}
	if got := w.Quantiles(nil, ranks, 400, &x); !math.IsNaN(got[0]) {
		t.Errorf("an empty window has %v", got)
	}
}

func TestShrinkFitsAndKeepsTheRoughShape(t *testing.T) {
	var w Window
	var x Scratch
	values := make([]float64, 400)
	for i := range values {
		values[i] = float64(i + 1)
	}
	w.Add(runsOf(values), 1, &x)
	for _, c := range []struct {
		bytes     int
		isCoarser bool
		tolerance float64
	}{{5000, false, 0}, {600, false, 1.2}, {200, true, 40}} {
		isCoarser := w.Shrink(c.bytes, &x)
		median := w.Quantiles(nil, []float64{0.5}, 0, &x)[0]
		if isCoarser != c.isCoarser || w.Size() > c.bytes || !(math.Abs(median-200) <= c.tolerance) {
			t.Errorf("for %d bytes: coarser %v, %d bytes, median %v", c.bytes, isCoarser, w.Size(), median)
		}
	}
}
