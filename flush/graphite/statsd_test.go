package graphite

import (
	"math"
	"testing"

	"weir/flush"
	"weir/flush/internal/flushtest"
	"weir/metric"
)

func TestNamespaces(t *testing.T) {
	for _, c := range []struct {
		name      string
		namespace Namespace
		want      string
	}{
		{"legacy ignores prefixes", Namespace{Legacy: true, Prefix: "p", Counter: "p", Timer: "p", Gauge: "p", Set: "p"}, `
			stats.c;k=v 0.5
			stats_counts.c;k=v 5
			stats.gauges.g -1.5
			stats.sets.s.count 2
			stats.timers.t.upper;k=v 3
			statsd.numStats 4
			weir.h.read 6`},
		{"prefixed", prefixed(), `
			stats.counters.c.rate;k=v 0.5
			stats.counters.c.count;k=v 5
			stats.gauges.g -1.5
			stats.sets.s.count 2
			stats.timers.t.upper;k=v 3
			stats.statsd.numStats 4
			weir.h.read 6`},
		{"only a global prefix", Namespace{Prefix: "a.b"}, `
			a.b.c.rate;k=v 0.5
			a.b.c.count;k=v 5
			a.b.g -1.5
			a.b.s.count 2
			a.b.t.upper;k=v 3
			a.b.statsd.numStats 4
			weir.h.read 6`},
		{"no global prefix", Namespace{Counter: "n", Timer: "ms"}, `
			n.c.rate;k=v 0.5
			n.c.count;k=v 5
			g -1.5
			s.count 2
			ms.t.upper;k=v 3
			statsd.numStats 4
			weir.h.read 6`},
		{"legacy with a suffix", Namespace{Legacy: true, Suffix: "eu"}, `
			stats.c.eu;k=v 0.5
			stats_counts.c.eu;k=v 5
			stats.gauges.g.eu -1.5
			stats.sets.s.count.eu 2
			stats.timers.t.upper.eu;k=v 3
			statsd.numStats.eu 4
			weir.h.read.eu 6`},
		{"only a suffix", Namespace{Suffix: "eu.a"}, `
			c.rate.eu.a;k=v 0.5
			c.count.eu.a;k=v 5
			g.eu.a -1.5
			s.count.eu.a 2
			t.upper.eu.a;k=v 3
			statsd.numStats.eu.a 4
			weir.h.read.eu.a 6`},
	} {
		t.Run(c.name, func(t *testing.T) {
			check(t, New(flush.Options{TimerStats: []string{"upper"}}, c.namespace, Tagged), c.want,
				counter("c;k=v", 5), gauge("g", -1.5), set("s", 2), flushtest.Timer("t;k=v", nil, 3),
				own(metric.Gauge, "statsd.numStats", 4), own(metric.Counter, "weir.h.read", 6))
		})
	}
}

func TestTimers(t *testing.T) {
	bounds := []float64{0.5, 30, math.Inf(1)}
	check(t, New(flush.Options{Percentiles: []float64{99.9, -50}}, legacy(), Tagged), `
		stats.timers.t.count 2
		stats.timers.t.count_ps 0.2
		stats.timers.t.lower 10
		stats.timers.t.upper 30
		stats.timers.t.sum 40
		stats.timers.t.sum_squares 1000
		stats.timers.t.mean 20
		stats.timers.t.median 20
		stats.timers.t.std 10
		stats.timers.t.count_99_9 2
		stats.timers.t.mean_99_9 20
		stats.timers.t.upper_99_9 30
		stats.timers.t.sum_99_9 40
		stats.timers.t.sum_squares_99_9 1000
		stats.timers.t.count_top50 1
		stats.timers.t.mean_top50 30
		stats.timers.t.lower_top50 30
		stats.timers.t.sum_top50 30
		stats.timers.t.sum_squares_top50 900
		stats.timers.t.histogram.bin_0_5 0
		stats.timers.t.histogram.bin_30 1
		stats.timers.t.histogram.bin_inf 1
		stats.timers.idle.count 0
		stats.timers.idle.count_ps 0`,
		flushtest.Timer("t", bounds, 30, 10), flushtest.Timer("idle", bounds))
}

func TestMetaTagsAreLeftOut(t *testing.T) {
	check(t, New(flush.Options{}, legacy(), Tagged), "stats.gauges.g;k=v 1", metric.Point{Kind: metric.Gauge, ID: "g;k=v", Meta: ";pid=7", Value: 1})
}
