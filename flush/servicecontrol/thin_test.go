package servicecontrol

import (
	"slices"
	"testing"

	"weir/internal/series/mapped"
	"weir/metric"
)

func TestAMappedTimerIsReportedWithAValueForEachEvent(t *testing.T) {
	for _, exact := range []int{64, 2} {
		d := metric.NewDistribution(&metric.Layout{Exact: exact, Bounds: []float64{2, 20}, Weighted: true})
		d.AddWeighted(1, 2.5)
		d.AddWeighted(1, 2.5)
		d.AddWeighted(10, 1)
		p := metric.Point{Kind: metric.Timer, Summary: new(metric.Summary), Descriptor: &metric.Descriptor{Mapping: new(mapped.Options)}}
		d.Summarise(p.Summary)
		p.Summary.Settle()
		s := thinned(&p).Summary
		if s.Count != 6 || s.Sum != 15 || !slices.Equal(s.Bins, []uint64{5, 1}) || s.Lowest(5).Sum != 5 {
			t.Errorf("with %d exact samples, got %+v", exact, s)
		}
	}
}
