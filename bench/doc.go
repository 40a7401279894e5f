// Command bench measures Weir and other StatsD daemons side by side, from the
// outside, on loopback. It needs Linux and two cores. From the repository's root:
//
//	go run ./bench
//	go run ./bench -scenarios packed,single -daemons weir,floor -runs 5
//	go run ./bench -scenarios wide -daemons weir -memory 250
//	go run ./bench -scenarios app,packed -chart speed.svg
//	go run ./bench -series 1000,10000,100000,1000000 -series-chart series.svg
//
// It builds Weir, runs every daemon through every scenario, and prints a
// Markdown table of medians. Progress goes to stderr. The exit status is 1 if a
// daemon failed; a peer that is not installed is named in the table instead.
//
// -json saves every trial, and -from makes tables and charts of saved files.
//
// # Scenarios
//
// Unless it says otherwise, a scenario sends full datagrams flat out, for 10,000
// series that are drawn uniformly, with a flush every 2 s.
//
//	app              six tags, a container id, sample rates, long floats, packed and signed values
//	packed           short untagged lines: 60% counters, 25% timers and 15% gauges
//	tagged           the same mix with three DogStatsD tags
//	traced           tagged, with a trace id and a span id on each timer
//	clients          a capture of datadog-go and hot-shots with their default settings; see interop/capture
//	dotted, carbon2  Metrics 2.0 names, and Carbon 2.0 lines
//	rules            packed, through 100 upgrade rules
//	single           one line a datagram, at 50,000 datagrams a second
//	names            packed over 400,000 names, with a flush every 4 s
//	names-unmatched  the same, with 100 rules and 100 views that match nothing
//
// These flush every 10 s:
//
//	app-paced        app at 5,000 datagrams a second
//	tagged-wide      tagged over 300,000 series
//	tagged-million   tagged over a million series
//	wide             packed over a million series, at 10,000 datagrams a second
//	wide-flat        the same, flat out
//	idle             no traffic
//
// -series N makes the scenarios plain-N and tagged-N, like wide-flat and tagged-wide.
//
// -exporter runs weir exporter beside statsd_exporter, for a minute each, with their default
// summaries and a scrape every 15 s:
//
//	app-scraped        app, flat out
//	app-scraped-paced  app at 5,000 datagrams a second
//
// # Method
//
// A trial starts a fresh daemon on one core. The sender and a stand-in for
// carbon share another. Once the daemon has bound its port and gone quiet, the
// sender cycles through the load, flat out or at an even rate. It stops a quarter
// of a second before a flush, so that every daemon pays for the same number of
// flushes. Weir's are aligned to the clock, so its trials wait for their start.
// After that flush the daemon is killed, so a flush on exit earns nothing. The
// floor has no flush, and runs for a quarter of the time, or 2 s at most. Each
// round runs every daemon once in every scenario, so that a change in the
// machine's speed falls on all of them.
//
// Only what arrives at the sink counts. The sum of the flushed counters named
// hits, over the sum that was sent, is the share delivered. The other lines in
// the same datagrams are taken to have fared the same. statsd_exporter does not
// flush, so it is scraped once an interval, and counted by a last scrape.
//
//   - Lines/s is the lines delivered, over the time spent sending. Where a
//     flat-out load is delivered whole, it is the sender's limit, not the daemon's.
//   - CPU a line is the user and system time of the daemon's threads and of the
//     children that it reaped, from the first datagram to the end of the wait,
//     over the lines delivered. It includes the flushes. On loopback the kernel
//     charges the path up to the socket's queue to the sender.
//   - The floor is a reader that only receives and counts newlines. The ratio to
//     it travels between machines better than nanoseconds do.
//   - Peak memory is the high-water mark of the daemon's resident set.
//
// Peers keep their default socket buffers. The floor asks for 4 MiB, which the
// kernel clamps to net.core.rmem_max.
//
// # Checks
//
// These run Weir alone, in place of the scenarios. Each prints a table, and the
// exit status is 1 if one fails:
//
//	go run ./bench -budget 32,64,256,1024
//	go run ./bench -scale 100000
//	go run ./bench -fleet 1000
//	go run ./bench -soak 10m
//	go run ./bench -page 1000000
//
// Weir has one core here too. The sender waits whenever Weir's socket has a
// backlog, and every datagram adds 1 to a steady series. A check fails if the
// kernel drops a datagram, or if carbon's total for that series is not exact.
//
// -budget runs nine floods of unique series under each of those values of limits.memory,
// in MiB; -floods picks among them. Between them they have each kind of series, as names
// and as tag values with three roll-ups, each kind of sink dead beside a live carbon, and
// -state with a kill and a restart halfway. A flood lasts four intervals of 1 to 4 s, as fast
// as Weir reads. It fails if peak memory passes the budget, or if a steady counter, gauge,
// timer or set is not exact. A live carbon that only lags gets two minutes.
// The four budgets above take about eight minutes.
//
// -scale gives that many series one line every 10 s, and then ten times as many.
// It takes the mean CPU time of four intervals after two of warm-up, and the peak
// memory, and fails if either grows more than tenfold. It lasts over two minutes.
//
// -fleet makes Weir a centre, and posts it a report of 1,000 series from each of that
// many hosts, each minute or -fleet-interval. Of the series 60% are counters,
// 25% timers of 100 samples, and 15% gauges, which stay apart by host. It gives the mean CPU
// time of two intervals after one of warm-up, and the peak memory. It lasts up to five intervals.
//
// -page runs weir exporter, and statsd_exporter if it is installed. It sends one line for each of that many
// counters over TCP, and times a scrape as text and a gzipped one. It gives the peak memory before and after
// them, and fails if a page lacks a series or has a wrong total. Weir then runs again with a timer in
// place of every fourth counter; statsd_exporter does not, since its summaries take too much memory.
//
// -soak sends 20,000 lines a second of all kinds, most for series that get two lines
// and expire after 2 s. A tenth of them come over TCP connections that last under
// a second. Weir runs with -state and two shards, flushes every second, and
// reloads a changed config every 20 s. It is looked at every second, and each row
// of the table has the 90th percentiles of a tenth of the run. The first two are
// warm-up. The check fails if, from the next four to the last four, resident
// memory rises by more than 5%, or goroutines or descriptors by more than 2.
// Memory takes about a minute to level off, so a soak of under five may fail
// without a leak.
//
// # Other daemons
//
// -daemon takes a name, a regular expression for the Graphite paths that hold a
// counter's count, and a shell command that stays in the foreground:
//
//	go run ./bench -daemon 'other ^stats_counts\. /opt/other --config {config}' \
//		-template other=other.conf
//
// These are filled in, both in the command and in the -template file:
//
//	{udp}          the UDP port to listen on, at 127.0.0.1
//	{carbon}       the TCP port of carbon, at 127.0.0.1
//	{spare}        a free TCP port, for an admin interface
//	{interval}     the flush interval in seconds
//	{interval_ms}  the same in milliseconds
//	{table_bits}   log2 of the size of a hash table that the load fills by half at most
//	{config}       the path of the filled-in template
//	{dir}          a directory that is removed after the trial
//
// Add -cumulative NAME if the daemon flushes running totals, or -scrape NAME=/metrics
// if it serves them to Prometheus on {spare}; the regular expression then matches metric
// names. -reads NAME=statsd,tags leaves it out of the loads that it cannot read.
package main
