package totals

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"weir/internal/sinks/prometheus/naming"
	"weir/metric"
)

func TestClassicBuckets(t *testing.T) {
	r := newRig(t)
	r.reader.isClassic = true
	r.expect(r.flush(timer("t", 2, 100, 101, 5000)),
		"t_seconds_bucket{0.1} 0 @2", "t_seconds_bucket{1} 0 @2", "t_seconds_bucket{+Inf} 0 @2", "t_seconds_sum 0 @2", "t_seconds_count 0 @2",
		"t_seconds_bucket{0.1} 2 @10000", "t_seconds_bucket{1} 4 @10000", "t_seconds_bucket{+Inf} 6 @10000", "t_seconds_sum 10.402 @10000", "t_seconds_count 6 @10000")
	if got := latest(r.flush(timer("t", 1, slices.Repeat([]float64{100, 1000}, 50)...))).Bins; !slices.Equal(got, []uint64{52, 52}) {
		t.Errorf("values on the bounds of a folded timer give %v", got)
	}
	viewed := timer("t", 1, 4)
	viewed.Summary.Bounds = []float64{9, math.Inf(1)}
	r.expect(r.flush(viewed),
		"t_seconds_bucket{0.1} stale @20002", "t_seconds_bucket{1} stale @20002", "t_seconds_bucket{+Inf} stale @20002", "t_seconds_sum stale @20002", "t_seconds_count stale @20002",
		"t_seconds_bucket{0.009} 0 @20003", "t_seconds_bucket{+Inf} 0 @20003", "t_seconds_sum 0 @20003", "t_seconds_count 0 @20003",
		"t_seconds_bucket{0.009} 1 @30000", "t_seconds_bucket{+Inf} 1 @30000", "t_seconds_sum 0.004 @30000", "t_seconds_count 1 @30000")
}

func TestADistributionWithoutBucketsClaimsNone(t *testing.T) {
	r, p := newRig(t), timer("t", 1, 500)
	p.Descriptor = &metric.Descriptor{Buckets: metric.Buckets{Scheme: metric.Unknown}}
	r.flush(p)
	r.expect(r.flush(p), "t_seconds_bucket{+Inf} 2 @20000", "t_seconds_sum 1 @20000", "t_seconds_count 2 @20000")
}

func TestFractionsOfEventsAddUp(t *testing.T) {
	r := newRig(t)
	var got metric.Summary
	for range 300 {
		average := timer("t", 1/0.3, 10, 500)
		average.Share = 7
		got = latest(r.flush(average))
	}
	if got.Count != 286 || math.Abs(got.Sum-0.51/0.3/7*300) > 1e-9 || got.Bins[0] < 140 || got.Bins[0] > 146 {
		t.Errorf("got %d events, the sum %v and the bins %v", got.Count, got.Sum, got.Bins)
	}
}

func TestOverflowCostsOnlyItsInterval(t *testing.T) {
	r := newRig(t)
	r.flush(timer("t", 1, 1000))
	r.expect(r.flush(timer("t", 1, math.MaxFloat64, math.MaxFloat64)), "t_seconds histogram: count 1, sum 1 @20000")
	r.expect(r.flush(timer("t", 1e300, 1)), "t_seconds histogram: count 1, sum 1 @30000")
	r.expect(r.flush(timer("t", 1, 1000)), "t_seconds histogram: count 2, sum 2 @40000")
	if n := r.totals.Stats().Overflowed; n != 2 {
		t.Errorf("%d are counted", n)
	}
}

// Wherever in its bucket Prometheus puts a rank, it must be near the sample of that rank.
func TestEveryRankIsWithinTheBound(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for i := range 400 {
		values, bound := make([]float64, 30), 0.011
		if i%2 == 0 {
			values, bound = make([]float64, 500), 0.017
		}
		for j := range values {
			values[j] = math.Exp(4 * random.NormFloat64())
			if i%5 == 0 {
				values[j] = math.Round(values[j]) * float64(1-j%2*2)
			}
		}
		unit := []string{"ms", "us", "s", "h", "d", "kb"}[i/2%6]
		got := latest(newRig(t).flush(timer("t;mtype=gauge;unit="+unit, 1, values...)))
		_, scale := new(naming.NewNamer()).Name(new(timer("t;mtype=gauge;unit="+unit, 1)))
		slices.Sort(values)
		for _, b := range got.Buckets {
			low, high := b.Magnitudes()
			for _, v := range values[:b.Count] {
				v = scale.Of(v)
				if (v < 0) != (b.Index < 0) || max(math.Abs(v)-low, high-math.Abs(v)) > bound*math.Abs(v) {
					t.Fatalf("%v, from %s, is in the bucket from %v to %v", v, unit, low, high)
				}
			}
			values = values[b.Count:]
		}
		if len(values) > 0 {
			t.Fatalf("%d values are in no bucket", len(values))
		}
	}
}

// A bucket that fell would be taken for a reset, and rate() would count the whole total again.
func TestNoBucketOfACumulativeTimerFalls(t *testing.T) {
	r, random := newRig(t), rand.New(rand.NewPCG(5, 6))
	d := metric.NewDistribution(&metric.Layout{Exact: 32})
	before := map[int32]uint64{}
	for i := range 40 {
		for range 5 {
			d.Add(math.Exp(random.NormFloat64()), 1+float64(40-i)/7)
		}
		p := cumulative(timer("t", 1), 1)
		d.Summarise(p.Summary)
		got, now := latest(r.flush(p)), map[int32]uint64{}
		for _, b := range got.Buckets {
			now[b.Index] = b.Count
		}
		for index, n := range before {
			if now[index] < n {
				t.Fatalf("flush %d: a bucket fell from %d to %d", i, n, now[index])
			}
		}
		before = now
		if math.Abs(float64(got.Count)-p.Summary.Weight) > 0.5 {
			t.Fatalf("flush %d: %d events, want %v", i, got.Count, p.Summary.Weight)
		}
	}
}

func TestCumulativeTimersAfterARestart(t *testing.T) {
	values := slices.Repeat([]float64{3, 100, 128, 999.5}, 10)
	r := newRig(t)
	r.flush(cumulative(timer("t", 1, values[:8]...), 1))
	want := latest(r.flush(cumulative(timer("t", 1, values...), 1)))
	r.totals = New(testOptions(), r.now)
	blocks := r.flush(cumulative(timer("t", 1, values...), 1))
	if got := latest(blocks); blocks[0].Len() != 1 || !slices.Equal(got.Buckets, want.Buckets) || !slices.Equal(got.Bins, want.Bins) {
		t.Errorf("got %d samples, the last %+v; want only %+v", blocks[0].Len(), got, want)
	}
	r.totals = New(testOptions(), r.now)
	r.expect(r.flush(cumulative(timer("t", 2, 1000), 1)), "t_seconds histogram: count 0, sum 0 @30002", "t_seconds histogram: count 0, sum 0 @40000")
	r.expect(r.flush(cumulative(timer("t", 2, 1000, 2000), 1)), "t_seconds histogram: count 2, sum 4 @50000")
}

func TestAHistogramStartsOverAtItsLimits(t *testing.T) {
	spread := func(from, n int) (values []float64) {
		for i := range n {
			values = append(values, math.Exp2((float64(from+i)+0.5)/64))
		}
		return values
	}
	r := newRig(t)
	flush := func(from, n, wantSamples int, wantCount uint64) {
		t.Helper()
		blocks, samples := r.flush(timer("t", 1, spread(from, n)...)), 0
		for _, b := range blocks {
			samples += b.Len()
		}
		if got := latest(blocks).Count; samples != wantSamples || got != wantCount {
			t.Errorf("got %d samples and the count %d, want %d and %d", samples, got, wantSamples, wantCount)
		}
	}
	flush(0, 4000, 2, 4000)
	flush(4000, 96, 1, 4096)
	flush(3990, 100, 1, 4196)
	flush(5000, 1, 2, 1)
	o := testOptions()
	o.Memory.MaxBytes = 1
	r.totals.Configure(o)
	flush(5000, 1, 1, 2)
	flush(4990, 10, 2, 10)
	r.totals.End()
	if r.totals.Stats().Bytes != 0 {
		t.Errorf("%d bytes are left", r.totals.Stats().Bytes)
	}
}

func TestACumulativeTimersExemplarGoesOnce(t *testing.T) {
	r, p := newRig(t), cumulative(timer("t", 1, 9), 1)
	p.Summary.Exemplars = []metric.Exemplar{{Value: 9, Time: epoch * 1e9, Attachments: "trace_id=a"}}
	if got := latest(r.flush(p)).Exemplars; len(got) != 1 || got[0].Value != 0.009 {
		t.Errorf("got %v", got)
	}
	if got := latest(r.flush(p)).Exemplars; len(got) != 0 {
		t.Errorf("got %v again", got)
	}
}
