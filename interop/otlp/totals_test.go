package otlp

import (
	"fmt"
	"strings"
	"testing"

	"go.opentelemetry.io/collector/pdata/pmetric"
)

const (
	maxBuckets = 40
	maxRequest = 128 << 10
)

// A scenario is seeded traffic through several runs of an agent to one collector.
type scenario struct {
	t           *testing.T
	dir         string
	temporality string
	collector   *collector
	traffic     *traffic
}

func inBothTemporalities(t *testing.T, run func(*testing.T, scenario)) {
	t.Parallel()
	for _, temporality := range []string{"cumulative", "delta"} {
		t.Run(temporality, func(t *testing.T) {
			t.Parallel()
			run(t, scenario{t, t.TempDir(), temporality, startCollector(t), newTraffic()})
		})
	}
}

func (s scenario) start(interval string) *agent {
	return startAgent(s.t, s.dir, fmt.Sprintf(`interval = %q
[[sink]]
type = "otlp"
address = %q
temporality = %q
timeout = "1m"
max_buckets = %d
max_request = "%dB"
`, interval, s.collector.url, s.temporality, maxBuckets, maxRequest))
}

func TestTotalsAreExactAcrossAnOutageAndARestart(t *testing.T) {
	inBothTemporalities(t, func(t *testing.T, s scenario) {
		a := s.start("1s")
		a.send(s.traffic.lines()...)
		waitFor(t, "the first counters", func() bool { return s.collector.has("shop.hits") })

		s.collector.state.Store(overloaded)
		a.send(s.traffic.lines()...)
		a.awaitFailure()
		s.collector.state.Store(unreachable)
		a.awaitFlush()
		a.send(s.traffic.lines()...)
		a.stop()

		a = s.start("1s")
		a.send(s.traffic.lines()...)
		a.awaitFailure()
		s.collector.state.Store(up)
		waitFor(t, "the backlog", func() bool { return a.accounts().Sinks[0].Queued == 0 })
		a.send(s.traffic.lines()...)
		a.stop()
		s.check(s.collector.streams())
	})
}

func TestRestartsInsideAnIntervalCountNothingTwice(t *testing.T) {
	inBothTemporalities(t, func(_ *testing.T, s scenario) {
		for _, state := range []int32{up, unreachable, up, up} {
			s.collector.state.Store(state)
			a := s.start("24h")
			a.send(s.traffic.lines()...)
			a.stop()
		}
		s.check(s.collector.streams())
	})
}

func TestARequestWhoseAnswerIsLostComesAgainUnchanged(t *testing.T) {
	inBothTemporalities(t, func(t *testing.T, s scenario) {
		s.collector.state.Store(unreachable)
		a := s.start("24h")
		a.send(s.traffic.lines()...)
		a.stop()

		s.collector.state.Store(losesAnswer)
		a = s.start("24h")
		a.send(s.traffic.lines()...)
		waitFor(t, "the backlog", func() bool { return a.accounts().Sinks[0].Queued == 0 })
		a.stop()
		got := s.collector.streams()
		repeats, lost := got.withoutRepeats(), s.collector.requests[0].DataPointCount()
		if repeats != lost {
			t.Errorf("%d points came twice, want the %d of the first request", repeats, lost)
		}
		s.check(got)
	})
}

func (c *collector) has(name string) bool {
	for key := range c.streams() {
		if strings.HasPrefix(key, name) {
			return true
		}
	}
	return false
}

func (s scenario) check(got streams) {
	t := s.t
	for key, points := range got {
		s.checkTimes(key, points)
		_, isGauge := s.traffic.gauges[key]
		isOwn := strings.HasPrefix(key, "weir.") || strings.HasPrefix(key, "statsd.")
		if !isOwn && !isGauge && s.traffic.counters[key] == 0 && s.traffic.samples[key] == nil {
			t.Errorf("%s was never sent", key)
		}
	}
	for key, want := range s.traffic.counters {
		var total float64
		for _, p := range parts(got[key]) {
			total += p.value
		}
		if total != want {
			t.Errorf("%s adds up to %v, want %v", key, total, want)
		}
	}
	for key, want := range s.traffic.gauges {
		if points := got[key]; len(points) == 0 || points[len(points)-1].value != want {
			t.Errorf("%s does not end at %v", key, want)
		}
	}
	for key, want := range s.traffic.samples {
		checkHistogram(t, key, got[key], want)
	}
	// A flush is larger than the limit, so a much smaller request would be a waste.
	if size := s.collector.largestRequest; size > maxRequest || size < maxRequest/2 {
		t.Errorf("the largest request has %d bytes, with a limit of %d", size, maxRequest)
	}
}

// checkTimes holds a stream to https://opentelemetry.io/docs/specs/otel/metrics/data-model/#temporality.
func (s scenario) checkTimes(key string, points []point) {
	var previous point
	for _, p := range points {
		isSameTotal := s.temporality == "cumulative" && p.start == previous.start
		switch {
		case p.end <= previous.end:
			s.t.Errorf("%s: a point at %v follows one at %v", key, p.end, previous.end)
		case p.metric.Type() == pmetric.MetricTypeGauge:
		case !strings.EqualFold(p.temporality.String(), s.temporality):
			s.t.Errorf("%s is %v", key, p.temporality)
		case p.start == 0 || p.start > p.end:
			s.t.Errorf("%s: a point is from %v to %v", key, p.start, p.end)
		case !isSameTotal && p.start < previous.end:
			s.t.Errorf("%s: a point from %v overlaps one until %v", key, p.start, previous.end)
		case isSameTotal && (p.count < previous.count || p.count == 0 && p.value < previous.value):
			s.t.Errorf("%s falls at %v without a new start", key, p.end)
		}
		previous = p
	}
}
