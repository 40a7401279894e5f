package main

import (
	"fmt"
	"math/bits"
	"time"
)

// A scenario is a load and the way it is sent. Without a load, nothing is sent.
type scenario struct {
	name string
	load shape
	rate int // datagrams a second; 0 is flat out
	timing
	fullSettle bool   // wait for all of settle, even if the last flush is over
	curve      string // the line of the series chart that this is a point of, if any

	weirConfig string // TOML that Weir needs for this load, if any
	weirPaths  string // where Weir writes its counts, if not under stats_counts
}

type timing struct {
	length   time.Duration // from the daemon's start to the flush that ends the sending
	settle   time.Duration // the longest wait for that flush
	interval time.Duration // between flushes, in whole seconds
}

// mtuPayload is what StatsD clients put in a datagram to fit an Ethernet frame.
const mtuPayload = 1432

// The curves of the series chart.
const plainCurve, taggedCurve = "plain", "tagged"

func longTiming() timing {
	return timing{length: 20 * time.Second, settle: 13 * time.Second, interval: 10 * time.Second}
}

func allScenarios() []scenario {
	short := timing{length: 4 * time.Second, settle: 3 * time.Second, interval: 2 * time.Second}
	medium := timing{length: 4 * time.Second, settle: 7 * time.Second, interval: 4 * time.Second}
	long := longTiming()
	app := appShape()
	const counts = `;mtype=count;`
	return []scenario{
		{name: "app", load: app, timing: short},
		{name: "packed", load: packedShape(plainLine, statsd, 10_000), timing: short},
		{name: "tagged", load: packedShape(taggedLine, tagged, 10_000), timing: short},
		{name: "traced", load: packedShape(tracedLine, exemplars, 10_000), timing: short},
		{name: "clients", load: shape{capture: clientsCapture, dialect: dogstatsd}, timing: short},
		{name: "dotted", load: packedShape(dottedLine, metrics20, 10_000), timing: short, weirPaths: counts},
		{name: "carbon2", load: packedShape(carbon2Line, metrics20, 10_000), timing: short, weirPaths: counts},
		{name: "rules", load: packedShape(plainLine, upgraded, 10_000), timing: short, weirPaths: counts, weirConfig: upgradeRules()},
		{name: "single", load: shape{line: plainLine, dialect: statsd, series: 10_000, lines: 1 << 18}, rate: 50_000, timing: short},
		{name: "names", load: packedShape(plainLine, statsd, 400_000), timing: medium},
		{name: "names-unmatched", load: packedShape(plainLine, upgraded, 400_000), timing: medium, weirConfig: unmatchedRulesAndViews()},
		{name: "app-paced", load: app, rate: 5_000, timing: long},
		{name: "tagged-wide", load: packedShape(taggedLine, tagged, 300_000), timing: long, curve: taggedCurve},
		{name: "tagged-million", load: packedShape(taggedLine, tagged, 1_000_000), timing: long, curve: taggedCurve},
		{name: "wide", load: packedShape(plainLine, statsd, 1_000_000), rate: 10_000, timing: long},
		{name: "wide-flat", load: packedShape(plainLine, statsd, 1_000_000), timing: long, curve: plainCurve},
		{name: "idle", timing: timing{length: 20 * time.Second, interval: 10 * time.Second}},
	}
}

func appShape() shape {
	return shape{line: appLine, dialect: dogstatsd, series: 10_000, lines: 1 << 19, size: mtuPayload}
}

// exporterScenarios are for daemons that are scraped, which they are once an interval.
func exporterScenarios() []scenario {
	scraped := timing{length: time.Minute, settle: 13 * time.Second, interval: 15 * time.Second}
	return []scenario{
		{name: "app-scraped", load: appShape(), timing: scraped},
		{name: "app-scraped-paced", load: appShape(), rate: 5_000, timing: scraped},
	}
}

// seriesScenarios returns a point of each curve, for a number of series.
func seriesScenarios(series int) []scenario {
	point := func(curve string, load shape) scenario {
		return scenario{name: fmt.Sprintf("%s-%d", curve, series), load: load, timing: longTiming(), curve: curve}
	}
	return []scenario{
		point(plainCurve, packedShape(plainLine, statsd, series)),
		point(taggedCurve, packedShape(taggedLine, tagged, series)),
	}
}

// packedShape fills its datagrams. A cycle has at least eight lines a series, so that nearly every series occurs.
func packedShape(line lineFunc, d dialect, series int) shape {
	lines := 1 << max(20, bits.Len(uint(8*series)))
	return shape{line: line, dialect: d, series: series, lines: lines, size: mtuPayload}
}

func (s scenario) idle() bool { return s.load.line == nil && s.load.capture == "" }
