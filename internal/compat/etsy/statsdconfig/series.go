package statsdconfig

import (
	"math"
	"regexp"
	"slices"
	"time"

	"weir/internal/compat/etsy/jsliteral"
	"weir/internal/config"
	"weir/internal/series/statistic"
)

const maxPercentiles = 64

func (t *translator) interval(root *options) time.Duration {
	o, ms := root.get("flushInterval"), 10_000.0
	if n := o.ToNumber(); n > 0 {
		ms = min(max(n, 1000), 24*60*60*1000)
		if ms != n {
			t.say(o, "changed to the nearest that Weir has, which is from 1 second to 24 hours")
		}
	} else if o.Truthy() {
		t.leave(o, "it is not a number of milliseconds")
	}
	interval := time.Duration(math.Round(ms)) * time.Millisecond
	t.set("interval", quote(config.Duration(interval).String()), o)
	return interval
}

// timerStats is the sinks' timer_stats.
type timerStats struct {
	from     option
	families []string
	wholes   []string // the whole parts of the fractional percentiles that pass the filter
}

// series writes the table of each kind.
func (t *translator) series(root *options, interval time.Duration) timerStats {
	all := root.get("deleteIdleStats")
	deletes := func(o option) bool { return o.Truthy() || !o.isSet() && all.Truthy() }
	expire := func(table, key string, after string, from ...option) {
		if !deletes(root.get(key)) {
			after = "never"
		}
		t.add("\n[" + table + "]\n")
		t.set("expire", quote(after), append(from, root.get(key))...)
	}
	expire("counters", "deleteCounters", "0s", all)
	if deletes(root.get("deleteGauges")) {
		expire("gauges", "deleteGauges", gaugeExpiry(root.get("gaugesMaxTTL"), interval), root.get("gaugesMaxTTL"))
	} else {
		root.unused("without deleteGauges", "gaugesMaxTTL")
		expire("gauges", "deleteGauges", "never")
	}
	expire("timers", "deleteTimers", "0s")
	stats := t.timerStats(root.get("calculatedTimerMetrics"))
	t.percentiles(root.get("percentThreshold"), stats)
	t.add("# Exact, as in Etsy StatsD. Without this, large timers are within 1% in far less memory.\nexact_samples = 1_000_000\n")
	expire("sets", "deleteSets", "0s")
	t.add("exact_members = 1_000_000\n")
	return stats
}

// gaugeExpiry allows for Etsy counting the flush in which a gauge was set.
func gaugeExpiry(ttl option, interval time.Duration) string {
	const decade = 10 * 365 * 24 * time.Hour
	switch n := ttl.Number; {
	case ttl.Kind != jsliteral.Number || n <= 1 || math.Mod(n, 1) != 0:
		return "0s"
	case n > float64(decade/interval):
		return "never"
	default:
		return config.Duration(time.Duration(n-1) * interval).String()
	}
}

func (t *translator) timerStats(filter option) timerStats {
	stats := timerStats{from: filter}
	// Etsy's filter sees upper_99_9 as upper_99_percent.
	fractional := regexp.MustCompile(`^(.*)_((?:top)?\d+)(_percent)$`)
	for _, item := range t.items(filter, 100) {
		family, whole := item.Text, ""
		if m := fractional.FindStringSubmatch(family); m != nil {
			family, whole = m[1]+m[3], m[2]
		}
		if !slices.Contains(statistic.Families(), family) {
			t.leave(item, "it matched no statistic in Etsy StatsD; percentiles go by names such as upper_percent")
			continue
		}
		if whole != "" {
			stats.wholes = append(stats.wholes, whole)
			t.say(item, "Weir sends "+family+" for every percentile")
		}
		if !slices.Contains(stats.families, family) {
			stats.families = append(stats.families, family)
		}
	}
	if len(filter.Items) > 0 && stats.families == nil {
		t.leave(filter, "it lets no statistic through, and Weir sends them all")
	}
	return stats
}

func (s timerStats) passes(percent float64) bool {
	whole := number(math.Trunc(math.Abs(percent)))
	if percent < 0 {
		whole = "top" + whole
	}
	return s.families == nil || percent == math.Trunc(percent) || slices.Contains(s.wholes, whole)
}

func (t *translator) percentiles(o option, stats timerStats) {
	var items []option
	switch {
	case !o.Truthy():
		items = []option{{Value: jsliteral.Value{Kind: jsliteral.Number, Number: 90}}}
	case o.Kind == jsliteral.Array:
		items = t.items(o, maxPercentiles)
	default:
		items = []option{o}
	}
	var percents []float64
	for _, item := range items {
		switch p := item.ToNumber(); {
		case p == 0 || math.IsNaN(p) || math.Abs(p) > 100:
			t.leave(item, "a percentile is from -100 to 100, and not 0")
		case !stats.passes(p):
			t.leave(item, "with calculatedTimerMetrics, Etsy StatsD did not send this fractional percentile; Weir can")
		case !slices.Contains(percents, p):
			percents = append(percents, p)
		}
	}
	t.set("percentiles", list(percents, number), o)
}

// input turns off what would give a name that Etsy took another meaning.
func (t *translator) input(root *options) {
	t.add(`
# Etsy StatsD knew only |#k:v and ;k=v. Remove these two tables to accept more.
[dialects]
influxdb = false
librato = false
signalfx = false
dotted = false
carbon2 = false
plaintext = false
packed = false

[tags]
exemplar = []
`)
	if o := root.get("keyNameSanitize"); o.isSet() && !o.Truthy() {
		t.say(o, "needs no setting: Etsy's Graphite backend made names safe anyway and kept tags as sent, and so does Weir")
	} else {
		t.say(o, "tagged names change: Weir keeps the punctuation in tags, so route=-cart becomes route=/cart; update the queries that use such tags")
	}
}
