package main

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// A lineFunc writes one line of series id. A counter line must add 1 and have
// "shop" and "hits" in its output path, which is how the sink finds it. Where a
// line needs the current Unix time, it holds stampMark.
type lineFunc func(rng *rand.Rand, id int) (line []byte, counter bool)

// A dialect is what a daemon must understand to take part in a scenario.
type dialect string

const (
	statsd    dialect = "StatsD"
	dogstatsd dialect = "DogStatsD tags"
)

func plainLine(rng *rand.Rand, id int) (line []byte, counter bool) {
	service, route := place(id)
	return mixedLine(rng, id, fmt.Sprintf("shop.svc%02d.route%05d.", service, route), "")
}

func taggedLine(rng *rand.Rand, id int) (line []byte, counter bool) {
	service, route := place(id)
	return mixedLine(rng, id, "shop.http.", fmt.Sprintf("|#service:svc%02d,env:prod,route:r%05d", service, route))
}

// place gives each id its own pair of one of 50 services and a route.
func place(id int) (service, route int) {
	return id / 20 % 50, id/1000*20 + id%20
}

// mixedLine makes 60% of the series counters, 25% timers and 15% gauges.
func mixedLine(rng *rand.Rand, id int, prefix, tags string) (line []byte, counter bool) {
	switch kind := id % 20; {
	case kind < 12:
		return fmt.Appendf(nil, "%shits:1|c%s", prefix, tags), true
	case kind < 17:
		return fmt.Appendf(nil, "%slatency:%.2f|ms%s", prefix, math.Exp(3+rng.NormFloat64()), tags), false
	default:
		return fmt.Appendf(nil, "%sdepth:%d|g%s", prefix, rng.IntN(5000), tags), false
	}
}
