package store

import (
	"fmt"
	"math"
	"testing"
	"time"

	"weir/internal/series/mapped"
	"weir/internal/series/origin"
	"weir/internal/sinks/prometheus/exposition"
	"weir/internal/sinks/prometheus/totals"
	"weir/internal/sinks/retention"
	"weir/metric"
)

func (r *rig) expectLeftOut(want totals.LeftOut) {
	r.t.Helper()
	if got := r.Stats().LeftOut; got != want {
		r.t.Errorf("left out %+v, want %+v", got, want)
	}
}

func TestCountersAreCountedOnceAndMerged(t *testing.T) {
	r := newRig(t)
	r.peek(counter("a.b", 2), counter("a_b", 10))
	r.peek(counter("a.b", 3), counter("a_b", 10))
	r.expect("a_b_total 13")
	r.flush(counter("a.b", 4), counter("a_b", 30))
	r.flush(counter("a_b", 1))
	r.expect("a_b_total 35")
	r.flush()
	r.expect()
	if s := r.Stats(); s.Series != 0 || s.Bytes != 0 {
		t.Errorf("an empty store has %+v", s)
	}
}

func TestACounterNeverFalls(t *testing.T) {
	r := newRig(t)
	r.peek(counter("a", 5))
	r.peek(counter("a", 2))
	r.flush(counter("a", 3))
	r.flush(counter("a", -1), metric.Point{Kind: metric.Text, ID: "t"})
	r.flush(counter("a", math.Inf(1)))
	r.expect("a_total 5")
	r.expectLeftOut(totals.LeftOut{Negative: 2, Text: 1})

	created := r.first().Created
	r.flush(counter("a", 1e30))
	r.flush(counter("a", 2))
	if m := r.first(); m.Value != 2 || m.Created <= created || r.Stats().Overflowed != 1 {
		t.Errorf("after an absurd value, got %+v", m)
	}
}

func TestTheLatestGaugeWins(t *testing.T) {
	repeated := func(p *metric.Point) { p.Flags |= origin.Repeated }
	r := newRig(t)
	r.peek(gauge("a.b", 1))
	r.peek(gauge("a_b", 2), gauge("a.b", 1))
	r.expect("a_b 2")
	r.flush(gauge("a_b", 2), gauge("a.b", 3))
	r.expect("a_b 3")
	r.flush(gauge("a_b", 2), with(gauge("a.b", 3), repeated))
	r.flush(with(gauge("a.b", 3), repeated))
	r.expect("a_b 2")
}

func TestASetShowsTheLargerOfTwoIntervals(t *testing.T) {
	set := func(n float64) metric.Point { return metric.Point{Kind: metric.Set, ID: "s", Value: n} }
	r := newRig(t)
	r.flush(set(5))
	r.peek(set(1))
	r.expect("s 5")
	r.peek(set(6))
	r.expect("s 6")
	r.flush(set(6))
	r.flush(set(2))
	r.expect("s 2")
}

func TestRelayedPointsAreTakenOnce(t *testing.T) {
	at := func(p metric.Point, second int64) metric.Point {
		p.Origin, p.Time = metric.Relayed, second*1e9
		return p
	}
	r := newRig(t)
	points := []metric.Point{at(counter("c", 1), 5), at(gauge("g", 1), 5), at(counter("c", 2), 4), at(gauge("g", 2), 4), at(counter("c", 4), 6)}
	r.peek(points[:2]...)
	r.peek(points[:4]...)
	r.flush(points...)
	r.flush()
	r.expect("c_total 7", "g 1")
	r.expectLeftOut(totals.LeftOut{BadTime: 1})
	r.wait(retention.MaxSilence)
	r.flush()
	r.expect()
}

func TestRunningTotals(t *testing.T) {
	r := newRig(t)
	began := r.now.UnixNano()
	total := func(id string, v float64, start int64) metric.Point {
		return metric.Point{Kind: metric.Counter, ID: id, Value: v, Start: start, Rate: 0.2, HasRate: true, Descriptor: &metric.Descriptor{Cumulative: true}}
	}
	r.peek(total("new", 5, began+1), total("restored", 100, began-1), gauge("read;mtype=counter;unit=1", 50))
	r.flush(total("new", 7, began+1), total("restored", 101, began-1), gauge("read;mtype=counter;unit=1", 60))
	r.expect("new_total 7", "read_total 60", "restored_total 3")
	r.flush(total("new", 1, began+2), total("restored", 100, began-1), gauge("read;mtype=counter;unit=1", 4))
	r.expect("new_total 8", "read_total 4", "restored_total 3")
}

func TestASeriesStartsFromZeroAfterItsTTL(t *testing.T) {
	r := newRig(t)
	d := mappedAs(mapped.Summary, func(m *mapped.Options) { m.TTL = 3 * time.Second })
	points := func(start time.Time, values ...float64) []metric.Point {
		all := []metric.Point{counter("c", float64(len(values))), timerOf("t", d, 1, values...)}
		for i := range all {
			all[i].Descriptor, all[i].Start, all[i].Time = d, start.UnixNano(), r.now.UnixNano()
		}
		return all
	}
	first := r.now
	r.peek(points(first, 1, 2)...)
	r.expect("c 2", `t{quantile="0.5"} 1`, "t_sum 3", "t_count 2")
	r.wait(2 * time.Second)
	r.expect()
	second := r.now
	r.peek(points(second, 5, 6, 7)...)
	r.expect("c 3", `t{quantile="0.5"} 6`, "t_sum 18", "t_count 3")
	last := points(second, 5, 6, 7, 8)
	r.Add(r.blocks(points(first, 1, 2, 5, 6, 7, 8)...), r.blocks(last...), r.now)
	r.expect("c 4", `t{quantile="0.5"} 6`, "t_sum 26", "t_count 4")
	if got := r.first().Created; got != second.UnixNano() {
		t.Errorf("created at %d", got)
	}
}

func TestACentreKeepsSeriesBetweenTheirFlushes(t *testing.T) {
	r := newRig(t, func(o *Options) { o.IsCentre = true })
	own := with(gauge("weir.h.up", 1), func(p *metric.Point) { p.Origin = metric.Own })
	r.flush(counter("a", 1))
	r.flush(own)
	r.flush(counter("a", 1))
	r.expect("a_total 2", "weir_up 1")
	r.wait(time.Minute)
	r.flush(own)
	r.expect("weir_up 1")
}

func TestClashingSeriesAreLeftOut(t *testing.T) {
	r := newRig(t)
	summary := mappedAs(mapped.Summary)
	points := []metric.Point{
		timerOf("a", summary, 1, 1), gauge("a", 1), gauge("a_count", 1), gauge("a_bucket", 1),
		gauge("b_sum", 1), timerOf("b", summary, 1, 1), timerOf("a_sum", summary, 1, 1), gauge("weir_up", 9), gauge("extra", 9),
	}
	r.flush(append(points, with(gauge("weir.h.up", 1), func(p *metric.Point) { p.Origin = metric.Own }))...)
	got := r.text(func(w exposition.Writer) {
		w.Family(&exposition.Family{Name: "extra", Type: exposition.Counter})
		w.Metric(&exposition.Metric{Value: 2})
	})
	const want = `# TYPE a summary
a{quantile="0.5"} 1
a_sum 1
a_count 1
# TYPE a_bucket gauge
a_bucket 1
# TYPE b_sum gauge
b_sum 1
# TYPE extra counter
extra 2
# TYPE weir_up gauge
weir_up 1
`
	if got != want {
		t.Errorf("got\n%s", got)
	}
	r.flush(points...)
	r.expectLeftOut(totals.LeftOut{Clash: 12})
}

func TestAFullStoreLeavesOutNewSeriesAndShrinksTimers(t *testing.T) {
	const limit = 64 << 10
	r := newRig(t, func(o *Options) { o.Memory.MaxBytes = limit })
	values := make([]float64, 200)
	for round := range 20 {
		var points []metric.Point
		for i := range values {
			values[i] = math.Exp(float64(round*200+i) / 100)
		}
		for i := range 100 {
			points = append(points, timerOf(fmt.Sprint("t", i), mappedAs(mapped.Observer(1+i%2)), 1, values...))
		}
		r.peek(points...)
		r.flush(points...)
	}
	s := r.Stats()
	if s.Bytes > limit || s.Series < 10 || s.LeftOut.Full < uint64(20*(100-s.Series)) || s.Coarsened == 0 || r.first().Count != 4000 {
		t.Errorf("got %+v, and a count of %d", s, r.first().Count)
	}
	r.flush()
	if s := r.Stats(); s.Bytes != 0 {
		t.Errorf("%d bytes are left", s.Bytes)
	}
}
