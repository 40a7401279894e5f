package exponential

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"weir/internal/disk/wire"
)

func TestScaleFor(t *testing.T) {
	for factor, want := range map[float64]int32{1.0001: 8, 1.1: 3, 1.5: 1, 2: 0, 4: -1, 1e30: -4} {
		if got := ScaleFor(factor); got != want {
			t.Errorf("%v: got %d, want %d", factor, got, want)
		}
	}
}

func TestABucketIncludesItsUpperBound(t *testing.T) {
	for _, c := range []struct {
		value       float64
		scale, want int32
	}{
		{1, 3, 0}, {math.Nextafter(1, 2), 3, 1}, {2, 3, 8}, {math.Nextafter(2, 0), 8, 256}, {0.25, 0, -2}, {1.5, 1, 2}, {1.4, 1, 1},
		{4, -1, 1}, {5, -1, 2}, {0.25, -1, -1}, {0.3, -1, 0}, {math.MaxFloat64, -4, 64},
	} {
		if got := Index(c.value, c.scale); got != c.want {
			t.Errorf("%v at scale %d: got %d, want %d", c.value, c.scale, got, c.want)
		}
	}
}

func TestLimitGivesWhatTheLowerScaleWouldHaveCounted(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	values := []float64{0, 1e-50}
	for range 2000 {
		values = append(values, math.Exp(5*rng.NormFloat64())*float64(1-2*rng.IntN(2)))
	}
	for _, limit := range []int{1000, 100, 10, 1} {
		got := Histogram{Scale: MaxScale}
		for _, v := range values {
			got.Add(v, 2)
			got.Limit(limit)
		}
		want := Histogram{Scale: got.Scale}
		for _, v := range values {
			want.Add(v, 2)
		}
		if !reflect.DeepEqual(got, want) || got.Zero != 4 || got.Len() > limit && got.Scale > MinScale {
			t.Errorf("with a limit of %d, got\n%v\nwant\n%v", limit, got, want)
		}
		var saved wire.Writer
		var loaded Histogram
		got.Save(&saved)
		if n := loaded.Load(wire.NewReader(saved)); n != 4004 || !reflect.DeepEqual(loaded, got) {
			t.Errorf("loaded %d values in %v", n, loaded)
		}
	}
}
