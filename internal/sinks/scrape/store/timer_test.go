package store

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"testing"
	"time"

	"weir/internal/series/mapped"
	"weir/internal/sinks/prometheus/exposition"
	"weir/metric"
	"weir/tags"
)

func TestClassicBucketsAreExactWhenTheShardHasFolded(t *testing.T) {
	r, d := newRig(t), mappedAs(mapped.Histogram)
	values := []float64{1.5, 1.5001, 3, 3.0001}
	r.peek(timerOf("h", d, 1, values...))
	r.peek(timerOf("h", d, 1, slices.Repeat(values, 5)...))
	r.flush(timerOf("h", d, 1, slices.Repeat(values, 10)...))
	m := r.first()
	want := []exposition.NativeBucket{{Index: 5, Count: 20}, {Index: 13, Count: 20}}
	if m.Count != 40 || !slices.Equal(m.Bins, []uint64{10, 20}) || m.Native.Schema != 3 || !slices.Equal(m.Native.Positive, want) {
		t.Errorf("got %+v, with %+v", m, m.Native)
	}
}

func TestHistogramsHaveUnitsRatesSignsAndExemplars(t *testing.T) {
	r := newRig(t)
	p := timerOf("t", nil, 2.5, -2000, 0, 1000, 2000)
	p.Flags = metric.Millis
	p.Summary.Exemplars = []metric.Exemplar{{Value: 0, Time: 9, Attachments: "trace_id=a"}, {Value: 1000, Time: 8, Attachments: "trace_id=b"}}
	r.flush(p)
	got := r.first()
	want := exposition.Metric{
		Created: got.Created, Count: 10, Sum: 2.5, Bounds: []float64{1, 2}, Bins: []uint64{8, 2},
		Native: &exposition.Native{
			Schema: 3, ZeroThreshold: 0x1p-128, ZeroCount: 2,
			Negative: []exposition.NativeBucket{{Index: 8, Count: 3}}, Positive: []exposition.NativeBucket{{Index: 0, Count: 3}, {Index: 8, Count: 2}},
		},
		Exemplars: []exposition.Exemplar{{Labels: []tags.Tag{{Key: "trace_id", Value: "a"}}, Time: 9}},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, with %+v", got, got.Native)
	}
}

func TestNewBoundsStartAHistogramOver(t *testing.T) {
	r := newRig(t)
	r.flush(timerOf("t", nil, 1, 1))
	r.options.Bounds = []float64{5}
	r.flush(timerOf("t", nil, 1, 4))
	r.expect(`t_bucket{le="5"} 1`, `t_bucket{le="+Inf"} 1`, "t_sum 4", "t_count 1")
}

func TestAGaugeDistributionIsReplaced(t *testing.T) {
	r, d := newRig(t), &metric.Descriptor{Type: metric.GaugeDistribution}
	r.flush(timerOf("t", d, 1, 1, 2, 3))
	r.peek(timerOf("t", d, 1, 2))
	r.flush(timerOf("t", d, 1, 2))
	if m := r.first(); m.Count != 1 || m.Sum != 2 {
		t.Errorf("got %+v", m)
	}
}

func TestASummaryForgetsItsQuantilesAndKeepsItsTotals(t *testing.T) {
	r, d := newRig(t), mappedAs(mapped.Summary)
	r.flush(timerOf("s", d, 1, 1, 2, 3))
	r.wait(8 * time.Minute)
	r.flush(timerOf("s", d, 1, 9))
	r.expect(`s{quantile="0.5"} 2`, "s_sum 15", "s_count 4")
	r.wait(2 * time.Minute)
	r.expect(`s{quantile="0.5"} 9`, "s_sum 15", "s_count 4")
	r.wait(8 * time.Minute)
	r.expect(`s{quantile="0.5"} NaN`, "s_sum 15", "s_count 4")
}

func TestTotalsAreSavedAndDamageCostsOnlyItsRecord(t *testing.T) {
	r := newRig(t)
	cumulative, began := &metric.Descriptor{Cumulative: true, Description: "Help."}, r.now.UnixNano()
	points := []metric.Point{
		gauge("g", 1), timerOf("h", nil, 1, 1, -2), timerOf("s", mappedAs(mapped.Summary), 1, 1, 2, 3),
		with(timerOf("k", cumulative, 1, 1, 2), func(p *metric.Point) { p.Start = began }),
		with(counter("m", 4), func(p *metric.Point) { p.Descriptor, p.Start = cumulative, began }),
	}
	for i := range 5000 {
		points = append(points, counter(fmt.Sprint("c;n=", i), 1))
	}
	r.flush(points...)
	var file bytes.Buffer
	saveErr := r.Save(&file)
	later := &rig{New(r.options, r.now), t, r.now}
	loadErr := later.Load(bytes.NewReader(file.Bytes()))
	if saveErr != nil || loadErr != nil || later.text(nil) != r.text(nil) || later.first().Created != began {
		t.Fatalf("the page differs after %v and %v", saveErr, loadErr)
	}
	r.flush(points...)
	later.flush(points...)
	if later.text(nil) != r.text(nil) {
		t.Error("the page differs after a flush")
	}

	file.Bytes()[file.Len()/2]++
	damaged := newRig(t)
	err := damaged.Load(&file)
	if n := damaged.Stats().Series; !errors.Is(err, ErrDamaged) || n < 3000 || n >= 5005 {
		t.Errorf("got %d series and %v", n, err)
	}
}

// BenchmarkFullWindows has 4,000 summaries at 3 and at 11 values a second, through a quarter of an hour.
func BenchmarkFullWindows(b *testing.B) {
	rng, d := rand.New(rand.NewPCG(1, 2)), mappedAs(mapped.Summary)
	for b.Loop() {
		r, peak := newRig(b), uint64(0)
		for range 90 {
			var snapshot metric.Snapshot
			for i := range 4000 {
				s := &metric.Summary{Samples: make([]float64, 31+79*(i%2))}
				for j := range s.Samples {
					s.Samples[j] = math.Exp(rng.NormFloat64())
				}
				s.Count, s.Weight = uint64(len(s.Samples)), float64(len(s.Samples))
				snapshot.Add(&metric.Point{Kind: metric.Timer, ID: fmt.Sprintf("t;n=%0180d", i), Descriptor: d, Summary: s})
			}
			r.wait(10 * time.Second)
			r.Add(snapshot.Blocks(metric.Period{}), nil, r.now)
			var memory runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&memory)
			peak = max(peak, memory.HeapAlloc)
		}
		b.ReportMetric(float64(peak)/(1<<20), "peak-MiB")
	}
}
