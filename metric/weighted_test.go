package metric

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

type weightedValue struct{ value, weight float64 }

func settledOf(d *Distribution) *Summary {
	s := new(Summary)
	d.Summarise(s)
	s.Settle()
	return s
}

func TestAFewWeightedSamplesStayExact(t *testing.T) {
	for _, c := range []struct {
		added []weightedValue
		want  []float64
	}{
		{[]weightedValue{{1, 1000}, {2, 1000}}, []float64{1, 2}},
		{[]weightedValue{{1, 4}, {100, 1}}, []float64{1, 1, 1, 1, 100}},
		{[]weightedValue{{100, 10}, {1, 20}, {7, 0}}, []float64{1, 1, 100}},
		{[]weightedValue{{1, 1 / 0.4}, {100, 1}}, []float64{1, 1, 1, 1, 1, 100, 100}},
	} {
		d := NewLeanDistribution(&Layout{Exact: 64, Weighted: true})
		for _, v := range c.added {
			d.AddWeighted(v.value, v.weight)
		}
		if got := settledOf(&d).Samples; !slices.Equal(got, c.want) {
			t.Errorf("%v gave %v, want %v", c.added, got, c.want)
		}
	}
}

func TestWeightedValuesCountAsOftenAsTheirWeights(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	bounds := []float64{math.Nextafter(0.5, 1), math.Nextafter(1, 2), math.Nextafter(2.5, 3), math.Inf(1)}
	for round := range 300 {
		weights, tolerance := []float64{1, 10, 1 / 0.3, 1 / 0.07, 1e6}[:1+round%5], 1e-9
		if round%7 == 0 {
			weights, tolerance = []float64{1, math.Pi, math.E, 100 * math.Sqrt2}, 1e-5
		}
		budget := &Budget{Limit: []int64{1 << 30, 0}[round%2]}
		layout := &Layout{Exact: 32, Bounds: bounds, Budget: budget, Weighted: true}
		halves := [2]Distribution{NewDistribution(layout), NewLeanDistribution(layout)}
		if round%3 == 0 {
			slices.Reverse(halves[:])
		}
		budget.Used = int64(halves[0].Size() + halves[1].Size())
		var added []weightedValue
		var events, sum float64
		bins := make([]float64, len(bounds))
		for range 1 + random.IntN(200) {
			v := weightedValue{float64(1+random.IntN(30)) / 10, weights[random.IntN(len(weights))]}
			halves[random.IntN(2)].AddWeighted(v.value, v.weight)
			added, events, sum = append(added, v), events+v.weight, sum+v.value*v.weight
			bins[binOf(bounds, v.value)] += v.weight
		}
		halves[0].Merge(settledOf(&halves[1]))
		s := settledOf(&halves[0])
		check := func(what string, got, want, tolerance float64) {
			if math.Abs(got-want) > want*tolerance {
				t.Errorf("round %d: %s is %v, want %v", round, what, got, want)
			}
		}
		unit := s.Weight / float64(s.Count)
		check("the weight", s.Weight, events, 1e-12)
		check("the sum", s.Sum*unit, sum, tolerance)
		for i, n := range s.Bins {
			check("a bin", float64(n)*unit, bins[i], tolerance)
		}
		check("the charge", float64(budget.Used), float64(halves[0].Size()+halves[1].Size()), 0)
		if budget.Limit > 0 {
			check("the third quartile", s.Lowest(uint64(math.Ceil(0.7501*float64(s.Count)))).Edge, quantileOf(added, 0.7501*events), 0.011)
		}
		halves[0].Reset()
		halves[0].AddWeighted(1, 3)
		if got := settledOf(&halves[0]).Bins; !slices.Equal(got, []uint64{0, 1, 0, 0}) {
			t.Errorf("round %d: after a reset, the bins are %v", round, got)
		}
	}
}

func quantileOf(all []weightedValue, rank float64) float64 {
	slices.SortFunc(all, func(a, b weightedValue) int { return int(math.Round(10 * (a.value - b.value))) })
	for ; rank > all[0].weight; all = all[1:] {
		rank -= all[0].weight
	}
	return all[0].value
}

func TestExtremeWeightsGiveASummaryThatCanBeStored(t *testing.T) {
	random, weights := rand.New(rand.NewPCG(5, 6)), []float64{1e-300, 1e-9, 1, 3, 1e9, 1e18, 1e300}
	for range 200 {
		d := NewLeanDistribution(&Layout{Exact: 16, Weighted: true, Budget: &Budget{Limit: int64(random.IntN(2)) << 20}})
		for i := range 40 {
			d.AddWeighted(float64(i), weights[random.IntN(len(weights))])
		}
		var snapshot Snapshot
		snapshot.Add(&Point{ID: "a", Kind: Timer, Summary: settledOf(&d)})
		stored, _ := snapshot.Blocks(Period{})[0].AppendBinary(nil)
		_, err := ParseBlock(stored)
		if s := settledOf(&d); err != nil || s.Min != 0 || s.Max != 39 || math.IsInf(s.Weight, 0) {
			t.Fatalf("%v, from %v", err, s.Moments)
		}
	}
}
