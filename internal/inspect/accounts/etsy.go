package accounts

import (
	"fmt"
	"strings"
	"time"

	"weir/internal/shard"
	"weir/internal/sinks"
	"weir/metric"
)

const (
	lagName      = "timestamp_lag"
	badLinesName = sinks.EtsyBadLines
	packetsName  = sinks.EtsyPackets
	linesName    = sinks.EtsyMetrics
)

// etsyFigures are the self-metrics of Etsy StatsD, which dashboards and alerts rely on.
type etsyFigures struct {
	isOff bool // in place of statsd_exporter, where they would pass for a sender's series

	prefix     string        // with its dot
	started    time.Time     // when the first interval began
	began      time.Time     // when the latest flush began
	lag        time.Duration // how much more than an interval passed between the last two flushes
	hasFlushed bool          // in this process, or before a restart in this interval
	hasLag     bool          // the latest flush included timestamp_lag
}

// Uncounted returns what Etsy StatsD's own counters have gained since Count.
func (r *Reporter) Uncounted(now Stats) []shard.Listed {
	if r.figures.isOff {
		return nil
	}
	counter := func(name string, gain uint64) shard.Listed {
		return shard.Listed{ID: r.figures.prefix + name + r.tags, Value: float64(gain)}
	}
	return []shard.Listed{
		counter(badLinesName, now.Lines.Bad-r.counted.Lines.Bad),
		counter(packetsName, now.packets-r.counted.packets),
		counter(linesName, now.Lines.Received-r.counted.Lines.Received),
	}
}

// Count returns those gains as lines. They are to be sent as any client's are, so
// that they are named like every other counter and merge with any of their name.
func (r *Reporter) Count(now Stats) (lines []byte) {
	for _, c := range r.Uncounted(now) {
		lines = fmt.Appendf(lines, "%s:%.0f|c\n", strings.TrimSuffix(c.ID, r.tags), c.Value) // the parser adds the tags
	}
	r.counted = now
	return lines
}

// Lag returns the gauge timestamp_lag, if the latest flush had it.
func (r *Reporter) Lag() (gauge shard.Listed, ok bool) {
	return shard.Listed{ID: r.figures.prefix + lagName + r.tags, Value: float64(r.figures.lagSeconds())}, r.figures.hasLag
}

// Begin notes the start of a flush.
func (r *Reporter) Begin(period metric.Period) {
	f := &r.figures
	before := f.began
	if before.IsZero() {
		before, f.started = period.Start, period.Start
	}
	f.began = time.Now()
	f.lag = f.began.Sub(before) - period.End.Sub(period.Start)
}

func (f *etsyFigures) lagSeconds() int64 { return int64(f.lag.Round(time.Second) / time.Second) }

// each visits the gauges of a flush, given its number of series, in Etsy's units.
func (f *etsyFigures) each(series int, all []sinks.Stats, visit func(name string, value float64)) {
	if f.isOff {
		return
	}
	add := func(name string, value int64) { visit(f.prefix+name, float64(value)) }
	f.hasLag = f.hasFlushed
	if f.hasLag {
		add(lagName, f.lagSeconds())
		series++ // Etsy keeps it among its gauges
	}
	f.hasFlushed = true
	add("numStats", int64(series))
	add("processing_time", time.Since(f.began).Milliseconds())
	if sink, ok := sinks.EtsyBackendStats(all); ok {
		add("graphiteStats.calculationtime", int64(sink.LastEncodeSeconds*1000))
		add("graphiteStats.last_exception", max(sink.LastFailure.Unix(), 0))
		add("graphiteStats.last_flush", max(sink.LastSuccess.Unix(), f.started.Unix()))
		add("graphiteStats.flush_time", int64(sink.LastFlushSeconds*1000))
		add("graphiteStats.flush_length", int64(sink.LastFlushBytes))
	}
}

// restore takes a point of the open interval from before a restart.
func (f *etsyFigures) restore(p *metric.Point) {
	name, _, _ := strings.Cut(p.ID, ";")
	f.hasFlushed = f.hasFlushed || strings.HasSuffix(name, lagName)
}
