package graphite

import (
	"math"
	"strings"
	"testing"

	"weir/flush"
	"weir/flush/internal/flushtest"
	"weir/metric"
)

func legacy() Namespace { return Namespace{Legacy: true} }

func prefixed() Namespace {
	return Namespace{Prefix: "stats", Counter: "counters", Timer: "timers", Gauge: "gauges", Set: "sets"}
}

func counter(id string, v float64) metric.Point { return flushtest.Point(metric.Counter, id, v) }
func gauge(id string, v float64) metric.Point   { return flushtest.Point(metric.Gauge, id, v) }
func set(id string, v float64) metric.Point     { return flushtest.Point(metric.Set, id, v) }

func own(kind metric.Kind, id string, v float64) metric.Point {
	return metric.Point{Origin: metric.Own, Kind: kind, ID: id, Value: v}
}

// check compares an encoder's lines with want, which is indented and has no
// stamps. It returns the number of values skipped.
func check(t *testing.T, e flush.Encoder, want string, points ...metric.Point) int {
	t.Helper()
	const earlier = "earlier 1 1\n"
	text := earlier
	for line := range strings.Lines(strings.TrimSpace(want)) {
		text += strings.TrimSpace(line) + " 1700000010\n"
	}
	got, skipped := e.Append([]byte(earlier), flushtest.Block(points...))
	if string(got) != text {
		t.Errorf("got\n%swant\n%s", got, text)
	}
	return skipped
}

func TestHostAsTag(t *testing.T) {
	check(t, New(flush.Options{HostTag: "web1.example", TimerStats: []string{"upper"}}, legacy(), Tagged), `
		stats.c;host=web1.example 0.5
		stats_counts.c;host=web1.example 5
		stats.gauges.g;az=b;host=web1.example;rack=2 1
		stats.sets.s.count;host=db;weir_host=web1.example 2
		stats.timers.t.upper;host=web1.example 3
		rt;host=web1.example;mtype=gauge;stat=max;unit=ms 4
		rt;host=db;mtype=gauge;stat=max;unit=ms;weir_host=web1.example 5
		statsd.numStats;host=web1.example 6`,
		counter("c", 5), gauge("g;az=b;rack=2", 1), set("s;host=db", 2), flushtest.Timer("t", nil, 3),
		flushtest.Timer("rt;mtype=gauge;unit=ms", nil, 4), flushtest.Timer("rt;host=db;mtype=gauge;unit=ms", nil, 5),
		own(metric.Gauge, "statsd.numStats", 6))
}

func TestHostAsPrefixStartsEveryPath(t *testing.T) {
	own := flushtest.Block(own(metric.Gauge, "statsd.numStats", 6), own(metric.Counter, "weir.h.read", 7))
	for _, namespace := range []Namespace{legacy(), prefixed(), {}} {
		for _, block := range []*metric.Block{flushtest.Mixed(1), own} {
			plain, _ := New(flush.Options{}, namespace, Tagged).Append(nil, block)
			var want strings.Builder
			for line := range strings.Lines(string(plain)) {
				want.WriteString("web1_example." + line)
			}
			got, _ := New(flush.Options{HostPrefix: "web1.example"}, namespace, Tagged).Append(nil, block)
			if len(got) == 0 || string(got) != want.String() {
				t.Errorf("%+v: got\n%swant\n%s", namespace, got, &want)
			}
		}
	}
}

func TestOverflowedValuesAreSkippedAndCounted(t *testing.T) {
	e := New(flush.Options{TimerStats: []string{"upper", "sum", "sum_squares"}}, legacy(), Tagged)
	skipped := check(t, e, `
		stats.timers.t.upper 1e+308
		rt;mtype=gauge;stat=max 1e+308
		stats.gauges.sound 1`,
		counter("c", math.Inf(1)), gauge("g", math.NaN()), gauge("m;mtype=gauge", math.Inf(-1)),
		flushtest.Timer("t", nil, 1e308, 1e308), flushtest.Timer("rt;mtype=gauge", nil, 1e308, 1e308), gauge("sound", 1))
	// A count and its rate, two gauges, two sums, and the one sum of squares that has a name.
	if skipped != 7 {
		t.Errorf("skipped %d values, want 7", skipped)
	}
	if skipped := check(t, e, "stats.gauges.sound 1", gauge("sound", 1)); skipped != 0 {
		t.Errorf("skipped %d values of the next block, want 0", skipped)
	}
}

func TestNoAllocationForAPoint(t *testing.T) {
	flushtest.CheckAllocations(t, New(flush.Options{Percentiles: []float64{90, -10}, HostTag: "web1"}, prefixed(), Tagged))
}

func BenchmarkAppend(b *testing.B) {
	flushtest.Benchmark(b, New(flush.Options{Percentiles: []float64{90}}, legacy(), Tagged))
}
