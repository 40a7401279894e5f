package store

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"weir/internal/sinks/prometheus/exposition"
	"weir/metric"
)

// A pausingWriter is full after each series, and calls pause in place of sending.
type pausingWriter struct {
	Recorder
	pause func()
}

func (w *pausingWriter) IsFull() bool { return true }

func (w *pausingWriter) Flush() error {
	w.pause()
	return nil
}

// The updates run inside Flush, so this would hang if a slow scraper held the lock.
func TestAPageShowsEachLastingSeriesOnceWhileOthersComeAndGo(t *testing.T) {
	r, rng := newRig(t), rand.New(rand.NewPCG(1, 2))
	update := func() {
		var points []metric.Point
		for i := range 200 {
			if i%4 == 0 || rng.IntN(4) > 0 {
				points = append(points, counter(fmt.Sprintf("f%d;n=%d", i/20, i), 1))
			}
		}
		r.flush(points...)
	}
	update()
	w := &pausingWriter{pause: update}
	err := r.Write(t.Context(), w, nil, r.now)
	shown := map[string]int{}
	for _, f := range w.Families {
		for _, m := range f.Metrics {
			shown[m.Labels]++
		}
	}
	for i := range 200 {
		if n := shown[fmt.Sprint(";n=", i)]; err != nil || n > 1 || n == 0 && i%4 == 0 {
			t.Errorf("series %d is shown %d times: %v", i, n, err)
		}
	}
}

func TestConcurrentPagesNeverShowAFallOrHalfAHistogram(t *testing.T) {
	r := newRig(t)
	var isDone atomic.Bool
	var scrapers sync.WaitGroup
	for range 3 {
		scrapers.Go(func() {
			seen := map[string]float64{}
			for !isDone.Load() && !t.Failed() {
				w := &pausingWriter{Recorder{As: exposition.Protobuf}, func() {}}
				_ = r.Write(t.Context(), w, nil, time.Time{}) // its Flush never fails
				for _, f := range w.Families {
					for _, m := range f.Metrics {
						checkRise(t, seen, f.Name+m.Labels, &m)
					}
				}
			}
		})
	}
	rng, events := rand.New(rand.NewPCG(1, 2)), 0.0
	for range 60 {
		// The weights vary, and the shard folds the samples part of the way through.
		open := metric.NewDistribution(&metric.Layout{Exact: 8})
		for step := range 5 {
			for range 3 {
				weight := float64(1 + rng.IntN(10))
				open.Add(math.Exp(rng.NormFloat64()), weight)
				events += weight
			}
			s := new(metric.Summary)
			open.Peek(s)
			points := []metric.Point{counter("b", s.Weight), {Kind: metric.Timer, ID: "a", Summary: s}}
			if step < 4 {
				r.peek(points...)
			} else {
				r.flush(points...)
			}
		}
	}
	isDone.Store(true)
	scrapers.Wait()
	if got := r.first().Count; float64(got) != events {
		t.Errorf("counted %d of %v events", got, events)
	}
}

func checkRise(t *testing.T, seen map[string]float64, id string, m *exposition.Metric) {
	values := map[string]float64{"value": m.Value, "sum": m.Sum}
	for i, n := range m.Bins {
		values[fmt.Sprint("bin ", i)] = float64(n)
	}
	var native uint64
	if m.Native != nil {
		for _, b := range m.Native.Positive {
			values[fmt.Sprint("bucket ", b.Index)] = float64(b.Count)
			native += b.Count
		}
	}
	if native != m.Count {
		t.Errorf("%s has %d in its buckets, and a count of %d", id, native, m.Count)
	}
	for part, v := range values {
		if v < seen[id+part] {
			t.Errorf("the %s of %s fell from %v to %v", part, id, seen[id+part], v)
		}
		seen[id+part] = v
	}
}

func TestFamiliesAreInOrderOfName(t *testing.T) {
	r, rng := newRig(t), rand.New(rand.NewPCG(1, 2))
	var names []string
	for range 3 {
		var points []metric.Point
		for range 500 {
			name := strings.Repeat("a", 1+rng.IntN(20)) + strconv.FormatInt(rng.Int64N(1<<rng.IntN(20)), 2)
			names, points = append(names, name), append(points, gauge(name, 1))
		}
		r.peek(points...)
	}
	slices.Sort(names)
	r.expect(strings.Split(strings.Join(slices.Compact(names), " 1\n")+" 1", "\n")...)
}
