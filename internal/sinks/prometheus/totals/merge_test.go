package totals

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"weir/metric"
)

func conventionalOptions() Options {
	o := testOptions()
	o.IsConventional = true
	return o
}

func newConventionalRig(t *testing.T) *rig {
	r := newRig(t)
	r.totals.Configure(conventionalOptions())
	return r
}

func TestSeriesThatEscapeAlikeHaveOneSampleAFlush(t *testing.T) {
	r := newConventionalRig(t)
	points := []metric.Point{
		counter("a.b", 1), timer("t.x", 1, 250), gauge("g.x", 7), counter("a_b", 2), timer("t_x", 2, 500), gauge("g_x", 8), counter("a-b.total", 4),
	}
	r.expect(r.flush(points...), "a_b_total 0 @2", "a_b_total 7 @10000", "g_x 8 @10000",
		"t_x_seconds histogram: count 0, sum 0 @2", "t_x_seconds histogram: count 3, sum 1.25 @10000")
	slices.Reverse(points)
	r.expect(r.flush(points...), "a_b_total 14 @20000", "g_x 8 @20000", "t_x_seconds histogram: count 6, sum 2.5 @20000")
	r.expect(r.flush(counter("a.b", 1)), "a_b_total 15 @30000", "g_x stale @30000", "t_x_seconds stale @30000")
}

func TestMergedRunningTotalsAddTheirGrowth(t *testing.T) {
	r := newConventionalRig(t)
	r.expect(r.flush(cumulative(counter("a.b", 10), 0), cumulative(counter("a_b", 100), 0), counter("a-b", 1)), "a_b_total 0 @2", "a_b_total 111 @10000")
	r.expect(r.flush(counter("a-b", 1), cumulative(counter("a_b", 120), 0), cumulative(counter("a.b", 15), 0)), "a_b_total 137 @20000")
	r.expect(r.flush(cumulative(counter("a_b", 121), 0)), "a_b_total 138 @30000")

	r = newConventionalRig(t)
	r.flush(cumulative(timer("t.x", 1, 1000), 0), cumulative(timer("t_x", 1, 2000), 0))
	r.expect(r.flush(cumulative(timer("t_x", 1, 2000, 2000), 0), cumulative(timer("t.x", 1, 1000), 0)), "t_x_seconds histogram: count 3, sum 5 @20000")
}

func TestRelayedCountsJoinTheAggregatedSeriesOfTheirName(t *testing.T) {
	r := newConventionalRig(t)
	r.expect(r.flush(relayed(counter("c", 1), 5)), "c_total 0 @4999", "c_total 1 @5000")
	r.expect(r.flush(counter("c", 2), relayed(counter("c", 4), 15)), "c_total 3 @20000")
	r.expect(r.flush(counter("c", 0)), "c_total 7 @30000")
}

func TestANameHasOneType(t *testing.T) {
	r := newConventionalRig(t)
	first := []metric.Point{counter("c", 1), timer("t", 1), gauge("u.seconds.sum", 1), own(gauge("weir.h.g", 1))}
	later := []metric.Point{gauge("c.total", 1), gauge("c.total;k=v", 1), gauge("t.seconds.count", 1), timer("u", 1), gauge("weir.g", 2)}
	r.flush(first...)
	r.expect(r.flush(append(later, first...)...), "c_total 2 @20000", "t_seconds histogram: count 0, sum 0 @20000", "u_seconds_sum 1 @20000", "weir_g 1 @20000")
	if got := r.totals.Stats().LeftOut; got != (LeftOut{Clash: 5}) {
		t.Errorf("left out: %+v", got)
	}
	r.flush(gauge("other", 1))
	r.expect(r.flush(gauge("c.total", 5)), "c_total 5 @40000", "other stale @40000")
}

func TestAChangeOfNamingEndsTheOldSeries(t *testing.T) {
	r := newRig(t)
	backlog := r.flush(counter("a_b", 1))
	backlog = append(backlog, r.stored(r.totals.Configure(conventionalOptions()))...)
	backlog = append(backlog, r.flush(counter("a_b", 2))...)
	want := []Row{{`a_b_total{instance="h",weir_id="counter a_b"}`, "stale"}, {`a_b_total{instance="h"}`, "2"}}
	if got := r.reader.Describe(backlog); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestMergingKeepsSamplesInOrderAndGivesBackItsMemory(t *testing.T) {
	for seed := range uint64(100) {
		rng, r, o := rand.New(rand.NewPCG(seed, 5)), newRig(t), testOptions()
		store := head{map[string]int64{}, map[string]bool{}}
		for step := range 30 {
			if step == 0 || rng.IntN(4) == 0 {
				o.Instance, o.IsClassic, o.IsConventional, o.HasMappings = fmt.Sprint("h", rng.IntN(2)), rng.IntN(2) == 0, rng.IntN(4) > 0, true
				markers := r.stored(r.totals.Configure(o))
				r.reader = NewReader(o.Instance, o.IsClassic)
				store.take(t, r.reader, markers)
			}
			points := []metric.Point{gauge("always", 1)}
			for _, name := range []string{"a.b", "a_b", "a.b.total", "a.b.count", "a.b.seconds"} {
				all := []metric.Point{
					counter(name, 1), cumulative(counter(name, float64(step)), 0), gauge(name, 1), timer(name, 1, 5), cumulative(timer(name, 1, 5), 0),
					mappedTimer(name, histogramOptions(float64(rng.IntN(2))+0.5), 1, 5), mappedTimer(name, summaryOptions(), 1, 5),
				}
				points = append(points, all[rng.IntN(len(all))])
			}
			store.take(t, r.reader, r.flush(points...))
		}
		store.take(t, r.reader, r.stored(r.totals.End()))
		if stats := r.totals.Stats(); len(store.live) > 0 || stats.Bytes != 0 || stats.Series != 0 {
			t.Fatalf("seed %d leaves %+v, and open %v", seed, stats, slices.Sorted(maps.Keys(store.live)))
		}
	}
}
