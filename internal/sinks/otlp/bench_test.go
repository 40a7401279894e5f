package otlp_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"testing"
	"time"

	"weir/internal/sinks/kind"
	"weir/internal/testkit"
	"weir/metric"
)

// BenchmarkMillionSeries takes one flush through OTLP and through remote write. A tenth of the series are timers.
// The totals are made at the flush, and the encoding and compression in the sink's goroutine.
func BenchmarkMillionSeries(b *testing.B) {
	const series = 1_000_000
	var snapshot metric.Snapshot
	times, count := timer("", 3, 5, 8, 13, 21, 34, 55, 89), counter("", 1)
	for i := range series {
		p := &count
		if i/100%10 == 0 {
			p = &times
		}
		p.ID = fmt.Sprintf("shop.endpoint%d;env=prod;route=/r%d", i/100, i%100)
		snapshot.Add(p)
	}
	for _, sinkType := range []string{"otlp", "prometheus"} {
		b.Run(sinkType, func(b *testing.B) {
			cfg := testkit.Settings(b, "[[sink]]\naddress = 'http://localhost'\ntype = '"+sinkType+"'")
			setup := kind.Setup{Sink: cfg.Sinks[0], Agent: cfg, Hostname: "web1"}
			totals := kind.Of(setup.Sink).(kind.Totaller).NewTotals(setup, ample())
			now := time.Now()
			next := func() []*metric.Block {
				now = now.Add(interval)
				return totals.Add(snapshot.Blocks(metric.Period{Start: now.Add(-interval), End: now, Stamp: now, Interval: interval}), now)
			}
			next()
			blocks := next()
			b.Run("totals", func(b *testing.B) {
				for b.Loop() {
					next()
				}
				b.ReportMetric(float64(totals.Stats().Bytes)/series, "B/series")
			})
			b.Run("encode", func(b *testing.B) { benchmarkEncoding(b, setup, blocks, false) })
			b.Run("encode+compress", func(b *testing.B) { benchmarkEncoding(b, setup, blocks, true) })
		})
	}
}

func benchmarkEncoding(b *testing.B, setup kind.Setup, blocks []*metric.Block, isCompressed bool) {
	encoder := kind.Of(setup.Sink).(kind.Pusher).NewEncoder(setup)
	var request []byte
	var zipped bytes.Buffer
	zipper, sent := gzip.NewWriter(nil), 0
	for b.Loop() {
		sent = 0
		for _, block := range blocks {
			request, _ = encoder.Append(request[:0], block)
			switch {
			case !isCompressed:
				sent += len(request)
			case setup.Gzip:
				zipped.Reset()
				zipper.Reset(&zipped)
				_, _ = zipper.Write(request) // a buffer takes all
				zipper.Close()
				sent += zipped.Len()
			default:
				sent += len(encoder.(interface{ Pack([]byte) []byte }).Pack(request))
			}
		}
	}
	b.ReportMetric(float64(sent)/1e6, "MB")
}
