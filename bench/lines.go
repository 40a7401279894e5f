package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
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
	metrics20 dialect = "Metrics 2.0"
	upgraded  dialect = "names that rules upgrade"
)

func plainLine(rng *rand.Rand, id int) (line []byte, counter bool) {
	service, route := place(id)
	return mixedLine(rng, id, fmt.Sprintf("shop.svc%02d.route%05d.", service, route), "")
}

func taggedLine(rng *rand.Rand, id int) (line []byte, counter bool) {
	service, route := place(id)
	return mixedLine(rng, id, "shop.http.", fmt.Sprintf("|#service:svc%02d,env:prod,route:r%05d", service, route))
}

func dottedLine(rng *rand.Rand, id int) (line []byte, counter bool) {
	service, route := place(id)
	return mixedLine(rng, id, fmt.Sprintf("service=svc%02d.route=r%05d.unit=req.what=shop_", service, route), "")
}

// carbon2Line has a rate where the other loads have a timer, which Carbon 2.0 lacks.
func carbon2Line(rng *rand.Rand, id int) (line []byte, counter bool) {
	service, route := place(id)
	line = fmt.Appendf(nil, "service=svc%02d route=r%05d what=shop_", service, route)
	switch kind := id % 20; {
	case kind < 12:
		return fmt.Appendf(line, "hits unit=req mtype=count  1 %s", stampMark), true
	case kind < 17:
		return fmt.Appendf(line, "sent unit=B/s mtype=rate  %.2f %s", math.Exp(3+rng.NormFloat64()), stampMark), false
	default:
		return fmt.Appendf(line, "depth unit=job mtype=gauge  %d %s", rng.IntN(5000), stampMark), false
	}
}

// upgradeRules returns 100 rules for plainLine: 50 that match nothing, and then
// one for each service.
func upgradeRules() string {
	var rules strings.Builder
	for i := range 100 {
		fmt.Fprintf(&rules, "[[upgrade]]\nmatch = 'shop.svc%02d.{route}.{name}'\nkey = 'shop.{name}'\ntags = {service = 'svc%02[1]d'}\nunit = 'req'\n", 99-i)
	}
	return rules.String()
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
