//go:build unix

package shard

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"weir/metric"
)

func liveHeap() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// BenchmarkMapped gives each series four samples an interval, in random order, and then peeks and flushes.
func BenchmarkMapped(b *testing.B) {
	const series = 250_000
	for _, c := range []struct {
		name       string
		kind       metric.Kind
		descriptor *metric.Descriptor
	}{
		{"counter/unmapped", metric.Counter, nil},
		{"counter/mapped", metric.Counter, mapping("help", 0)},
		{"counter/ttl", metric.Counter, mapping("help", time.Hour)},
		{"timer/unmapped", metric.Timer, nil},
		{"timer/summary", metric.Timer, mapping("help", 0)},
		{"timer/histogram", metric.Timer, mapping("help", 0, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10)},
	} {
		b.Run(c.name, func(b *testing.B) {
			samples, random := make([]metric.Sample, 4*series), rand.New(rand.NewPCG(1, 1))
			empty := liveHeap()
			r := start(b, 1, func(*Options) {})
			for i := range series {
				alias := r.routers[0].Alias(&metric.Series{ID: fmt.Sprintf("shop_http_server;route=r%06d", i), Kind: c.kind, Descriptor: c.descriptor})
				for j := range 4 {
					samples[4*i+j] = sample(c.kind, "", float64(random.IntN(1000))).Sample
					samples[4*i+j].Alias = alias
				}
			}
			random.Shuffle(len(samples), func(i, j int) { samples[i], samples[j] = samples[j], samples[i] })
			var spent [3]time.Duration
			steps := [...]func(){
				func() { r.routers[0].Add(samples); r.send(); r.Sync() },
				func() { r.Peek(periodUntilNow()) },
				func() { r.flushNow() },
			}
			steps[0]()
			held, charged := liveHeap()-empty, r.shards[0].usedBytes()
			steps[2]()
			for b.Loop() {
				for i, step := range steps {
					before := cpuTime(b)
					step()
					spent[i] += cpuTime(b) - before
				}
			}
			b.ReportMetric(held/series, "held-B/series")
			b.ReportMetric(float64(charged)/series, "charged-B/series")
			b.ReportMetric(float64(spent[0])/float64(b.N*len(samples)), "cpu-ns/sample")
			b.ReportMetric(float64(spent[1])/float64(b.N*series), "peek-ns/series")
			b.ReportMetric(float64(spent[2])/float64(b.N*series), "flush-ns/series")
		})
	}
}
