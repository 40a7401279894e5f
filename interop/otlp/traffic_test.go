package otlp

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
)

var seed = flag.Uint64("seed", 1, "the seed of the traffic")

// traffic makes lines, and keeps what they should add up to by the key of their stream.
type traffic struct {
	random   *rand.Rand
	counters map[string]float64
	gauges   map[string]float64
	samples  map[string][]float64
}

func newTraffic() *traffic {
	return &traffic{rand.New(rand.NewPCG(*seed, 0)), map[string]float64{}, map[string]float64{}, map[string][]float64{}}
}

// lines returns one burst. Its values are multiples of 1/1024, so that sums are exact in any order.
func (tr *traffic) lines() []string {
	var lines []string
	for range 6000 {
		zone, value, weight := tr.random.IntN(4000), 1+tr.random.IntN(1000), 1<<tr.random.IntN(3)
		lines = append(lines, fmt.Sprintf("shop.hits:%d|c|@%g|#zone:z%d,name:cart", value, 1/float64(weight), zone))
		tr.counters[fmt.Sprintf("shop.hits name=cart,zone=z%d", zone)] += float64(value * weight)
	}
	for queue := range 10 {
		value := tr.logNormal(100, 1)
		lines = append(lines, fmt.Sprintf("queue.depth:%v|g|#queue:q%d", value, queue))
		tr.gauges[fmt.Sprintf("queue.depth queue=q%d", queue)] = value
	}
	// The spreads call for different scales. The last route has more than timers.exact_samples.
	for route, spread := range []float64{0.02, 0.3, 1, 3, 2} {
		median := tr.logNormal(200, 0.5)
		for range []int{50, 100, 200, 200, 3000}[route] {
			lines = append(lines, tr.sample("api.time", "h", fmt.Sprint("r", route), tr.logNormal(median, spread), 1))
		}
	}
	for range 100 {
		sign := float64(tr.random.IntN(3) - 1)
		lines = append(lines,
			tr.sample("api.time", "h", "sampled", tr.logNormal(50, 1), 4),
			tr.sample("clock.skew", "d", "signed", sign*tr.logNormal(20, 2), 1))
	}
	return lines
}

func (tr *traffic) logNormal(median, spread float64) float64 {
	return math.Ceil(1024*median*math.Exp(spread*tr.random.NormFloat64())) / 1024
}

func (tr *traffic) sample(name, kind, route string, value float64, weight int) string {
	key := name + " route=" + route
	for range weight {
		tr.samples[key] = append(tr.samples[key], value)
	}
	return fmt.Sprintf("%s:%v|%s|@%g|#route:%s", name, value, kind, 1/float64(weight), route)
}
