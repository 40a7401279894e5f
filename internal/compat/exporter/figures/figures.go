// Package figures writes what statsd_exporter and its client library say about themselves,
// from the agent's own counts.
package figures

import (
	"maps"
	"runtime"
	"slices"
	"strconv"

	"weir/internal/series/linecounts"
	"weir/internal/sinks/prometheus/exposition"
)

// Counts are the agent's totals at one scrape.
type Counts struct {
	linecounts.Snapshot
	Work  linecounts.Work
	Build Build

	// NoRoom counts the samples that a limit on series or memory refused.
	NoRoom uint64

	LoadedMappings         int
	Reloads, FailedReloads uint64
	// Names counts the pairs of a name and its label keys, by type.
	Names  map[string]uint64
	Relays []Relay

	ScrapesInFlight int
	ScrapesByCode   map[int]uint64
}

// Build says which release of Weir is running.
type Build struct{ Version, Revision string }

// A Relay is a repeater that packs lines.
type Relay struct {
	Target                    string
	Packets, Lines, LongLines uint64
}

const prefix = "statsd_exporter_"

// Write writes every family.
func Write(w exposition.Writer, c *Counts) {
	p := page{w}
	writeRuntime(p)
	writeProcess(p)
	c.writeScrapes(p)
	c.writeSettings(p)
	c.writeSockets(p)
	c.writeLines(p)
	c.writeEvents(p)
	c.writeRelays(p)
	c.writeCache(p)
}

func (c *Counts) writeScrapes(p page) {
	p.gauge("promhttp_metric_handler_requests_in_flight", "Scrapes that are being served.", float64(c.ScrapesInFlight))
	scrapes := p.family(exposition.Counter, "promhttp_metric_handler_requests_total", "Scrapes, by HTTP status.")
	for _, code := range slices.Sorted(maps.Keys(c.ScrapesByCode)) {
		scrapes.add(float64(c.ScrapesByCode[code]), "code", strconv.Itoa(code))
	}
}

func (c *Counts) writeSettings(p page) {
	p.family(exposition.Gauge, prefix+"build_info", "The build of Weir that stands in for statsd_exporter.").add(1,
		"branch", "weir", "goarch", runtime.GOARCH, "goos", runtime.GOOS, "goversion", runtime.Version(),
		"revision", c.Build.Revision, "tags", "unknown", "version", c.Build.Version)
	p.gauge(prefix+"loaded_mappings", "Rules in the mapping files.", float64(c.LoadedMappings))
	reloads := p.family(exposition.Counter, prefix+"config_reloads_total", "Reloads of the settings.")
	reloads.addOnceSeen(c.FailedReloads, "outcome", "failure")
	reloads.addOnceSeen(c.Reloads, "outcome", "success")
}

func (c *Counts) writeSockets(p page) {
	s := c.Sockets
	p.counter(prefix+"udp_packets_total", "UDP datagrams, dropped ones too.", float64(s.UDPPackets))
	p.counter(prefix+"udp_packet_drops_total", "UDP datagrams that the kernel dropped.", float64(s.UDPPacketDrops))
	p.counter(prefix+"unixgram_packets_total", "Unixgram datagrams.", float64(s.UnixgramPackets))
	p.counter(prefix+"tcp_connections_total", "TCP connections.", float64(s.TCPConnections))
	p.counter(prefix+"tcp_connection_errors_total", "TCP connections that broke or were refused.", float64(s.TCPConnectionErrors))
	p.counter(prefix+"tcp_too_long_lines_total", "TCP lines that were skipped as too long.", float64(s.TCPTooLongLines))
}

func (c *Counts) writeLines(p page) {
	p.counter(prefix+"lines_total", "StatsD lines, empty ones too.", float64(c.Lines))
	p.counter(prefix+"samples_total", "StatsD samples, bad ones too.", float64(c.Samples))
	p.counter(prefix+"tags_total", "Samples that have a tag.", float64(c.Tagged))
	p.counter(prefix+"tag_errors_total", "Tags that were skipped as malformed.", float64(c.TagErrors))
	refused := p.family(exposition.Counter, prefix+"sample_errors_total", "Errors in lines and samples.")
	for reason := range linecounts.NumSampleErrors {
		refused.addOnceSeen(c.SampleErrors[reason], "reason", reason.String())
	}
}

func (c *Counts) writeEvents(p page) {
	applied := p.family(exposition.Counter, prefix+"events_total", "Events that were applied.")
	for typ := range linecounts.NumTypes {
		applied.addOnceSeen(c.Events[typ], "type", typ.String())
	}
	p.counter(prefix+"event_queue_flushed_total", "Batches that the readers handed on.", float64(c.Work.Batches))
	p.counter(prefix+"events_unmapped_total", "Events that no rule matched.", float64(c.Unmapped))
	actions := p.family(exposition.Counter, prefix+"events_actions_total", "Events that a rule matched, by its action.")
	actions.addOnceSeen(c.Dropped, "action", "drop")
	actions.addOnceSeen(c.Mapped, "action", "map")
	refused := p.family(exposition.Counter, prefix+"events_error_total", "Events that were refused.")
	refused.addOnceSeen(c.EmptyName, "reason", "empty_metric_name")
	refused.addOnceSeen(c.NegativeCounter, "reason", "illegal_negative_counter")
	refused.addOnceSeen(c.NoRoom, "reason", "series_limit")
	conflicts := p.family(exposition.Counter, prefix+"events_conflict_total", "Events whose name belongs to another type.")
	for _, conflict := range c.Conflicts {
		conflicts.addOnceSeen(conflict.Events, "metric_name", conflict.Name, "type", conflict.Type.String())
	}
	names := p.family(exposition.Gauge, prefix+"metrics_total", "Pairs of a name and its label keys, by type.")
	for _, typ := range slices.Sorted(maps.Keys(c.Names)) {
		names.addOnceSeen(c.Names[typ], "type", typ)
	}
}

func (c *Counts) writeRelays(p page) {
	write := func(name, help string, count func(Relay) uint64) {
		f := p.family(exposition.Counter, prefix+name, help)
		for _, r := range c.Relays {
			f.add(float64(count(r)), "target", r.Target)
		}
	}
	write("relay_packets_total", "Datagrams that were relayed.", func(r Relay) uint64 { return r.Packets })
	write("relay_lines_relayed_total", "Lines that were queued to be relayed.", func(r Relay) uint64 { return r.Lines })
	write("relay_long_lines_total", "Lines that were too long to relay.", func(r Relay) uint64 { return r.LongLines })
}

// writeCache describes the readers' caches of spellings, which spare them the rules.
func (c *Counts) writeCache(p page) {
	events := c.Unmapped + c.Mapped + c.Dropped + c.EmptyName
	p.gauge("statsd_metric_mapper_cache_length", "Spellings of lines in the cache.", float64(c.Work.Cached))
	p.counter("statsd_metric_mapper_cache_gets_total", "Events that were looked up.", float64(events))
	p.counter("statsd_metric_mapper_cache_hits_total", "Events that needed no rule to be tried.", float64(events-min(c.Work.Resolved, events)))
}
