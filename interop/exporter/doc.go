// Package exporter feeds random mapping files and lines to the built agent, as weir exporter,
// and to statsd_exporter's own packages, and compares the two pages. It is a module of its
// own, so that nothing else depends on those packages. From this folder:
//
//	go test -count=1 .
//
// Add -seed=N and -cases=N for other and more cases. A failure prints the mapping file and the
// lines behind the first differences.
//
// The cases leave out what docs/exporter.md lists as different on purpose: lines that crash
// the exporter or spoil its page, and fields that the agent reads although the exporter does not.
package exporter
