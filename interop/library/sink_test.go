package library

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"weir/flush"
	"weir/flush/servicecontrol"
	"weir/metric"
	"weir/stats"
)

func recordExemplar(t *testing.T, r *stats.Recorder, latency *stats.Float64Measure) {
	ctx := stats.WithTags(t.Context(), stats.Tag{Key: "method", Value: "GET"}, stats.Tag{Key: "pod", Value: "a"})
	attachments := map[string]string{metric.TraceID: "4bf9", metric.SpanID: "7", "query": "a|b c&d+é"}
	r.RecordWith(ctx, stats.Extra{Attachments: attachments}, latency.M(1500))
}

// findExemplar looks for a document with the measurement as both tests' views describe it.
func findExemplar(path string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	for _, want := range []string{
		`"metricName":"shop/seconds"`, `"description":"Time to answer"`, `"unit":"s"`, `"metricKind":"CUMULATIVE"`,
		`"valueType":"DISTRIBUTION"`, `"method":"GET"`, `"bounds":[1,2]`, `"bucketCounts":["0","1"`, `"exemplars":[{"value":1.5,`,
		`"spanName":"projects/-/traces/4bf9/spans/7"`, `"value":"{\"query\":\"a|b c&d+é\"}"`, `DroppedLabels","label":{"pod":"a"}`,
	} {
		if !strings.Contains(string(text), want) {
			return fmt.Errorf("the sink lacks %s; it has:\n%.6000s", want, text)
		}
	}
	return nil
}

func TestUnitAndExemplarReachASinkInProcess(t *testing.T) {
	r, path := stats.New(), filepath.Join(t.TempDir(), "out.json")
	latency := must(r.Float64("shop/latency", "Time to answer", "ms"))
	check(t, r.Register(stats.View{
		Name: "shop/seconds", Measure: latency, Columns: []string{"method"}, Aggregation: stats.Distribution,
		Unit: "s", Buckets: must(metric.ExplicitBuckets([]float64{1, 2})),
	}))
	recordExemplar(t, r, latency)
	sink := flush.StartSink(servicecontrol.New(flush.Options{}), must(flush.File(path)),
		flush.SinkOptions{QueueSize: 1 << 20, Timeout: time.Minute, Log: slog.Default()})
	r.Flush(sink)
	sink.Stop(t.Context())
	check(t, findExemplar(path))
}

func TestUnitAndExemplarReachASinkThroughAnAgent(t *testing.T) {
	a := startAgent(t, `
[[view]]
match = "shop-latency"
name = "shop/seconds"
description = "Time to answer"
columns = ["method"]
aggregation = "distribution"
unit = "s"
buckets = [1, 2]
cumulative = true
`)
	recordExemplar(t, a.recorder, must(a.recorder.Float64("shop/latency", "", "ms")))
	check(t, a.recorder.Close(t.Context()))
	await(t, func() error { return findExemplar(a.output) })
}

func TestInt64StaysExactThroughAnAgent(t *testing.T) {
	a := startAgent(t, "[[view]]\nmatch = \"size\"\naggregation = \"sum\"\nvalue_type = \"int64\"\ncumulative = true\n")
	size := must(a.recorder.Int64("size", "", "By"))
	a.recorder.Record(t.Context(), size.M(1<<60+1), size.M(-(1<<53 + 1)), size.M(3))
	check(t, a.recorder.Close(t.Context()))
	await(t, func() error {
		text, err := os.ReadFile(a.output)
		if want := fmt.Sprintf(`"int64Value":"%d"`, int64(1<<60-1<<53+3)); err == nil && !strings.Contains(string(text), want) {
			return fmt.Errorf("the sink lacks %s; it has:\n%.6000s", want, text)
		}
		return err
	})
}
