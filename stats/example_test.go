package stats_test

import (
	"context"
	"fmt"
	"log"
	"log/slog"
	"net"
	"os"
	"strings"
	"time"

	"weir/flush"
	"weir/flush/graphite"
	"weir/metric"
	"weir/stats"
)

func Example() {
	recorder := stats.New()
	latency, err := recorder.Float64("shop/latency", "Time to answer a request", "ms")
	if err != nil {
		log.Fatal(err)
	}
	buckets, err := metric.ExplicitBuckets([]float64{10, 100})
	if err != nil {
		log.Fatal(err)
	}
	err = recorder.Register(stats.View{Measure: latency, Columns: []string{"method"}, Aggregation: stats.Distribution, Buckets: buckets})
	if err != nil {
		log.Fatal(err)
	}

	ctx := stats.WithTags(context.Background(), stats.Tag{Key: "method", Value: "GET"})
	recorder.Record(ctx, latency.M(4), latency.M(12))
	recorder.RecordWith(ctx, stats.Extra{Attachments: map[string]string{metric.TraceID: "4bf9"}}, latency.M(350))

	data, _ := recorder.Data("shop/latency")
	for _, row := range data.Rows {
		d := row.Distribution
		fmt.Println(row.Values, d.Mean(), data.Unit, d.Buckets, d.Exemplars[0].Attachments)
	}
	// Output: [GET] 122 ms [1 1 1] map[trace_id:4bf9]
}

func ExampleDial() {
	agent, err := net.ListenPacket("udp", "127.0.0.1:0") // stands in for one
	if err != nil {
		log.Fatal(err)
	}

	recorder, err := stats.Dial(agent.LocalAddr().String(), stats.DialOptions{})
	if err != nil {
		log.Fatal(err)
	}
	sent, err := recorder.Int64("shop.sent", "Size of a response", "By")
	if err != nil {
		log.Fatal(err)
	}
	recorder.RecordWith(context.Background(), stats.Extra{Tags: []stats.Tag{{Key: "status", Value: "200"}}}, sent.M(512))
	if err := recorder.Close(context.Background()); err != nil {
		log.Fatal(err)
	}

	datagram := make([]byte, 1432)
	n, _, _ := agent.ReadFrom(datagram)
	agent.Close()
	fmt.Printf("%s\n", datagram[:n])
	// Output: shop.sent:512|d|#mtype:gauge,unit:B,status:200
}

func ExampleRecorder_Flush() {
	recorder := stats.New()
	heap, err := recorder.Int64("heap", "Memory in use", "KiBy")
	if err != nil {
		log.Fatal(err)
	}
	if err := recorder.Register(stats.View{Measure: heap, Aggregation: stats.LastValue, Unit: "By"}); err != nil {
		log.Fatal(err)
	}
	recorder.Record(context.Background(), heap.M(2))

	var out strings.Builder // flush.TCP would reach a carbon
	sink := flush.StartSink(graphite.New(flush.Options{}, graphite.Namespace{}, graphite.Tagged), flush.Writer(&out),
		flush.SinkOptions{QueueSize: 8 << 20, Timeout: 10 * time.Second, Log: slog.New(slog.NewTextHandler(os.Stderr, nil))})
	recorder.Flush(sink)
	sink.Stop(context.Background())

	fmt.Println(strings.Fields(out.String())[:2]) // without the time
	// Output: [heap;mtype=gauge;unit=B 2048]
}
