package store

import (
	"bytes"
	"fmt"
	"io"
	"testing"

	"weir/internal/sinks/prometheus/exposition"
	"weir/metric"
)

// BenchmarkManyNames has the hard case, of a family for each series. A quarter are histograms.
func BenchmarkManyNames(b *testing.B) {
	const series = 200_000
	r := newRig(b)
	var snapshot metric.Snapshot
	for i := range series {
		p := counter(fmt.Sprintf("shop.svc%02d.route%06d.hits", i%50, i), 1)
		if i%4 == 0 {
			p = timerOf(p.ID, nil, 1, 1)
		}
		snapshot.Add(&p)
	}
	blocks := snapshot.Blocks(metric.Period{})
	var file bytes.Buffer
	r.Add(blocks, nil, r.now)
	_ = r.Save(&file) // a buffer never fails
	for _, step := range []struct {
		name string
		run  func()
	}{
		{"first", func() { newRig(b).AddOpen(blocks, r.now) }},
		{"flush", func() { r.Add(blocks, nil, r.now) }},
		{"page", func() { _ = r.Write(b.Context(), exposition.NewEncoder(io.Discard, exposition.Text), nil, r.now) }},
		{"load", func() { _ = newRig(b).Load(bytes.NewReader(file.Bytes())) }},
	} {
		b.Run(step.name, func(b *testing.B) {
			for b.Loop() {
				step.run()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*series), "ns/series")
		})
	}
}
