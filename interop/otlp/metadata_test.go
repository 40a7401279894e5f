package otlp

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/DataDog/datadog-go/v5/statsd"
	"go.opentelemetry.io/collector/pdata/pmetric"
)

func TestTypesUnitsAndDescriptionsArrive(t *testing.T) {
	t.Parallel()
	c := startCollector(t)
	a := startAgent(t, t.TempDir(), fmt.Sprintf(`interval = "24h"
[[view]]
match = "db.time"
description = "Time to answer a query"
unit = "s"
buckets = [0.1, 1]
[[sink]]
type = "otlp"
address = %q
resource = { "deployment.environment.name" = "prod" }
`, c.url))
	a.send("shop.hits:3|c|#name:cart", "queue.depth:7|g", "users:ann|s", "api.time:250|ms",
		"db.time:50|ms", "db.time:500|ms", "db.time:750|ms", "disk.used:2|g|#unit:KiB,mtype:gauge")
	a.stop()

	got := map[string]string{}
	for key, points := range c.streams() {
		p := points[len(points)-1]
		if want := "deployment.environment.name=prod,host.name=web1,service.instance.id=web1,service.name=weir"; spell(p.resource.Attributes()) != want {
			t.Fatalf("the resource is %s, want %s", spell(p.resource.Attributes()), want)
		}
		if !strings.HasPrefix(key, "weir.") && !strings.HasPrefix(key, "statsd.") {
			got[key] = describe(p)
		}
	}
	want := map[string]string{
		"shop.hits name=cart":            `Sum 3 "" "" monotonic=true`,
		"queue.depth":                    `Gauge 7 "" ""`,
		"users":                          `Gauge 1 "" ""`,
		"api.time":                       `ExponentialHistogram 250 "ms" ""`,
		"db.time":                        `Histogram 1.3 "s" "Time to answer a query" [0.1 1] [1 2 0]`,
		"disk.used mtype=gauge,unit=KiB": `Gauge 2 "KiBy" ""`,
	}
	if !maps.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func describe(p point) string {
	text := fmt.Sprintf("%v %.6g %q %q", p.metric.Type(), p.value, p.metric.Unit(), p.metric.Description())
	switch p.metric.Type() {
	case pmetric.MetricTypeSum:
		return fmt.Sprint(text, " monotonic=", p.metric.Sum().IsMonotonic())
	case pmetric.MetricTypeHistogram:
		return fmt.Sprintf("%s %v %v", text, p.explicit.ExplicitBounds().AsRaw(), p.explicit.BucketCounts().AsRaw())
	default:
		return text
	}
}

func TestATraceIDFromDatadogGoArrivesAsAnExemplar(t *testing.T) {
	const trace, span = "4bf92f3577b34da6a3ce929d0e0e4736", "00f067aa0ba902b7"
	inBothTemporalities(t, func(t *testing.T, s scenario) {
		a := s.start("24h")
		client, err := statsd.New(a.udp, statsd.WithoutTelemetry(), statsd.WithoutOriginDetection())
		must(t, err)
		must(t, client.Distribution("api.size", 512, []string{"route:cart", "trace_id:" + trace, "span_id:" + span}, 1))
		must(t, client.Close())
		a.awaitLines(1)
		a.stop()

		var got []string
		for _, p := range s.collector.streams()["api.size route=cart"] {
			for _, e := range p.exponential.Exemplars().All() {
				got = append(got, fmt.Sprint(e.TraceID(), e.SpanID(), e.DoubleValue(), e.FilteredAttributes().Len()))
				if e.Timestamp() < p.start || e.Timestamp() > p.end {
					t.Errorf("an exemplar at %v is in a point from %v to %v", e.Timestamp(), p.start, p.end)
				}
			}
		}
		if want := []string{trace + " " + span + " 512 0"}; !slices.Equal(got, want) {
			t.Errorf("the exemplars are %q, want %q", got, want)
		}
	})
}
