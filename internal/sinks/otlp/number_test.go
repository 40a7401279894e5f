package otlp_test

import (
	"math"
	"testing"
	"time"

	"weir/internal/sinks/prometheus/totals"
	"weir/metric"
)

func TestACumulativeSumBeginsAddsUpAndEnds(t *testing.T) {
	withSink(t, "", func(s *sink) {
		s.want(s.flush(counter("a", 2), gauge("g", 7)), "a cumulative sum 0s to 1ms: 0", "a cumulative sum 0s to 10s: 2", "g gauge at 10s: 7")
		s.want(s.flush(counter("a", 3)), "a cumulative sum 0s to 20s: 5", "g gauge at 20s: ended")
		s.want(s.flush(counter("a", -1)), "a cumulative sum 0s to 30s: 5")
		s.want(s.flush(), "a cumulative sum 0s to 40s: ended")
		s.want(s.flush(counter("a", 1)), "a cumulative sum 40s to 40.001s: 0", "a cumulative sum 40s to 50s: 1")
		s.want(s.read(s.End()), "a cumulative sum 40s to 50.001s: ended")
		if got := s.Stats(); got != (totals.Stats{LeftOut: totals.LeftOut{Negative: 1}}) {
			t.Errorf("the figures are %+v", got)
		}
	})
}

func TestDeltasAbut(t *testing.T) {
	withSink(t, deltas, func(s *sink) {
		once := counter("a", 2)
		once.Flags = metric.Once
		s.want(s.flush(once), "a delta sum 0s to 10s: 2")
		s.want(s.flush())
		s.want(s.flush(once), "a delta sum 10s to 30s: 2")
		s.want(s.flush(counter("a", -4)), "a delta sum 30s to 40s: 0")
		s.restart()
		s.opened = s.opened.Add(-5 * time.Second) // as at a centre, which flushes the interval again
		s.want(s.flush(counter("a", 1)), "a delta sum 41s to 50s: 1")
		s.want(s.read(s.End()))
	})
}

func TestAStepBackOfTheClockBeginsAnotherTotal(t *testing.T) {
	withSink(t, "", func(s *sink) {
		s.flush(counter("a", 2))
		now := epoch.Add(-time.Hour)
		blocks := s.Add(pack(metric.Period{Start: now.Add(-interval), End: now, Interval: interval}, counter("a", 1)), now)
		s.want(s.read(blocks), "a cumulative sum -1h0m10s to -1h0m9.999s: 0", "a cumulative sum -1h0m10s to -1h0m0s: 1")
	})
}

func TestIntegersStayExactUntilTheyOverflow(t *testing.T) {
	integer := func(n int64) metric.Point {
		return metric.Point{ID: "a", Value: float64(n), Int: n, Descriptor: &metric.Descriptor{Type: metric.Int64}}
	}
	withSink(t, "", func(s *sink) {
		s.flush(integer(1 << 60))
		s.want(s.flush(integer(1)), "a cumulative sum 0s to 20s: int 1152921504606846977")
		s.want(s.flush(integer(math.MaxInt64)), "a cumulative sum 20s to 20.001s: int 0", "a cumulative sum 20s to 30s: int 9223372036854775807")
	})
}

func TestWhatIsLeftOutIsCounted(t *testing.T) {
	withSink(t, "max_labels = 7", func(s *sink) {
		s.want(s.flush(metric.Point{ID: "t", Kind: metric.Text, Text: "x"}, gauge("inf", math.Inf(1)), gauge("g;a=1", 1), gauge("g;a=1;b=2", 1),
			relayed(gauge("old", 1), -time.Hour), relayed(gauge("early", 1), time.Hour)), "g{a=1} gauge at 10s: 1")
		want := totals.LeftOut{Text: 1, BadTime: 2}
		want.TooManyLabels = 1
		if got := s.Stats(); got.LeftOut != want || got.Overflowed != 1 {
			t.Errorf("the figures are %+v", got)
		}
	})
}

func TestARunningTotalCountsOnceAcrossARestart(t *testing.T) {
	withSink(t, "", func(s *sink) {
		s.want(s.flush(running(counter("a", 2), time.Second, 2)), "a cumulative sum 1s to 1.001s: 0", "a cumulative sum 1s to 10s: 2")
		s.restart()
		s.want(s.flush(running(counter("a", 9), time.Second, 7)), "a cumulative sum 1s to 20s: 9")
	})
	withSink(t, deltas, func(s *sink) {
		s.want(s.flush(running(counter("a", 2), time.Second, 2)), "a delta sum 0s to 10s: 2")
		s.want(s.flush(running(counter("a", 5), time.Second, 3)), "a delta sum 10s to 20s: 3")
		s.restart()
		s.want(s.flush(running(counter("a", 12), time.Second, 7)), "a delta sum 21s to 30s: 7")
		s.want(s.flush(running(counter("a", 1), 35*time.Second, 1)), "a delta sum 30s to 40s: 1")
	})
}

func TestAMetrics20CounterIsASum(t *testing.T) {
	const id, stream = "sent;mtype=counter;unit=B", "sent{mtype=counter,unit=B} "
	withSink(t, "", func(s *sink) {
		s.want(s.flush(gauge(id, 100)), stream+"cumulative sum By 10s to 10s: 100")
		s.want(s.flush(gauge(id, 130)), stream+"cumulative sum By 10s to 20s: 130")
		s.want(s.flush(gauge(id, 5)), stream+"cumulative sum By 20s to 20.001s: 0", stream+"cumulative sum By 20s to 30s: 5")
	})
	withSink(t, deltas, func(s *sink) {
		s.want(s.flush(gauge(id, 100)), stream+"delta sum By 0s to 10s: 0")
		s.want(s.flush(gauge(id, 130)), stream+"delta sum By 10s to 20s: 30")
		s.want(s.flush(gauge(id, 5)), stream+"delta sum By 20s to 30s: 5")
	})
}

func TestRelayedCountsAreKeptInOrder(t *testing.T) {
	points := []metric.Point{
		relayed(counter("a", 1), 5*time.Second), relayed(counter("a", 2), 8*time.Second), relayed(counter("a", 4), 6*time.Second),
		relayed(gauge("g", 1), -time.Minute), relayed(gauge("g", 2), -2*time.Minute),
	}
	withSink(t, deltas, func(s *sink) {
		s.want(s.flush(points...), "a delta sum 0s to 5s: 1", "a delta sum 5s to 8s: 2", "a delta sum 8s to 8.001s: 4", "g gauge at -1m0s: 1")
	})
	withSink(t, "", func(s *sink) {
		s.flush(points...)
		s.want(s.flush(relayed(counter("a", 8), 15*time.Second)), "a cumulative sum 0s to 15s: 15")
		s.want(s.read(s.End()))
	})
}

func TestAGaugesLastValueInASecondIsKept(t *testing.T) {
	withSink(t, "", func(s *sink) {
		at := func(value float64, second int) metric.Point {
			return relayed(gauge("g", value), time.Duration(second)*time.Second)
		}
		s.want(s.flush(at(1, 5), at(2, 5), at(2, 5), at(3, 4), at(4, 6)), "g gauge at 5s: 1", "g gauge at 5.001s: 2", "g gauge at 6s: 4")
	})
}

func TestAReloadKeepsTotalsUnlessTheStreamsChange(t *testing.T) {
	withSink(t, "", func(s *sink) {
		s.flush(counter("a", 2))
		s.want(s.read(s.Reconfigure(setupOf(s, "max_buckets = 20"), ample())))
		s.want(s.flush(counter("a", 1)), "a cumulative sum 0s to 20s: 3")

		s.setup = setupOf(s, deltas+`resource = { "service.name" = "shop", "host.name" = "" }`)
		ended, next := s.read(s.Reconfigure(s.setup, ample())), s.flush(counter("a", 1))
		s.want(ended, "a cumulative sum 0s to 20.001s: ended")
		s.want(next, "a delta sum 20.001s to 30s: 1")
		got := ended[0].resource + next[0].resource
		if got != "{host.name=web1,service.instance.id=web1,service.name=weir}{service.instance.id=web1,service.name=shop}" {
			t.Errorf("the resources are %s", got)
		}
	})
}

func TestABacklogKeepsItsTypeOfSum(t *testing.T) {
	withSink(t, deltas+"monotonic = false", func(s *sink) {
		s.setup = setupOf(s, "") // which only the encoder gets
		s.want(s.flush(counter("a", -2)), "a delta sum that can fall 0s to 10s: -2")
	})
}

func TestACentresOwnFlushEndsNoneOfItsHostsStreams(t *testing.T) {
	withSink(t, "[fleet]\nwait = '5s'", func(s *sink) {
		s.flush(counter("a", 2))
		s.want(s.flush())
		s.want(s.flush(counter("a", 1)), "a cumulative sum 0s to 30s: 3")
	})
}
