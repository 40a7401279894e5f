package totals

import (
	"math"
	"slices"
	"strconv"
	"testing"
	"time"

	"weir/internal/series/mapped"
	"weir/metric"
)

func histogramOptions(nativeFactor float64) *mapped.Options {
	return &mapped.Options{HasFinalName: true, Observer: mapped.Histogram, Buckets: []float64{0.1, 1}, NativeFactor: nativeFactor}
}

func summaryOptions() *mapped.Options {
	return &mapped.Options{HasFinalName: true, Observer: mapped.Summary, Quantiles: []float64{0.5, 0.99}, MaxAge: 30 * time.Second, AgeBuckets: 3}
}

// mappedTimer folds past 32 values.
func mappedTimer(id string, o *mapped.Options, weight float64, values ...float64) metric.Point {
	layout := &metric.Layout{Exact: 32}
	for _, bound := range o.Buckets {
		layout.Bounds = append(layout.Bounds, math.Nextafter(bound, math.Inf(1)))
	}
	d := metric.NewDistribution(layout)
	for _, v := range values {
		d.Add(v, weight)
	}
	p := metric.Point{Kind: metric.Timer, ID: id, Summary: new(metric.Summary), Descriptor: &metric.Descriptor{Description: "Waits", Mapping: o}}
	d.Summarise(p.Summary)
	return p
}

func newMappedRig(t *testing.T) *rig {
	r, o := newRig(t), testOptions()
	o.HasMappings = true
	r.totals.Configure(o)
	return r
}

func TestFinalNamesAreKeptUnderTheDefaultNaming(t *testing.T) {
	r, c, g := newMappedRig(t), counter("shop_hits;_name=x", 1), gauge("a_b", 2)
	c.Descriptor = &metric.Descriptor{Mapping: &mapped.Options{HasFinalName: true}}
	g.Descriptor = c.Descriptor
	got := r.reader.Describe(r.flush(c, g, gauge("a.b", 2), gauge("a-b", 3), gauge("shop.hits", 4)))
	want := []Row{{`shop_hits{instance="h",name="x"}`, "1"}, {`a_b{instance="h",weir_id="gauge a-b"}`, "3"}, {`a_b{instance="h"}`, "2"}}
	if !slices.Equal(got, want) || r.totals.Stats().LeftOut.Clash != 1 {
		t.Errorf("got %q and %+v, want %q", got, r.totals.Stats(), want)
	}
}

func TestMappedBucketsAreExactAndInclusive(t *testing.T) {
	for _, repeats := range []int{1, 100} { // as samples, and folded
		r := newMappedRig(t)
		r.flush(mappedTimer("t", histogramOptions(1), 1))
		values := slices.Repeat([]float64{0.1, math.Nextafter(0.1, 1), 1, 1.001}, repeats)
		rows := r.reader.Describe(r.flush(mappedTimer("t", histogramOptions(1), 2, values...)))
		times := func(n int) string { return strconv.Itoa(2 * n * repeats) }
		want := []Row{
			{`t_bucket{instance="h",le="0.1"}`, times(1)}, {`t_bucket{instance="h",le="1"}`, times(3)}, {`t_bucket{instance="h",le="+Inf"}`, times(4)},
			{`t_sum{instance="h"}`, rows[3].Value}, {`t_count{instance="h"}`, times(4)},
		}
		if !slices.Equal(rows, want) {
			t.Errorf("got %q, want %q", rows, want)
		}
	}
}

func TestAMappedHistogramIsNativeToo(t *testing.T) {
	r := newMappedRig(t)
	r.flush(mappedTimer("t", histogramOptions(1.1), 1))
	r.expect(r.flush(mappedTimer("t", histogramOptions(1.1), 1, 0.5)), "t histogram: count 1, sum 0.5 @20000",
		"t_bucket{0.1} 0 @20000", "t_bucket{1} 1 @20000", "t_bucket{+Inf} 1 @20000", "t_sum 0.5 @20000", "t_count 1 @20000")
}

func TestAMappedSummaryCoversItsMaxAge(t *testing.T) {
	r := newMappedRig(t)
	nan := math.NaN()
	for i, step := range []struct{ values, want []float64 }{ // p50, p99, sum and count
		{[]float64{1, 2, 100}, []float64{2, 100, 103, 3}},
		{[]float64{7, 7}, []float64{7, 100, 117, 5}},
		{nil, []float64{7, 100, 117, 5}},
		{nil, []float64{7, 7, 117, 5}},
		{nil, []float64{nan, nan, 117, 5}},
	} {
		blocks := r.flush(mappedTimer("t", summaryOptions(), 1, step.values...))
		rows := r.reader.Describe(blocks)
		for j, series := range []string{`t{instance="h",quantile="0.5"}`, `t{instance="h",quantile="0.99"}`, `t_sum{instance="h"}`, `t_count{instance="h"}`} {
			got, err := strconv.ParseFloat(rows[j].Value, 64)
			want := step.want[j]
			if len(rows) != 4 || err != nil || rows[j].Series != series || math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 0 {
				t.Fatalf("flush %d: got %q, want %v", i, rows, step.want)
			}
		}
		var metadata []Metadata
		EachMetadata(blocks[0], func(m Metadata) { metadata = append(metadata, m) })
		if i == 0 && !slices.Equal(metadata, []Metadata{{"t", "Waits", Summary}}) {
			t.Errorf("the metadata is %v", metadata)
		}
	}
}

func TestASeriesThatASenderHasMappedMergesWithoutAMappingFile(t *testing.T) {
	r, g := newRig(t), gauge("a_b", 2)
	g.Descriptor = &metric.Descriptor{Mapping: &mapped.Options{HasFinalName: true}}
	for range 2 {
		got := r.reader.Describe(r.flush(gauge("a.b", 2), g))
		if want := []Row{{`a_b{instance="h"}`, "2"}}; !slices.Equal(got, want) {
			t.Errorf("got %v", got)
		}
		r.totals.Configure(testOptions())
	}
}
