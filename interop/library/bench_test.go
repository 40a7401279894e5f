package library

import (
	"context"
	"net"
	"runtime"
	"sync"
	"testing"
	"time"

	ocstats "go.opencensus.io/stats"
	ocview "go.opencensus.io/stats/view"
	octag "go.opencensus.io/tag"
	"go.opentelemetry.io/otel/attribute"
	otel "go.opentelemetry.io/otel/metric"
	sdk "go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/metric/exemplar"

	"weir/metric"
	"weir/stats"
)

// burst is the number of records after which a background worker must catch up.
// It fits a recorder's default buffer, so no figure gains from drops.
const burst = 1 << 14

var (
	threeTags = []stats.Tag{{Key: "method", Value: "GET"}, {Key: "route", Value: "/cart"}, {Key: "status", Value: "200"}}
	bounds    = []float64{5, 10, 25, 50, 75, 100, 250, 500, 750, 1000}
)

// A contender returns a function that records into one row, and one that waits
// for its background work so far.
type contender func(*testing.B, stats.Aggregation) (record func(float64), settle func(recorded int))

func BenchmarkRecord(b *testing.B) {
	for _, a := range []struct {
		name string
		stats.Aggregation
	}{{"sum", stats.Sum}, {"last_value", stats.LastValue}, {"distribution", stats.Distribution}} {
		for _, mode := range []string{"serial", "parallel"} {
			for _, c := range []struct {
				name string
				contender
			}{{"opencensus", inOpenCensus}, {"opentelemetry", inOpenTelemetry}, {"in_process", inProcess}, {"to_agent", toAgent(false)}, {"to_agent_with_sending", toAgent(true)}} {
				b.Run(a.name+"/"+mode+"/"+c.name, func(b *testing.B) {
					record, settle := c.contender(b, a.Aggregation)
					if mode == "serial" {
						run(b, 1, record, settle)
					} else {
						run(b, runtime.GOMAXPROCS(0), record, settle)
					}
				})
			}
		}
	}
}

func run(b *testing.B, workers int, record func(float64), settle func(int)) {
	recorded := 0
	once := func(n int) {
		var group sync.WaitGroup
		for w := range workers {
			group.Go(func() {
				for i := w; i < n; i += workers {
					record(float64(uint32(i)*2654435761>>19) / 8) // scattered from 0 to 1,024
				}
			})
		}
		group.Wait()
		recorded += n
		settle(recorded)
	}
	once(burst) // to reach a steady state
	b.ReportAllocs()
	b.ResetTimer()
	for left := b.N; left > 0; left -= burst {
		once(min(left, burst))
	}
}

func inOpenCensus(b *testing.B, a stats.Aggregation) (func(float64), func(int)) {
	m := ocstats.Float64("bench", "", "ms")
	v := &ocview.View{Name: "bench", Measure: m, Aggregation: map[stats.Aggregation]*ocview.Aggregation{
		stats.Sum: ocview.Sum(), stats.LastValue: ocview.LastValue(), stats.Distribution: ocview.Distribution(bounds...),
	}[a]}
	for _, tag := range threeTags {
		v.TagKeys = append(v.TagKeys, octag.MustNewKey(tag.Key))
	}
	check(b, ocview.Register(v))
	b.Cleanup(func() { ocview.Unregister(v) })
	ctx := must(octag.New(context.Background(), upserts(threeTags)...))
	// The request for data queues behind the records.
	return func(value float64) { ocstats.Record(ctx, m.M(value)) }, func(int) { must(ocview.RetrieveData("bench")) }
}

// inOpenTelemetry has it at its best: options made once, and no exemplars.
func inOpenTelemetry(b *testing.B, a stats.Aggregation) (func(float64), func(int)) {
	provider := sdk.NewMeterProvider(sdk.WithReader(sdk.NewManualReader()), sdk.WithExemplarFilter(exemplar.AlwaysOffFilter))
	ctx, meter := context.Background(), provider.Meter("bench")
	b.Cleanup(func() { check(b, provider.Shutdown(ctx)) })
	var list []attribute.KeyValue
	for _, tag := range threeTags {
		list = append(list, attribute.String(tag.Key, tag.Value))
	}
	set := otel.WithAttributeSet(attribute.NewSet(list...))
	forAdd, forRecord := []otel.AddOption{set}, []otel.RecordOption{set}
	switch a {
	case stats.Sum:
		counter := must(meter.Float64Counter("bench"))
		return func(value float64) { counter.Add(ctx, value, forAdd...) }, func(int) {}
	case stats.LastValue:
		gauge := must(meter.Float64Gauge("bench"))
		return func(value float64) { gauge.Record(ctx, value, forRecord...) }, func(int) {}
	}
	histogram := must(meter.Float64Histogram("bench", otel.WithExplicitBucketBoundaries(bounds...)))
	return func(value float64) { histogram.Record(ctx, value, forRecord...) }, func(int) {}
}

func inProcess(b *testing.B, a stats.Aggregation) (func(float64), func(int)) {
	r := stats.New()
	m := must(r.Float64("bench", "", "ms"))
	v := stats.View{Measure: m, Aggregation: a}
	for _, tag := range threeTags {
		v.Columns = append(v.Columns, tag.Key)
	}
	if a == stats.Distribution {
		v.Buckets = must(metric.ExplicitBuckets(bounds))
	}
	check(b, r.Register(v))
	ctx := stats.WithTags(context.Background(), threeTags...)
	return func(value float64) { r.Record(ctx, m.M(value)) }, func(int) {}
}

// toAgent times what callers pay while the sender works beside them, or else
// all until the last datagram is written.
func toAgent(withSending bool) contender {
	return func(b *testing.B, _ stats.Aggregation) (func(float64), func(int)) {
		socket := must(net.ListenPacket("udp", "127.0.0.1:0"))
		r := must(stats.Dial(socket.LocalAddr().String(), stats.DialOptions{FlushPeriod: time.Millisecond}))
		b.Cleanup(func() {
			check(b, r.Close(context.Background()))
			socket.Close()
		})
		m, ctx := must(r.Float64("bench", "", "ms")), stats.WithTags(context.Background(), threeTags...)
		return func(value float64) { r.Record(ctx, m.M(value)) }, func(recorded int) {
			if !withSending {
				b.StopTimer()
				defer b.StartTimer()
			}
			for c := r.Counts(); c.Sent < uint64(recorded); c = r.Counts() {
				if c.Dropped > 0 {
					b.Fatalf("measurements were dropped: %+v", c)
				}
				time.Sleep(50 * time.Microsecond)
			}
		}
	}
}
