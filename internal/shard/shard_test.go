package shard

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"weir/metric"
	"weir/tags"
)

func TestKindsUnderOneNameAreDistinct(t *testing.T) {
	r := start(t, 1, func(o *Options) { o.Shards = 3 })
	for _, v := range []float64{3, 1, 3} {
		r.send(sample(metric.Counter, "a", v), sample(metric.Gauge, "a", v), sample(metric.Timer, "a", v), sample(metric.Set, "a", v))
	}
	r.expect(t, "counter a 7, gauge a 3, set a 2, timer a [1 3 3] []")
	r.expect(t, "counter a 0, gauge a 3, set a 0, timer a [] []")
}

func TestTheSampleThatMakesASeriesGivesItsDescriptor(t *testing.T) {
	r := start(t, 1, func(o *Options) { o.KeepIdle[metric.Timer] = 0 })
	with := func(bounds ...float64) *line {
		l := sample(metric.Timer, "t", 2)
		l.Descriptor = &metric.Descriptor{Buckets: metric.Buckets{Bounds: bounds}}
		return l
	}
	r.send(with(1, 9), with(5))
	r.expect(t, "timer t [2 2] [0 2]")
	r.send(with(5))
	r.expect(t, "timer t [2] [1]")
}

func TestLatestValueOfEachMetaTagWins(t *testing.T) {
	r := start(t, 1, func(*Options) {})
	with := func(meta string) *line {
		s := sample(metric.Counter, "a", 1)
		s.Meta = meta
		return s
	}
	r.send(with(";agent=x;pid=1"), with(";file=f;pid=2"), with(""))
	r.expect(t, "counter a 3 ;agent=x;file=f;pid=2")
	long := ";z=" + strings.Repeat("v", tags.MaxLength-10)
	r.send(with(long))
	r.expect(t, "counter a 1 "+long)
}

func TestSeriesLimit(t *testing.T) {
	var example string
	r := start(t, 1, func(o *Options) {
		o.MaxSeries, o.KeepIdle = 2, [5]uint32{}
		o.OnRefuse = func(_ Refusal, id string) { example = strings.Clone(id) }
	})
	follower := sample(metric.Counter, "c", 1)
	follower.Lead = false
	r.send(sample(metric.Counter, "a", 1), sample(metric.Counter, "b", 1), follower, sample(metric.Counter, "c", 1), sample(metric.Counter, "a", 1))
	r.own.send(sample(metric.Counter, "own", 1))
	r.own.Publish()
	r.expect(t, "counter a 2, counter b 1, counter own 1")
	if got, want := r.Stats(), (Stats{Routed: 4, Aggregated: 3, Refused: [Refusals]uint64{1}, RefusedSamples: [Refusals]uint64{2}}); got != want || example != "c" {
		t.Errorf("got %+v and the example %q, want %+v", got, example, want)
	}

	r.send(sample(metric.Counter, "c", 1), sample(metric.Counter, "b", 1), sample(metric.Counter, "a", 1))
	r.expect(t, "counter b 1, counter c 1")
}

func BenchmarkAggregate(b *testing.B) {
	for _, series := range []int{10_000, 1_000_000} {
		b.Run(fmt.Sprint(series, "series"), func(b *testing.B) {
			r := start(b, 1, func(*Options) {})
			rng := rand.New(rand.NewPCG(1, 1))
			samples := make([]line, 1<<20)
			for i := range samples {
				id := rng.IntN(series)
				samples[i] = *sample(metric.Kind(id%3), fmt.Sprintf("shop.svc07.route%07d.hits", id), 100*rng.Float64())
			}
			for i := 0; b.Loop(); i++ {
				l := &samples[i%len(samples)]
				r.routers[0].sendNamed(l)
			}
		})
	}
}
