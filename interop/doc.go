// Package interop tests the built agent from outside, against real programs on
// loopback. It is a module of its own, so that the agent does not depend on
// the clients. On Debian, from this folder:
//
//	apt-get install collectd-core graphite-carbon graphite-web python3-statsd python3-whisper
//	npm ci
//	go test -count=1 .
//
// Without -count=1, go test would not notice a change to the agent. A test
// whose peer is missing is skipped, unless CI is set. Add -seed=N to compare
// Weir with Etsy StatsD, and to have protojson read it, on other traffic, and
// to kill it at other moments.
package interop
