package shard

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"weir/internal/series/origin"
	"weir/internal/shard/rollup"
	"weir/metric"
	"weir/tags"
)

// inFull prints each point that keep accepts with all its digits, in the order of the text.
func inFull(blocks []*metric.Block, keep func(*metric.Point) bool) (all []string) {
	for _, b := range blocks {
		for p := range b.Points() {
			if !keep(p) {
				continue
			}
			text := fmt.Sprint(p.Kind, " ", p.ID, " ", p.Value, " ", p.Rate)
			if p.Summary != nil {
				text += fmt.Sprint(" ", *p.Summary)
			}
			all = append(all, text)
		}
	}
	slices.Sort(all)
	return all
}

func anyPoint(*metric.Point) bool { return true }

func TestPeeksShowWhatTheFlushWillAndChangeNothing(t *testing.T) {
	cumulative := &metric.Descriptor{View: "v", Cumulative: true, Buckets: metric.Buckets{Scheme: metric.Explicit, Bounds: []float64{1, 10}}}
	for _, maxBytes := range []int64{1 << 40, 60 << 10} {
		options := func(o *Options) { o.ExactSamples, o.MaxBytes = 16, maxBytes }
		peeked, control, random := start(t, 1, options), start(t, 1, options), rand.New(rand.NewPCG(1, 2))
		for interval := range 4 {
			for range 20 {
				for range 200 {
					n := random.IntN(1 + random.IntN(24))
					l := sample(metric.Kind(n%4), fmt.Sprint("s", n), math.Exp(random.NormFloat64()))
					if n%3 == 0 && l.Kind != metric.Gauge {
						l.Descriptor = cumulative
					}
					peeked.routers[0].send(l)
					control.routers[0].send(l)
				}
				peeked.send()
				control.send()
				control.Sync()
				peeked.Peek(metric.Period{})
			}
			last := inFull(peeked.Peek(metric.Period{}), anyPoint)
			got, want := inFull(peeked.Flush(metric.Period{}, SaveNothing).Part, anyPoint), inFull(control.Flush(metric.Period{}, SaveNothing).Part, anyPoint)
			if !slices.Equal(got, want) {
				t.Fatalf("%d bytes, interval %d: peeks changed the flush:\n got %v\nwant %v", maxBytes, interval, got, want)
			}
			if maxBytes == 1<<40 && !slices.Equal(last, want) {
				t.Fatalf("interval %d: the peek differs from the flush:\n got %v\nwant %v", interval, last, want)
			}
		}
	}
}

func TestAPeekLeavesOutIdleSeriesButCountsThemInRollups(t *testing.T) {
	r := start(t, 1, func(o *Options) {
		o.Shards, o.MarksRepeats = 3, true
		o.Rollups = []rollup.Rule{{Match: "*", Across: []string{"k"}, Values: []string{tags.RollupSum}}}
	})
	r.send(sample(metric.Gauge, "a;k=1", 1), sample(metric.Gauge, "a;k=2", 2), sample(metric.Gauge, "b;k=1", 4), sample(metric.Counter, "c", 1))
	r.Flush(metric.Period{}, SaveNothing)
	relayed := sample(metric.Counter, "r", 7)
	relayed.Op, relayed.Time = metric.Relay, 1
	r.send(sample(metric.Gauge, "a;k=2", 10), relayed)
	check := func(points []string, want string) {
		t.Helper()
		if got := strings.Join(points, ", "); got != want {
			t.Errorf("\n got %s\nwant %s", got, want)
		}
	}
	check(inFull(r.Peek(metric.Period{}), anyPoint), "counter r 7 0, gauge a;k=2 10 0, gauge a;k=_sum_ 11 0")
	flushed := r.Flush(metric.Period{}, SaveNothing)
	check(inFull(flushed.Part, origin.IsRepeated), "gauge a;k=1 1 0, gauge b;k=1 4 0, gauge b;k=_sum_ 4 0")
	check(inFull(flushed.Relayed, anyPoint), "counter r 7 0")
	check(inFull(r.Peek(metric.Period{}), anyPoint), "")
}
