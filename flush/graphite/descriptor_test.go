package graphite

import (
	"math"
	"strings"
	"testing"
	"time"

	"weir/flush"
	"weir/flush/internal/flushtest"
	"weir/metric"
)

func TestDescriptors(t *testing.T) {
	const big = 1<<53 + 1
	timer := flushtest.Timer("t", nil, 10, 30)
	for _, c := range []struct {
		point   metric.Point
		want    string
		skipped int
	}{
		{point: flushtest.Integer(metric.Gauge, "g", big), want: "stats.gauges.g 9007199254740993"},
		{point: flushtest.Integer(metric.Gauge, "g;mtype=gauge", -big), want: "g;mtype=gauge -9007199254740993"},
		{point: flushtest.Integer(metric.Counter, "c", big), want: "stats.c 900719925474099.2, stats_counts.c 9007199254740993"},
		{point: flushtest.With(gauge("g", math.Inf(1)), metric.Descriptor{Type: metric.Int64}), skipped: 1},
		{point: flushtest.With(gauge("up", 1), metric.Descriptor{Type: metric.Bool}), want: "stats.gauges.up 1"},
		{point: metric.Point{Kind: metric.Text, ID: "v", Text: "1.2", Flags: metric.Verbatim}},
		{point: flushtest.Running(counter("c", 70), 2), want: "stats.c 2, stats_counts.c 70"},
		{point: flushtest.Running(counter("c", 70), 0), want: "stats_counts.c 70"},
		{point: flushtest.Running(counter("c;mtype=count;unit=B", 70), 2), want: "c;mtype=counter;unit=B 70, c;mtype=rate;unit=B/s 2"},
		{point: flushtest.Running(flushtest.Timer("t;mtype=gauge", nil, 4), 3), want: "t;mtype=counter;stat=count;unit=event 1, " +
			"t;mtype=rate;stat=count;unit=event/s 3, t;mtype=counter;stat=sum 4, t;mtype=gauge;stat=median 4, t;mtype=gauge;stat=max_90 4"},
		{point: flushtest.With(timer, metric.Descriptor{Percentiles: []float64{50}}),
			want: "t.count 2, t.count_ps 0.2, t.sum 40, t.median 20, t.upper_50 10"},
		{point: flushtest.With(timer, metric.Descriptor{Percentiles: []float64{}}), want: "t.count 2, t.count_ps 0.2, t.sum 40, t.median 20"},
		{point: flushtest.With(timer, metric.Descriptor{Buckets: metric.Buckets{Scheme: metric.Unknown}}), want: "t.count 2, t.count_ps 0.2, t.sum 40"},
		{point: flushtest.Relayed(timer, 4*time.Second), want: "t.count 2, t.count_ps 0.5, t.sum 40, t.median 20, t.upper_90 30"},
		{point: flushtest.Relayed(timer, 0), want: "t.count 2, t.sum 40, t.median 20, t.upper_90 30"},
		{point: flushtest.Relayed(counter("c", 8), 4*time.Second), want: "stats.c 2, stats_counts.c 8"},
	} {
		o := flush.Options{Percentiles: []float64{90}, TimerStats: []string{"count", "count_ps", "sum", "median", "upper_percent"}}
		text, skipped := New(o, legacy(), Tagged).Append(nil, flushtest.Block(c.point))
		stamp := " 1700000010\n"
		if c.point.Origin == metric.Relayed {
			stamp = " 1600000000\n"
		}
		got := strings.TrimSuffix(strings.NewReplacer(stamp, ", ", "stats.timers.", "").Replace(string(text)), ", ")
		if got != c.want || skipped != c.skipped {
			t.Errorf("got  %s, with %d skipped\nwant %s, with %d", got, skipped, c.want, c.skipped)
		}
	}
}
