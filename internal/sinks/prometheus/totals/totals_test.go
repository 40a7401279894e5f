package totals

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"weir/internal/testkit/heap"
	"weir/metric"
)

func TestACountersLife(t *testing.T) {
	r, g := newRig(t), gauge("g", 1)
	r.expect(r.flush(counter("c", 3)), "c_total 0 @2", "c_total 3 @10000")
	r.expect(r.flush(counter("c", 0.5)), "c_total 3.5 @20000")
	r.expect(r.flush(counter("c", -2)), "c_total 3.5 @30000")
	r.expect(r.flush(counter("c", math.Inf(1)), gauge("g", math.NaN())), "c_total 3.5 @40000")
	r.expect(r.flush(g), "g 1 @50000", "c_total stale @50000")
	r.expect(r.flush(g, counter("c", 1)), "g 1 @60000", "c_total 0 @50002", "c_total 1 @60000")
	r.expect(r.totals.End(), "g stale @60001", "c_total stale @60001")
	if got, want := r.totals.Stats(), (Stats{LeftOut: LeftOut{Negative: 1}, Overflowed: 2}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestTimesRiseInShortAndLongIntervals(t *testing.T) {
	r := newRig(t)
	flush := func(length time.Duration) []*metric.Block {
		r.now = r.now.Add(length)
		return r.totals.Add(pack(r.now.Add(-length), r.now, counter("c", 1)), r.now)
	}
	r.expect(flush(time.Microsecond), "c_total 0 @2", "c_total 1 @3")
	r.expect(flush(0), "c_total 2 @4")
	r.expect(r.totals.End(), "c_total stale @5")
	r.expect(flush(2*time.Hour), "c_total 0 @6900000", "c_total 1 @7200000")
	r.now = r.now.Add(-time.Hour)
	r.expect(flush(time.Second), "c_total 2 @3601000")
}

func TestASeriesThatIsNotRepeatedMayPause(t *testing.T) {
	r, c := newRig(t), counter("c", 1)
	c.Flags = metric.Once
	text := metric.Point{Kind: metric.Text, ID: "t"}
	r.flush(c)
	r.expect(r.flush(text))
	r.expect(r.flush(c), "c_total 2 @30000")
	for range 60 {
		r.expect(r.flush(text))
	}
	r.expect(r.flush(text), "c_total stale @640000")
	if n := r.totals.Stats().LeftOut.Text; n != 62 {
		t.Errorf("%d texts are counted", n)
	}
}

func TestACentresLateFlushesEndNoOtherSeries(t *testing.T) {
	r, figure := newRig(t), own(gauge("weir.h.series", 1))
	start := r.now
	r.flush(figure)
	r.flush(figure)
	r.expect(r.totals.Add(pack(start, start.Add(10*time.Second), counter("c", 1)), r.now), "c_total 0 @2", "c_total 1 @10000")
	r.expect(r.flush(figure), "weir_series 1 @30000")
	r.expect(r.totals.Add(pack(start.Add(10*time.Second), start.Add(20*time.Second), counter("c", 1)), r.now), "c_total 2 @20000")
}

func TestACentresRestartKeepsItsSamplesInOrder(t *testing.T) {
	r := newRig(t)
	at := func(seconds int64) time.Time { return time.Unix(epoch+seconds, 0) }
	flush := func(start, now int64) []*metric.Block {
		return r.totals.Add(pack(at(start), at(start+10), counter("c", 1)), at(now))
	}
	r.expect(flush(0, 15), "c_total 0 @2", "c_total 1 @10000")
	r.expect(flush(10, 15), "c_total 2 @15000")
	r.expect(r.totals.End(), "c_total stale @15001")
	r.totals = New(testOptions(), at(16))
	r.expect(flush(0, 40), "c_total 0 @16002", "c_total 1 @16003")
	r.expect(flush(10, 50), "c_total 2 @20000")
}

func TestCumulativeCounters(t *testing.T) {
	r := newRig(t)
	r.expect(r.flush(cumulative(counter("new", 2), 1), cumulative(counter("restored", 100), -500)),
		"new_total 0 @2", "new_total 2 @10000", "restored_total 100 @10000")
	r.expect(r.flush(cumulative(counter("new", 5), 1), cumulative(counter("restored", 200), 15)),
		"new_total 5 @20000", "restored_total 0 @10002", "restored_total 200 @20000")
	r.expect(r.flush(counter("new", 1)), "new_total 6 @30000", "restored_total stale @30000") // its view has changed
}

func TestACumulativeCountersFallIsNoReset(t *testing.T) {
	r := newRig(t)
	flush := func(v float64, start int64) []*metric.Block { return r.flush(cumulative(counter("c", v), start)) }
	r.expect(flush(100, 1), "c_total 0 @2", "c_total 100 @10000")
	r.expect(flush(90, 1), "c_total 100 @20000")
	r.expect(flush(92, 1), "c_total 102 @30000")
	r.expect(flush(50, 5), "c_total 102 @40000") // a roll-up has lost its oldest member
	r.expect(flush(51, 5), "c_total 103 @50000")
	r.expect(flush(-5, 55), "c_total 0 @50002", "c_total 0 @60000")
	r.expect(flush(-4, 55), "c_total 1 @70000")
	if n := r.totals.Stats().LeftOut.Negative; n != 3 {
		t.Errorf("%d falls are counted", n)
	}
}

func TestAHugeValueHidesNoLaterOnes(t *testing.T) {
	for _, huge := range []float64{1e18, math.MaxUint64, 1e300} {
		r := newRig(t)
		r.flush(counter("c", huge), timer("t", 1, huge*1000))
		r.expect(r.flush(counter("c", 1), timer("t", 1, 500)),
			"c_total 0 @10002", "c_total 1 @20000",
			"t_seconds histogram: count 0, sum 0 @10002", "t_seconds histogram: count 1, sum 0.5 @20000")
	}
	r := newRig(t)
	r.flush(counter("c", 1e15), counter("full", math.MaxFloat64))
	r.expect(r.flush(counter("c", 1), counter("full", 1e308)), "c_total 1000000000000001 @20000", "full_total 0 @10002", "full_total 1e+308 @20000")
}

func TestRelayedPoints(t *testing.T) {
	r := newRig(t)
	blocks := r.flush(gauge("a", 1),
		relayed(gauge("g", 1), -20), relayed(gauge("g", 2), -10), relayed(gauge("g", 3), -10), relayed(gauge("g", 4), -15),
		relayed(gauge("old", 1), -3000), relayed(gauge("ahead", 1), 311),
		relayed(counter("c", 1), -10), relayed(counter("c", 2), -30), own(gauge("weir.h.series", 1)))
	if len(blocks) != 3 {
		t.Fatalf("%d requests", len(blocks))
	}
	r.expect(blocks[1:2], "g 1 @-20000", "g 2 @-10000", "c_total 0 @-10001", "c_total 1 @-10000", "c_total 3 @-9999")
	if n := r.totals.Stats().LeftOut.BadTime; n != 4 {
		t.Errorf("%d are counted as left out", n)
	}
	r.now = r.now.Add(time.Hour)
	r.expect(r.flush(gauge("a", 1), own(gauge("weir.h.series", 1))), "a 1 @3620000", "weir_series 1 @3620000")
	if n := r.totals.Stats().Series; n != 2 {
		t.Errorf("%d series are kept", n)
	}
}

func TestNewSeriesPastTheLimitAreCounted(t *testing.T) {
	r, o := newRig(t), testOptions()
	o.Memory.MaxBytes = seriesSize + 1
	r.totals.Configure(o)
	r.expect(r.flush(gauge("a", 1), gauge("b", 2)), "a 1 @10000")
	r.expect(r.flush(gauge("b", 2)), "a stale @20000")
	r.expect(r.flush(gauge("b", 2)), "b 2 @30000")
	r.expect(r.flush(gauge("b", 2), own(gauge("weir.h.series", 1))), "b 2 @40000", "weir_series 1 @40000")
	if n := r.totals.Stats().LeftOut.Full; n != 2 {
		t.Errorf("%d are counted", n)
	}
}

func manySeries(n int) (points []metric.Point) {
	for i := range n {
		id := fmt.Sprintf("shop.endpoint%d;env=prod;route=/a", i)
		if i%10 == 0 {
			points = append(points, timer(id, 1, 3, 5, 8, 13, 21, 34, 55, 89))
		} else {
			points = append(points, counter(id, 1))
		}
	}
	return points
}

func TestBytesAreThoseOfTheHeap(t *testing.T) {
	r := newRig(t)
	flush := pack(r.now, r.now.Add(time.Second), manySeries(30_000)...)
	before := heap.Live()
	r.totals.Add(flush, r.now)
	if ratio := float64(heap.Live()-before) / float64(r.totals.Stats().Bytes); ratio < 0.7 || ratio > 1.1 {
		t.Errorf("the totals take %.2f times what they count", ratio)
	}
	runtime.KeepAlive(flush)
}

func TestNewSettingsEndTheOldSeries(t *testing.T) {
	type form struct {
		instance  string
		isClassic bool
	}
	const classic = `t_seconds_bucket{instance="h",le="+Inf"} t_seconds_bucket{instance="h",le="0.1"} t_seconds_bucket{instance="h",le="1"} ` +
		`t_seconds_count{instance="h"} t_seconds_sum{instance="h"}`
	for _, c := range []struct {
		from, to form
		want     string
	}{
		{form{"h", false}, form{"h", false}, ""},
		{form{"h", false}, form{"h", true}, `t_seconds{instance="h"}`},
		{form{"h", true}, form{"h", false}, classic},
		{form{"h", false}, form{"new", false}, `c_total{instance="h"} t_seconds{instance="h"}`},
		{form{"h", true}, form{"new", false}, `c_total{instance="h"} ` + classic},
	} {
		r, o := newRig(t), testOptions()
		o.Instance, o.IsClassic = c.from.instance, c.from.isClassic
		r.totals.Configure(o)
		r.flush(counter("c", 1), timer("t", 1, 5), relayed(gauge("g", 1), 5))
		o.Instance, o.IsClassic = c.to.instance, c.to.isClassic
		r.reader = NewReader(o.Instance, o.IsClassic)
		var got []string
		for _, b := range r.stored(r.totals.Configure(o)) {
			r.reader.Each(b, func(s Sample) {
				row := s.describe()
				got = append(got, row.Series)
				if row.Value != "stale" || s.Native != nil || s.Time != epoch*1000+10001 {
					t.Errorf("%v: %v at %d", c, row, s.Time)
				}
			})
		}
		slices.Sort(got)
		if strings.Join(got, " ") != c.want {
			t.Errorf("%v ends %v", c, got)
		}
		if rows := r.reader.Describe(r.flush(counter("c", 1))); rows[0].Value != "2" {
			t.Errorf("%v: the totals are then %v", c, rows)
		}
	}
}

func TestAHugeValueDoesNotHideARowsGrowth(t *testing.T) {
	r := newRig(t)
	var got []string
	for _, rate := range []float64{math.MaxUint64 / 10.0, 0.5, 0, 0.3} {
		p := cumulative(counter("c", math.MaxUint64), 0)
		p.Rate, p.HasRate = rate, true
		rows := r.reader.Describe(r.flush(p))
		got = append(got, rows[len(rows)-1].Value)
	}
	if want := []string{"5", "5", "8"}; !slices.Equal(got[1:], want) {
		t.Errorf("got %v, want the huge value and then %v", got, want)
	}
}

func BenchmarkAdd(b *testing.B) {
	const series = 100_000
	totals, now := New(testOptions(), time.Time{}), time.Unix(epoch, 0)
	flush := pack(now, now.Add(time.Second), manySeries(series)...)
	totals.Add(flush, now)
	b.ReportAllocs()
	for b.Loop() {
		totals.Add(flush, now)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*series), "ns/series")
}

func TestStoredMarkersAreReadAsInTheFirstRelease(t *testing.T) {
	now := time.Unix(epoch, 0)
	blocks := pack(now, now, metric.Point{Kind: metric.Gauge, ID: "a", Flags: 0b010}, metric.Point{Kind: metric.Gauge, ID: "b", Flags: 0b110, Meta: "old"})
	want := []Row{{`a{instance="h"}`, "stale"}, {`b{instance="old"}`, "stale"}}
	if got := NewReader("h", false).Describe(blocks); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
