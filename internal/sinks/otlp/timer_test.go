package otlp_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"weir/internal/memory"
	"weir/internal/series/mapped"
	"weir/internal/sinks/otlp"
	"weir/metric"
)

func TestBucketsIncludeTheirUpperBounds(t *testing.T) {
	withSink(t, deltas, func(s *sink) {
		millis := timer("exact", 0, 1, 2, 2.001)
		millis.Flags = metric.Millis
		s.want(s.flush(millis, timerIn(metric.Layout{Exact: 1}, "folded", 1, 1, 2, 2), timer("idle"), timer("signed", -1, 4, 1024)),
			"exact delta exponential ms 0s to 10s: n=4 sum=5.0009999999999994 min=0 max=2.001 scale=6 zero=1 +[-1]1 +[63]1 +[64]1",
			"folded delta exponential 0s to 10s: n=4 sum=6 min=1 max=2 scale=6 +[-1]2 +[63]2",
			"idle delta exponential 0s to 10s: n=0 sum=0",
			"signed delta exponential 0s to 10s: n=3 min=-1 max=1024 scale=4 +[31]1 +[159]1 -[-1]1")
	})
}

func TestACumulativeHistogramScalesDownAndRegainsItsSum(t *testing.T) {
	withSink(t, "max_buckets = 8", func(s *sink) {
		const about = "t cumulative exponential "
		s.want(s.flush(timer("t", 2)), about+"0s to 1ms: n=0 sum=0", about+"0s to 10s: n=1 sum=2 min=2 max=2 scale=6 +[63]1")
		s.want(s.flush(timer("t", 256)), about+"0s to 20s: n=2 sum=258 min=2 max=256 scale=0 +[0]1 +[7]1")
		s.want(s.flush(timer("t", -2)), about+"0s to 30s: n=3 min=-2 max=256 scale=0 +[0]1 +[7]1 -[0]1")
		s.want(s.flush(timer("t", 1)), about+"30s to 30.001s: n=0 sum=0", about+"30s to 40s: n=1 sum=1 min=1 max=1 scale=6 +[-1]1")
	})
}

func TestExplicitBuckets(t *testing.T) {
	bounds := []float64{10, 100, math.Inf(1)}
	view := metric.Descriptor{View: "v", Buckets: metric.Buckets{Scheme: metric.Explicit, Bounds: bounds}}
	exclusive := []float64{math.Nextafter(0.5, 1)}
	mapping := metric.Descriptor{Mapping: &mapped.Options{HasFinalName: true, Observer: mapped.Histogram, Buckets: []float64{0.5}}}
	withSink(t, deltas+"histograms = 'explicit'\nbuckets = [1, 2]", func(s *sink) {
		s.want(s.flush(
			described(timerIn(metric.Layout{Exact: 9, Bounds: bounds}, "exact", 10, 11, 100, 500), view),
			described(timerIn(metric.Layout{Exact: 1, Bounds: bounds}, "folded", 10, 11, 100, 500), view),
			described(timerIn(metric.Layout{Exact: 1, Bounds: exclusive}, "mapped", 0.5, 0.5, 1), mapping),
			timer("plain", 1, 2, 3),
			described(timer("summary", 0.02, 0.25), metric.Descriptor{Mapping: &mapped.Options{HasFinalName: true, Observer: mapped.Summary, Buckets: []float64{0.1}}}),
			described(timer("unknown", 1, 3), metric.Descriptor{Buckets: metric.Buckets{Scheme: metric.Unknown}}),
		),
			"exact delta explicit 0s to 10s: n=4 sum=621 min=10 max=500 [10 100] [1 2 1]",
			"folded delta explicit 0s to 10s: n=4 sum=621 min=10 max=500 [10 100] [1 2 1]",
			"mapped delta explicit 0s to 10s: n=3 sum=2 min=0.5 max=1 [0.5] [2 1]",
			"plain delta explicit 0s to 10s: n=3 sum=6 min=1 max=3 [1 2] [1 1 1]",
			"summary delta explicit 0s to 10s: n=2 sum=0.27 min=0.02 max=0.25 [0.1] [1 1]",
			"unknown delta explicit 0s to 10s: n=2 sum=4 min=1 max=3 [] [2]")
	})
}

func TestOtherBoundsBeginAnotherTotal(t *testing.T) {
	withSink(t, "", func(s *sink) {
		s.flush(timer("t", 1))
		s.want(s.flush(timerIn(metric.Layout{Exact: 9, Bounds: []float64{5}}, "t", 1)), "t cumulative exponential 0s to 10.001s: ended",
			"t cumulative explicit 10.001s to 10.002s: n=0 sum=0 [5] [0 0]", "t cumulative explicit 10.001s to 20s: n=1 sum=1 min=1 max=1 [5] [1 0]")
		s.want(s.flush(timer("t")), "t cumulative explicit 10.001s to 30s: n=1 sum=1 min=1 max=1 [5] [1 0]")
	})
}

func TestAGaugeDistributionNeverAddsUp(t *testing.T) {
	ages := described(timer("t", 1), metric.Descriptor{Type: metric.GaugeDistribution})
	withSink(t, "", func(s *sink) {
		s.flush(ages)
		s.want(s.flush(ages), "t cumulative exponential 10s to 20s: n=1 sum=1 min=1 max=1 scale=6 +[-1]1")
	})
}

func TestACumulativeTimerCountsOnceAcrossARestart(t *testing.T) {
	first, second := running(timer("t", 3), time.Second, 1), running(timer("t", 3, 6), time.Second, 1)
	third := running(timerIn(metric.Layout{Exact: 1}, "t", 3, 3, 6, 6), time.Second, 2)
	withSink(t, "", func(s *sink) {
		s.flush(first)
		s.want(s.flush(second), "t cumulative exponential 1s to 20s: n=2 sum=9 min=3 max=6 scale=6 +[101]1 +[165]1")
		s.restart()
		s.want(s.flush(third), "t cumulative exponential 1s to 30s: n=4 sum=18 min=3 max=6 scale=6 +[101]2 +[165]2")
	})
	withSink(t, deltas, func(s *sink) {
		s.flush(first)
		s.want(s.flush(second), "t delta exponential 10s to 20s: n=1 sum=6 scale=6 +[165]1")
		s.restart()
		s.want(s.flush(third), "t delta exponential 21s to 30s: n=2 sum=9 scale=6 +[101]1 +[165]1")
	})
}

func TestSampledHistogramsKeepTheirTotalsAndRanks(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, keys := range []string{"", deltas} {
		withSink(t, keys, func(s *sink) {
			var all []float64
			var events float64
			var counted uint64
			for range 30 {
				var samples []float64
				for range 1 + random.IntN(300) {
					samples = append(samples, math.Exp(3*random.NormFloat64()))
				}
				p := timerIn(metric.Layout{Exact: 150}, "t", samples...)
				p.Summary.Weight /= 0.3
				events += p.Summary.Weight
				points := s.flush(p)
				got := points[len(points)-1]
				if keys == deltas {
					all, counted = samples, counted+got.fixed(4)
				} else {
					all, counted = append(all, samples...), got.fixed(4)
				}
				if math.Abs(float64(counted)-events) > 0.5001 {
					t.Fatalf("%d of %v events were counted", counted, events)
				}
				checkMedian(t, got, all)
			}
		})
	}
}

func checkMedian(t *testing.T, p dataPoint, samples []float64) {
	offset, counts := bucketsOf(p.fields, 8)
	var total uint64
	median := math.MinInt
	for i, n := range counts {
		total += n
		if median == math.MinInt && 2*total >= p.fixed(4) {
			median = offset + i
		}
	}
	if total != p.fixed(4) || len(counts) > 160 || len(counts) < 80 && scaleOf(p.fields) < 6 {
		t.Fatalf("%d buckets have %d events in %v", len(counts), total, p)
	}
	slices.Sort(samples)
	base, n := math.Exp2(math.Exp2(-float64(scaleOf(p.fields)))), len(samples)
	if math.Pow(base, float64(median)) > samples[min(n/2+2, n-1)] || math.Pow(base, float64(median+1)) < samples[max(n/2-2, 0)] {
		t.Fatalf("the median %v is not in bucket %d of %v", samples[n/2], median, p)
	}
}

func TestExemplars(t *testing.T) {
	const trace, zeros = "4bf92f3577b34da6a3ce929d0e0e4736", "0000000000000000"
	for _, c := range [][3]string{
		{"span_id=00f067aa0ba902b7&trace_id=" + trace, "", trace + "/00f067aa0ba902b7"},
		{"span_id=1234567890123456&trace_id=" + trace, "", trace + "/1234567890123456"},
		{"span_id=255&trace_id=" + trace, "", trace + "/00000000000000ff"},
		{"span_id=1234567890123456&trace_id=18446744073709551615", "", zeros + "ffffffffffffffff/000462d53c8abac0"},
		{"span_id=255&trace_id=1234567890123456", "", zeros + "000462d53c8abac0/00000000000000ff"},
		{"trace_id=18446744073709551616", "", "0000000000000001" + zeros + "/"},
		{"TraceId=A3CE929D0E0E4736&user=%FF", "_name=x&user=y", zeros + "a3ce929d0e0e4736/{name=x,user=\uFFFD}"},
		{"span_id=7&trace_id=none", "", "/{span_id=7,trace_id=none}"},
		{"trace_id=" + zeros, "", "/{trace_id=" + zeros + "}"},
		{"span_id=18446744073709551616&trace_id=1", "", zeros + "0000000000000001/{span_id=18446744073709551616}"},
		{"a=" + strings.Repeat("x", 600) + "&b=1", "", "/{b=1}"},
	} {
		withSink(t, deltas, func(s *sink) {
			p := timer("t", 1)
			p.Summary.Exemplars = []metric.Exemplar{{Value: 1, Attachments: c[0], Dropped: c[1]}}
			s.want(s.flush(p), "t delta exponential 0s to 10s: n=1 sum=1 min=1 max=1 scale=6 +[-1]1 # 1 "+c[2])
		})
	}
}

func TestAFullTableCoarsensAndRefusesButKeepsCounts(t *testing.T) {
	var samples []float64
	for i := range 160 {
		samples = append(samples, math.Exp2(float64(i)/64))
	}
	var points []metric.Point
	for i := range 100 {
		points = append(points, timer(fmt.Sprint("t", i), samples...))
	}
	withSink(t, "", func(s *sink) {
		s.Totals = otlp.Kind{}.NewTotals(s.setup, memory.SinkPlan{Totals: 64 << 10})
		s.flush(points...)
		admitted := s.Stats().Series - 1 // the agent's own is not shown
		sent, stats := s.flush(points[:admitted]...), s.Stats()
		if stats.Bytes > 65<<10 || stats.Coarsened == 0 || int(stats.LeftOut.Full) != 100-admitted || len(sent) != admitted {
			t.Errorf("%d points were sent, with the figures %+v", len(sent), stats)
		}
		for _, p := range sent {
			if p.fixed(4) != 320 {
				t.Errorf("%v has lost counts", p)
			}
		}
	})
	withSink(t, "", func(s *sink) {
		s.Totals = otlp.Kind{}.NewTotals(s.setup, s.setup.Agent.MemoryPlan().Sinks[0])
		s.SetSpare(1 << 20)
		s.flush(points...)
		if s.SetSpare(1<<20) == 0 || s.SetSpare(0) != 0 || len(s.flush(points...)) != 100 || s.Stats().LeftOut.Full > 0 {
			t.Errorf("the series must fit their allowances alone, but the figures are %+v", s.Stats())
		}
	})
}
