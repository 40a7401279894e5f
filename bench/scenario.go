package main

import "time"

// A scenario is a load and the way it is sent. Without a load, nothing is sent.
type scenario struct {
	name string
	load shape
	rate int // datagrams a second; 0 is flat out
	timing

	weirConfig string // TOML that Weir needs for this load, if any
	weirPaths  string // where Weir writes its counts, if not under stats_counts
}

type timing struct {
	length   time.Duration // of the sending
	settle   time.Duration // the wait for the last flush
	interval time.Duration // between flushes, in whole seconds
}

// mtuPayload is what StatsD clients put in a datagram to fit an Ethernet frame.
const mtuPayload = 1432

func allScenarios() []scenario {
	short := timing{length: 6 * time.Second, settle: 3 * time.Second, interval: 2 * time.Second}
	long := timing{length: 20 * time.Second, settle: 13 * time.Second, interval: 10 * time.Second}
	wide := shape{plainLine, statsd, 1_000_000, 1 << 23, mtuPayload}
	const counts = `;mtype=count;`
	return []scenario{
		{name: "packed", load: shape{plainLine, statsd, 10_000, 1 << 20, mtuPayload}, timing: short},
		{name: "tagged", load: shape{taggedLine, dogstatsd, 10_000, 1 << 20, mtuPayload}, timing: short},
		{name: "dotted", load: shape{dottedLine, metrics20, 10_000, 1 << 20, mtuPayload}, timing: short, weirPaths: counts},
		{name: "carbon2", load: shape{carbon2Line, metrics20, 10_000, 1 << 20, mtuPayload}, timing: short, weirPaths: counts},
		{
			name: "rules", load: shape{plainLine, upgraded, 10_000, 1 << 20, mtuPayload}, timing: short,
			weirPaths: counts, weirConfig: upgradeRules(),
		},
		{name: "single", load: shape{plainLine, statsd, 10_000, 1 << 18, 0}, rate: 50_000, timing: short},
		{name: "wide", load: wide, rate: 10_000, timing: long},
		{name: "wide-flat", load: wide, timing: long},
		{name: "idle", timing: timing{length: 20 * time.Second, interval: 10 * time.Second}},
	}
}

func (s scenario) idle() bool { return s.load.line == nil }
