package interop

import (
	"errors"
	"net/netip"
	"testing"
	"time"

	"github.com/DataDog/datadog-go/v5/statsd"
)

// Whatever the client aggregates by itself, whisper must end up with the same values.
func TestDatadogGo(t *testing.T) {
	t.Parallel()
	for name, options := range map[string][]statsd.Option{
		"defaults":       nil,
		"no aggregation": {statsd.WithoutClientSideAggregation()},
		"packed values":  {statsd.WithExtendedClientSideAggregation(), statsd.WithCardinality(statsd.CardinalityLow)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := startCarbon(t)
			end := store(t, c, func(to netip.AddrPort) { sendDatadog(t, to, options) }, points{
				"stats_counts.hits;az=b;env=prod":           8,
				"stats.hits;az=b;env=prod":                  2,
				"stats_counts.hits":                         1,
				"stats.gauges.level;az=b;env=prod":          12.5,
				"stats.sets.peers.count;az=b;env=prod":      2,
				"stats.timers.query.count;az=b;env=prod":    500,
				"stats.timers.query.median;az=b;env=prod":   250.5,
				"stats.timers.query.upper_90;az=b;env=prod": 450,
				"stats.timers.size.mean;az=b;env=prod":      384,
				"stats.timers.skew.lower":                   -2.5,
				"stats.timers.skew.sum":                     1.5,
			})

			// The client keeps samples at random. Each is 1, so their sum tells how many.
			kept := c.fetch(t, "stats.timers.sampled.sum;az=b;env=prod", end)
			c.expect(t, end, points{"stats.timers.sampled.count;az=b;env=prod": 2 * kept})
		})
	}
}

func sendDatadog(t *testing.T, to netip.AddrPort, options []statsd.Option) {
	t.Helper()
	client, err := statsd.New(to.String(), options...)
	must(t, err)
	tags := []string{"env:prod", "az:b"}
	must(t, errors.Join(
		client.Incr("hits", tags, 1),
		client.Count("hits", 8, []string{"az:b", "env:prod"}, 1),
		client.Decr("hits", tags, 1),
		client.Incr("hits", nil, 1),
		client.Gauge("level", 3, tags, 1),
		client.Gauge("level", 12.5, tags, 1),
		client.Set("peers", "db:5432", tags, 1),
		client.Set("peers", "db:5433", tags, 1),
		client.Set("peers", "db:5432", tags, 1),
		client.Histogram("size", 256, tags, 1),
		client.Histogram("size", 512, tags, 1),
		client.Distribution("skew", -2.5, nil, 1),
		client.Distribution("skew", 4, nil, 1),
	))
	// Enough to span datagrams even when packed.
	for i := range 500 {
		must(t, client.Timing("query", time.Duration(i+1)*time.Millisecond, tags, 1))
	}
	for range 100 {
		must(t, client.Distribution("sampled", 1, tags, 0.5))
	}
	must(t, client.Close())
}
