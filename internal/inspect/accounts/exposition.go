package accounts

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"weir/internal/sinks"
)

// exposition writes the agent's own figures in Prometheus's text format:
// https://prometheus.io/docs/instrumenting/exposition_formats/
type exposition struct {
	bytes.Buffer
	family string
}

// Expose returns the accounts as GET /metrics serves them. The names follow those
// of GET /stats, so that the manual explains each figure once.
func Expose(d Document, isHealthy bool) []byte {
	var e exposition
	s := d.Stats
	e.begin("healthy", "Whether /healthz answers 200.").add(oneIf(isHealthy))
	e.input(s)
	e.begin("series", "Series in memory.").add(s.Series)
	e.begin("limits_max_series", "The setting limits.max_series.").add(s.Limits.MaxSeries)
	e.begin("limits_series_bytes", "Memory that the series take.").add(s.Limits.SeriesBytes)
	e.begin("limits_max_series_bytes", "The series' share of the memory budget.").add(s.Limits.MaxSeriesBytes)
	e.begin("limits_evicted_total", "Idle series that made room.").add(s.Limits.Evicted)
	e.begin("limits_folded_total", "Timers and sets that were estimated early, once an interval.").add(s.Limits.Folded)
	e.begin("limits_coarsened_total", "Timers and sets that lost the stated accuracy, once an interval.").add(s.Limits.Coarsened)
	e.begin("floods_folded_samples_total", "Samples aggregated with a runaway tag folded.").add(s.Floods.FoldedSamples)
	e.begin("floods_evicted_values_total", "Gauges and running totals that lost their values to make room.").add(s.Floods.EvictedValues)
	e.begin("memory_budget_bytes", "The memory budget of the process.").add(s.Memory.BudgetBytes, "source", string(s.Memory.Source))
	e.sinks(s.Sinks)
	e.removedSinks(d.RemovedSinks)
	e.begin("runtime_goroutines", "Goroutines in the process.").add(s.Runtime.Goroutines)
	e.begin("runtime_heap_bytes", "Live heap at the latest collection.").add(s.Runtime.HeapBytes)
	return e.Bytes()
}

func (e *exposition) input(s Stats) {
	e.begin("datagrams_read_total", "Datagrams read.").add(s.Datagrams.Read)
	e.begin("datagrams_dropped_total", "Datagrams that the kernel dropped.").add(s.Datagrams.Dropped)
	e.begin("datagrams_bytes_total", "Bytes of the datagrams read.").add(s.Datagrams.Bytes)
	e.begin("connections_open", "Open TCP and Unix streams.").add(s.Connections.Open)
	e.begin("connections_accepted_total", "Streams served.").add(s.Connections.Accepted)
	e.begin("connections_refused_total", "Streams closed as too many.").add(s.Connections.Refused)
	e.begin("lines_received_total", "Lines that are not blank.").add(s.Lines.Received)
	e.begin("lines_aggregated_total", "Lines added to series.").add(s.Lines.Aggregated)
	e.begin("lines_relayed_total", "Lines passed on with their own time.").add(s.Lines.Relayed)
	e.begin("lines_refused_total", "Lines refused.")
	for _, why := range slices.Sorted(maps.Keys(s.Lines.Reasons)) {
		e.add(s.Lines.Reasons[why], "reason", why)
	}
	e.begin("requests_accepted_total", "JSON requests taken.").add(s.Requests.Accepted)
	e.begin("requests_refused_total", "JSON requests refused.").add(s.Requests.Refused)
	e.begin("requests_repeated_total", "Reports that had been taken before.").add(s.Requests.Repeated)
	e.begin("requests_values_late_total", "Hosts' values that came after fleet.wait.").add(s.Requests.Late)
	e.begin("requests_values_refused_total", "Hosts' values that a centre could not merge, or had no room for.").add(s.Requests.RefusedValues)
}

func (e *exposition) sinks(all []sinks.Stats) {
	labels := func(i int, more ...string) []string {
		return append([]string{"sink", strconv.Itoa(all[i].Number), "type", all[i].Type, "address", all[i].Address}, more...)
	}
	each := func(name, help string, value func(sinks.Stats) any) {
		e.begin("sink_"+name, help)
		for i, s := range all {
			e.add(value(s), labels(i)...)
		}
	}
	each("up", "Whether the latest attempt worked.", func(s sinks.Stats) any { return oneIf(s.LastError == "") })
	each("failures_total", "Attempts that failed.", func(s sinks.Stats) any { return s.Failures })
	each("delivered_points_total", "Points delivered.", func(s sinks.Stats) any { return s.Delivered })
	each("overflowed_values_total", "Values left out for not being finite.", func(s sinks.Stats) any { return s.Overflowed })
	each("queued_points", "Points that wait.", func(s sinks.Stats) any { return s.Queued })
	each("oldest_age_seconds", "Time since the oldest of them was flushed.", func(s sinks.Stats) any { return s.OldestAgeSeconds })
	each("memory_bytes", "The backlog in memory.", func(s sinks.Stats) any { return s.MemoryBytes })
	each("disk_bytes", "The backlog on disk.", func(s sinks.Stats) any { return s.DiskBytes })
	each("spool_degraded", "Whether flushes cannot go to disk.", func(s sinks.Stats) any { return oneIf(s.SpoolDegraded) })
	e.totals(all, labels)
	e.scrapes(all, labels)
	e.begin("sink_discarded_points_total", "Points given up.")
	for i, s := range all {
		d := s.Discards
		reasons := map[string]uint64{
			"queue_full": d.QueueFull, "spool_full": d.SpoolFull, "damaged": d.Damaged, "rejected": d.Rejected, "server_error": d.ServerError,
		}
		for _, why := range slices.Sorted(maps.Keys(reasons)) {
			e.add(reasons[why], labels(i, "reason", why)...)
		}
	}
}

func (e *exposition) removedSinks(r sinks.Removed) {
	var unclaimed int64
	for _, spool := range r.Spools {
		unclaimed += spool.Bytes
	}
	e.begin("removed_sinks_queued_points", "Points that removed sinks are still delivering.").add(r.Queued)
	e.begin("removed_sinks_discarded_points_total", "Points that sinks gave up after their removal.").add(r.Discarded)
	e.begin("removed_sinks_unclaimed_spool_bytes", "Backlogs on disk that no sink claims.").add(unclaimed)
}

// begin starts a family, whose name tells its type.
func (e *exposition) begin(name, help string) *exposition {
	kind := "gauge"
	e.family = "weir_" + name
	if strings.HasSuffix(name, "_total") {
		kind = "counter"
	}
	fmt.Fprintf(e, "# HELP %s %s\n# TYPE %[1]s %[3]s\n", e.family, help, kind)
	return e
}

// add takes labels as pairs of a name and a value.
func (e *exposition) add(value any, labels ...string) {
	e.WriteString(e.family)
	separator := "{"
	for pair := range slices.Chunk(labels, 2) {
		escaped := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`).Replace(strings.ToValidUTF8(pair[1], "\uFFFD"))
		fmt.Fprintf(e, `%s%s="%s"`, separator, pair[0], escaped)
		separator = ","
	}
	if len(labels) > 0 {
		e.WriteByte('}')
	}
	fmt.Fprintln(e, "", value)
}

func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (e *exposition) totals(all []sinks.Stats, labels func(int, ...string) []string) {
	if !slices.ContainsFunc(all, func(s sinks.Stats) bool { return s.Totals != nil }) {
		return
	}
	e.begin("sink_totals_bytes", "Memory that a Prometheus sink's running totals take.")
	for i, s := range all {
		if s.Totals != nil {
			e.add(s.Totals.Bytes, labels(i)...)
		}
	}
	e.begin("sink_left_out_points_total", "Points that a Prometheus sink could make no sample of.")
	for i, s := range all {
		if s.Totals == nil {
			continue
		}
		out := s.Totals.LeftOut
		reasons := map[string]uint64{"text": out.Text, "negative": out.Negative, "bad_time": out.BadTime, "totals_full": out.Full, "clash": out.Clash}
		reasons["too_many_labels"], reasons["label_too_long"] = out.TooManyLabels, out.LabelTooLong
		for _, why := range slices.Sorted(maps.Keys(reasons)) {
			e.add(reasons[why], labels(i, "reason", why)...)
		}
	}
}

func (e *exposition) scrapes(all []sinks.Stats, labels func(int, ...string) []string) {
	if !slices.ContainsFunc(all, func(s sinks.Stats) bool { return s.Scrapes != nil }) {
		return
	}
	each := func(name, help string, value func(sinks.Stats) any) {
		e.begin("sink_"+name, help)
		for i, s := range all {
			if s.Scrapes != nil {
				e.add(value(s), labels(i)...)
			}
		}
	}
	each("scrapes_total", "Pages served.", func(s sinks.Stats) any { return s.Scrapes.Served })
	each("failed_scrapes_total", "Pages given up part of the way.", func(s sinks.Stats) any { return s.Scrapes.Failed })
	each("last_scrape_seconds", "Time that the latest page took.", func(s sinks.Stats) any { return s.Scrapes.LastSeconds })
	each("scraped_series", "Series that a scrape sink holds.", func(s sinks.Stats) any { return s.Totals.Series })
}
