package shard

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"testing"

	"weir/metric"
)

func TestAGuessIsOnlyAGuess(t *testing.T) {
	r := start(t, 1, func(*Options) {})
	send := func(id string, value float64) {
		l := sample(metric.Counter, id, value)
		r.routers[0].makeRoom(0).addNamed(7, &l.Series, &l.Sample, unaliased) // one hash for all
	}
	// The second b was guessed before the first made it, and the third is guessed to be a.
	for _, batch := range [][]string{{"a", "b", "b"}, {"b", "c", "a", "c"}} {
		for _, id := range batch {
			send(id, 1)
		}
		r.routers[0].Publish()
	}
	r.expect(t, "counter a 2, counter b 3, counter c 2")
}

// Series come and go by expiry, eviction and deletes, and move as the table is
// compacted, while aliases and guesses point at them.
func TestSamplesReachTheirSeriesAsEntriesComeAndGo(t *testing.T) {
	const limit, active = 25, 20
	rng := rand.New(rand.NewPCG(9, 9))
	r := start(t, 2, func(o *Options) { o.MaxSeries, o.KeepIdle = limit, [5]uint32{5, 0, 7, 0} })
	kindOf := func(n int) metric.Kind { return metric.Kind(n % 3) }
	for interval := range 1000 {
		want, first := map[string]float64{}, interval%3*active
		for range 1 + rng.IntN(3) {
			router := r.routers[rng.IntN(2)]
			for range rng.IntN(4 * window) {
				n := first + rng.IntN(active)
				l := sample(kindOf(n), fmt.Sprint("s", n), float64(1+rng.IntN(9)))
				l.Op = [...]metric.Op{metric.Add, metric.Add, metric.Observe}[l.Kind]
				want[l.ID] += l.Value
				router.send(l)
			}
			router.Publish()
			n := first + rng.IntN(active)
			r.Delete(kindOf(n), []string{fmt.Sprint("s", n)}, 0)
			delete(want, fmt.Sprint("s", n))
		}
		got := map[string]float64{}
		r.each(func(p *metric.Point) {
			if p.Kind == metric.Timer {
				p.Value = p.Summary.Sum
			}
			if p.Value != 0 {
				got[p.ID] = p.Value
			}
		})
		if !maps.Equal(got, want) {
			t.Fatalf("interval %d, with %+v:\n got %v\nwant %v", interval, r.Stats(), got, want)
		}
		for range 2 { // after which they may give way
			r.each(func(*metric.Point) {})
		}
	}
	if r.Stats().Evicted == 0 {
		t.Error("nothing was evicted")
	}
}
